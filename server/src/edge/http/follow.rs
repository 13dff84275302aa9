//! A page stays current by asking for its screen again. The answer waits until there is news.

use std::sync::Arc;

use axum::extract::Query;
use axum::extract::rejection::QueryRejection;
use serde::Deserialize;
use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until};

use super::answer::{Answer, Problem, json};
use super::caller::Caller;
use crate::console::screens::{Frame, Wanted};
use crate::limits::{GLANCE_PACE, HEAD_PATIENCE, NEWS_PATIENCE};
use crate::read::shared::Shared;
use crate::read::view::View;
use crate::run::Run;

/// The frame that a page shows.
#[derive(Deserialize)]
pub(super) struct Shown {
    digest: Option<String>,
    #[serde(default)]
    head: u64,
}

pub(super) async fn screen(
    caller: Caller,
    wanted: Result<Query<Wanted>, QueryRejection>,
    shown: Result<Query<Shown>, QueryRejection>,
) -> Answer {
    let (Query(wanted), Query(shown)) = (wanted?, shown?);
    let Some(known) = shown.digest.filter(|_| !wanted.is_of_the_past()) else {
        return json(&caller.account, &draw(&caller, &wanted, "").await?.0);
    };
    let mut watch = Watch::new(caller.shared(), shown.head);
    loop {
        let rested = Instant::now() + wanted.pace(&caller.shared().latest().state, caller.shared().traffic());
        let (mut frame, view) = draw(&caller, &wanted, &known).await?;
        if frame.is_news() || frame.is_behind || watch.is_time_up(&view) {
            return json(&caller.account, &frame);
        }
        if let Some(view) = watch.wait_for_change(&caller, &wanted, view).await? {
            frame.hold_until(&view);
            return json(&caller.account, &frame);
        }
        sleep_until(rested).await;
    }
}

/// A request's wait for news. A private entry is none, so a page cannot tell at which airport it was made.
struct Watch {
    began: Instant,
    /// The last entry that the page knows of.
    head: u64,
    views: watch::Receiver<Arc<View>>,
    runs: watch::Receiver<Option<Run>>,
    alarm: watch::Receiver<bool>,
}

impl Watch {
    fn new(shared: &Shared, head: u64) -> Watch {
        let (views, runs, alarm) = (shared.view.subscribe(), shared.run.subscribe(), shared.alarm.subscribe());
        Watch { began: Instant::now(), head, views, runs, alarm }
    }

    fn deadline(&self, view: &View) -> Instant {
        self.began + if view.tip.head.sequence == self.head { NEWS_PATIENCE } else { HEAD_PATIENCE }
    }

    fn is_time_up(&self, view: &View) -> bool {
        Instant::now() >= self.deadline(view)
    }

    /// Returns `None` once the screen may differ from that of `view`. If time is up first, returns the latest view.
    async fn wait_for_change(
        &mut self,
        caller: &Caller,
        wanted: &Wanted,
        mut view: Arc<View>,
    ) -> Result<Option<Arc<View>>, Problem> {
        loop {
            let deadline = self.deadline(&view);
            tokio::select! {
                _ = self.views.changed() => {}
                _ = self.alarm.changed() => {}
                _ = self.runs.changed() => return Ok(None),
                () = sleep_until(deadline) => return Ok(Some(view)),
            }
            caller.may_go_on()?;
            let latest = caller.shared().latest();
            if wanted.may_differ(&view.state, &latest.state) {
                return Ok(None);
            }
            view = latest;
            sleep(GLANCE_PACE).await;
        }
    }
}

async fn draw(caller: &Caller, wanted: &Wanted, known: &str) -> Result<(Frame, Arc<View>), Problem> {
    let (effort, wanted, known, viewer) = (wanted.effort(known), wanted.clone(), known.to_owned(), caller.viewer());
    caller
        .read(effort, move |shared, view, _| {
            Ok((wanted.frame(shared, view, viewer, &known, shared.traffic())?, view.clone()))
        })
        .await
}
