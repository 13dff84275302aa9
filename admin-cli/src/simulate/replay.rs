//! The `replay` stage: the clock runs through the day, minute by minute.

use slotbook_client::cli::Failure;
use slotbook_engine::{Action, Minute};
use slotbook_formats::ScheduleRow;
use slotbook_proto::wire::{self, request::Body};

use super::args::Simulate;
use super::day::{Day, covers};
use super::exchange::{Exchange, pause};
use super::made_up;

/// A schedule does not say when an airline knew. These are the minutes before its scheduled departure at which it
/// reports a flight cancelled, and late.
const CANCELLATION_KNOWN: i32 = 120;
const DELAY_KNOWN: i32 = 30;
/// Minutes that pass in one pause, when the day is being watched.
const MINUTES_A_PAUSE: u32 = 4;

/// What the day holds for a flight, and when its airline finds out.
fn news(row: &ScheduleRow) -> Option<(Minute, Action)> {
    let ScheduleRow { flight, late } = row;
    if flight.cancelled {
        return Some((flight.departure - CANCELLATION_KNOWN, Action::Cancel(flight.name())));
    }
    let earliest = flight.arrival + (*late).min(slotbook_engine::limits::MAX_DURATION);
    (*late > 0).then(|| (flight.departure - DELAY_KNOWN, Action::Earliest(flight.name(), earliest)))
}

impl Exchange {
    /// Ends when the last program does.
    pub(super) async fn replay(&mut self, day: &Day, args: &Simulate) -> Result<(), Failure> {
        let settings =
            wire::Settings { adaptive: Some(args.adaptive), compress_every: args.compress_every, ..Default::default() };
        for airport in &self.airports {
            let configure = wire::Configure { airport: airport.to_string(), settings: Some(settings), rounds: None };
            self.operator.command(Body::Configure(configure)).await?;
        }

        let (state, mut reports) = (self.operator.state(), Vec::new());
        let flying = |action: &Action| {
            state.find(action.flight()).is_ok_and(|(at, id)| state.board(at).is_ok_and(|b| b.flight(id).active()))
        };
        for (index, agent) in self.agents.iter().enumerate() {
            reports.extend(
                agent
                    .rows
                    .iter()
                    .filter_map(news)
                    .filter(|(_, action)| flying(action))
                    .map(|(time, action)| (time, index, action)),
            );
        }
        self.rng.shuffle(&mut reports);
        reports.sort_by_key(|&(time, ..)| time);
        let first =
            day.counted().iter().map(|row| row.flight.departure - CANCELLATION_KNOWN).min().unwrap_or(day.start());
        let (mut reports, mut now, mut popups) = (reports.into_iter().peekable(), first.max(self.operator.now()), 0);

        while self.operator.state().boards().any(|board| board.live().is_some()) {
            self.operator.command(Body::SetClock(now.get())).await?;
            while let Some((_, agent, action)) = reports.next_if(|&(time, ..)| time <= now) {
                self.agents[agent].client.command(action).await?;
            }
            for program in &day.programs {
                if self.rng.u8(..60) < args.popups {
                    let popup = made_up::popup(popups, program.airport, now, &mut self.rng).map_err(Failure::usage)?;
                    if covers(program, &popup) {
                        self.operator.command(Body::from_iter([popup])).await?;
                        popups += 1;
                    }
                }
            }
            pause(self.pace / MINUTES_A_PAUSE).await;
            now = now + 1;
        }
        Ok(())
    }
}
