//! Agents that trade through any fault, and then check that nothing was lost or doubled.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use slotbook_client::{Client, Follow, done, request};
use slotbook_engine::Scheduled;
use slotbook_proto::chain::{Auditor, Viewer};
use slotbook_proto::pb::request::Body;
use tokio::sync::watch;
use tokio::task::JoinSet;

use crate::{Desk, SFO, Traffic, busy_day, soon};

const AIRLINES: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];

/// Agents that trade without pause, and remember the entry that each acknowledged command wrote.
pub struct Agents {
    tasks: JoinSet<(Client, Vec<u64>)>,
    stop: watch::Sender<bool>,
    /// Rises with every acknowledgement.
    progress: watch::Receiver<u64>,
}

impl Agents {
    /// The flights that they trade.
    pub fn day() -> Vec<Scheduled> {
        busy_day(*SFO, 240, AIRLINES.len(), 1)
    }

    pub async fn start(desk: &Desk) -> Agents {
        let (mut tasks, stop, (progress, watched)) = (JoinSet::new(), watch::Sender::new(false), watch::channel(0));
        for (code, at_once) in AIRLINES.into_iter().zip(1..) {
            let mut options = desk.options(code);
            options.keepalive = Duration::from_millis(500);
            let (mut client, stop, progress) =
                (Client::connect(&options).await.unwrap(), stop.subscribe(), progress.clone());
            tasks.spawn(async move {
                let mut traffic = Traffic::new(client.state().outlook(*SFO).unwrap(), code.parse().unwrap()).unwrap();
                let mut written = Vec::new();
                while !*stop.borrow() {
                    let replies = client
                        .exchange((0..at_once).map(|_| request(traffic.next_command::<Body>())), |_, _| ())
                        .await
                        .unwrap();
                    written.extend(
                        replies.into_iter().filter_map(|reply| Some(reply.sequence).filter(|_| done(reply).is_ok())),
                    );
                    progress.send_modify(|count| *count += 1);
                }
                (client, written)
            });
        }
        Agents { tasks, stop, progress: watched }
    }

    /// Returns at a random moment after some more work has been acknowledged.
    pub async fn work_a_little(&mut self, rng: &mut Rng) {
        let goal = *self.progress.borrow() + rng.u64(1..30);
        soon(self.progress.wait_for(|&count| count >= goal)).await.unwrap();
        std::thread::sleep(Duration::from_micros(rng.u64(..3_000)));
    }

    /// Returns when more has been acknowledged than could have been on its way when this was called.
    pub async fn work_afresh(&mut self) {
        let goal = *self.progress.borrow() + 2 * AIRLINES.len() as u64;
        soon(self.progress.wait_for(|&count| count >= goal)).await.unwrap();
    }

    /// Checks that the ledger has exactly the acknowledged commands, and that every mirror equals it.
    pub async fn settle(self, desk: &Desk) {
        self.stop.send_replace(true);
        let agents = soon(self.tasks.join_all()).await;
        let mut reader = Client::connect(&desk.options("operator").following(Follow::After(0))).await.unwrap();
        let (mut auditor, mut by_actor) = (Auditor::default(), BTreeMap::<String, Vec<u64>>::new());
        while let Some((entry, _)) = reader.entry_until(reader.head_at_start().sequence).await.unwrap() {
            by_actor.entry(auditor.follow(&entry).unwrap().actor).or_default().push(entry.sequence);
        }
        assert_eq!(auditor.state, *desk.client("operator").await.state());
        for (mut client, mut written) in agents {
            let airline = client.airline().unwrap();
            written.sort_unstable();
            assert_eq!(written, by_actor[airline.as_str()], "{airline}");
            client.catch_up().await.unwrap();
            assert_eq!(*client.state(), Viewer::Airline(airline).narrow(&auditor.state));
        }
    }
}
