//! What the day holds, and when it becomes known.

use slotbook_client::cli::Failure;
use slotbook_engine::limits::MAX_DURATION;
use slotbook_engine::{Airline, FlightKey, FlightRef, Minute, Scheduled, State};
use slotbook_formats::{ProgramRow, RevisionRow, ScheduleRow};
use slotbook_proto::wire;

use crate::simulate::agent::Agent;
use crate::simulate::day::Day;
use crate::simulate::made_up::extras;

/// A schedule does not say when an airline knew. These are the minutes before its scheduled departure at which it
/// reports a flight cancelled, and late.
pub(super) const CANCELLATION_KNOWN: i32 = 120;
const DELAY_KNOWN: i32 = 30;

pub(super) struct News {
    pub time: Minute,
    pub what: What,
}

pub(super) enum What {
    Cancelled(Airline, FlightKey),
    /// It can land no sooner than then.
    Late(Airline, FlightKey, Minute),
    Popup(Scheduled),
    Revised(Box<wire::Revise>),
}

/// When it could really have landed.
pub(crate) fn real_landing(row: &ScheduleRow) -> Minute {
    row.flight.arrival + row.late.min(MAX_DURATION)
}

/// What one airline will find out about those of its flights that still fly.
pub(super) fn of_airline(agent: &Agent, state: &State) -> Vec<News> {
    let news = |row: &ScheduleRow| {
        let (key, departure) = (row.flight.key(), row.flight.departure);
        let flight = state.locate(key).filter(|&flight| state.flight(flight).active())?;
        if row.flight.cancelled {
            return Some(News { time: departure - CANCELLATION_KNOWN, what: What::Cancelled(agent.airline, key) });
        }
        let only_waited = real_ground_time(agent, state, flight).is_some_and(|time| time.is_all_needed());
        let what = What::Late(agent.airline, key, real_landing(row));
        (row.late > 0 && !only_waited).then_some(News { time: departure - DELAY_KNOWN, what })
    };
    agent.rows.iter().filter_map(news).collect()
}

/// A turn, in minutes, as it is assumed and as the real delays of its two flights show it.
#[derive(Clone, Copy)]
struct GroundTime {
    assumed: i32,
    real: i32,
}

impl GroundTime {
    /// Whether the flight left as soon as its aircraft let it. Its delay is then knock-on, and no news of its own.
    fn is_all_needed(self) -> bool {
        (0..=self.assumed).contains(&self.real)
    }
}

fn real_ground_time(agent: &Agent, state: &State, flight: FlightRef) -> Option<GroundTime> {
    let turn = state.outlook_of(flight).board.aircraft(flight.id).turn?;
    let row = |key| agent.rows.iter().find(|row| row.flight.key() == key);
    let (inbound, own) = (row(turn.inbound)?, row(state.flight(flight).key())?);
    let leaves = real_landing(own) - state.flight(flight).block();
    Some(GroundTime { assumed: turn.minutes, real: leaves - real_landing(inbound) })
}

/// Shortens each turn that was really made quicker, and unties a flight that left before its aircraft was due. Otherwise a
/// real delay would count once for its own flight, and again as knock-on that never happened.
pub(super) fn turns_as_flown(agent: &Agent, state: &State) -> Vec<wire::Follows> {
    let correction = |row: &ScheduleRow| {
        let flight = state.locate(row.flight.key())?;
        let time = real_ground_time(agent, state, flight).filter(|time| time.real < time.assumed)?;
        let turn = u32::try_from(time.real).ok();
        let inbound = turn.and(state.inbound(flight)).map(|inbound| state.flight(inbound).name().to_string());
        Some(wire::Follows { flight: row.flight.name().to_string(), inbound: inbound.unwrap_or_default(), turn })
    };
    agent.rows.iter().filter_map(correction).collect()
}

pub(super) fn of_operator(day: &Day, popups_an_hour: u8) -> Result<Vec<News>, Failure> {
    let revisions = day.programs.iter().flat_map(|program| program.revisions.iter().map(|each| revised(program, each)));
    let popups = extras::popups(&day.programs, popups_an_hour, &mut day.seeds.for_popups())?;
    Ok(revisions.chain(popups.into_iter().map(|(time, flight)| News { time, what: What::Popup(flight) })).collect())
}

fn revised(program: &ProgramRow, revision: &RevisionRow) -> News {
    let revise = wire::Revise {
        airport: program.airport.to_string(),
        end: Some(revision.end.get()),
        rates: (&revision.rates).into(),
        rates_from: Some(revision.from.get()),
        ..Default::default()
    };
    News { time: revision.at, what: What::Revised(Box::new(revise)) }
}
