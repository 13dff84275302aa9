//! What `slotbook-agent` and `slotbook-admin` have in common: flags, exit statuses, and how answers are printed.
//! It serves those two programs, and may change with them.

pub mod advisory;
mod failure;
pub mod flights;
mod globals;
pub mod narrate;
pub mod programs;
pub mod show;
pub mod ticker;

use clap::builder::{BoolishValueParser, RangedI64ValueParser};
use slotbook_engine::limits::MAX_DURATION;
use slotbook_engine::{Airline, Airport, CallSign, FlightRef, Minute, Slot, State, When};
use slotbook_formats::{Costs, Read, printable};
use slotbook_terminal::say;

pub use failure::{Failure, run};
pub(crate) use globals::warn_if_unrecorded;
pub use globals::{DryRun, Globals};

/// An airport as an argument, by its IATA or ICAO code.
pub fn airport(text: &str) -> Result<Airport, slotbook_engine::BadName> {
    slotbook_formats::airport_code(text)
}

/// `on` or `off`, as an argument.
pub fn switch() -> BoolishValueParser {
    BoolishValueParser::new()
}

/// Up to a day's, as an argument.
pub fn minutes() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(..=i64::from(MAX_DURATION))
}

pub fn say_notes(notes: &[String]) {
    notes.iter().for_each(|note| say(format!("note: {}", printable(note))));
}

/// Says a file's notices, and gives its content.
pub fn noticed<T>(read: Read<T>) -> T {
    say_notes(&read.notices);
    read.value
}

/// Warns of costs that fit no flight.
pub fn warn_of_unknown(costs: &Costs, state: &State) {
    let unknown = costs.unknown(state.boards().flat_map(|board| board.flights().map(|(_, flight)| flight)));
    if !unknown.is_empty() {
        say(format!("warning: the costs name flights that are not in the schedule: {}", show::some_of(&unknown)));
    }
}

/// Of an airline's flights, or everyone's, those that have no costs: the ones with a slot, and the later legs with none
/// that a slot can delay.
pub fn without_costs(costs: &Costs, state: &State, owner: Option<Airline>) -> [Vec<CallSign>; 2] {
    let mut seated = Vec::new();
    for board in state.boards().filter(|board| board.live().is_some()) {
        seated.extend(board.slots().iter().filter_map(Slot::flight).map(|id| FlightRef::new(board.airport(), id)));
    }
    let later = seated.iter().flat_map(|&flight| state.legs_to_next_slot(flight));
    let later: Vec<_> = later.filter(|&leg| state.slot_time(leg).is_none()).collect();
    [seated, later].map(|flights| {
        let flights = flights.into_iter().map(|flight| state.flight(flight));
        let theirs = flights.filter(|flight| flight.active() && owner.is_none_or(|owner| owner == flight.owner));
        theirs.filter(|flight| costs.curve(flight).is_none()).map(|flight| flight.call_sign).collect()
    })
}

/// Gives back what a typed time was taken to mean, and says so if that is not the one nearest the clock.
pub fn placed(typed: When, meant: Minute, now: Minute) -> Minute {
    if meant != typed.near(now) {
        say(format!("note: {} is taken as {meant}", meant.clock()));
    }
    meant
}
