//! Whose agent this is, and whether its costs fit its flights.

use slotbook_engine::Airline;
use slotbook_formats::Costs;
use slotbook_terminal::say;

use crate::Connection;
use crate::cli::{self, Failure, show};

pub(super) fn own_airline(client: &Connection) -> Result<Airline, Failure> {
    client.airline().ok_or_else(|| Failure::refused("this needs an airline's token, and yours is an observer's"))
}

/// Warns of costs without a flight, and of the airline's controlled flights without costs.
pub(super) fn warn_of_gaps(client: &Connection, costs: &Costs) {
    let boards = || client.state().boards();
    cli::warn_of_unknown(costs, boards().flat_map(|board| board.flights().map(|(_, flight)| flight)));
    let live = boards().filter(|board| board.live().is_some());
    let controlled = live.flat_map(|board| board.slots().iter().filter_map(|slot| board.carried(slot)));
    let bare = controlled.filter(|f| Some(f.owner) == client.airline() && f.active() && costs.curve(f).is_none());
    let bare: Vec<_> = bare.map(|flight| flight.call_sign).collect();
    if !bare.is_empty() {
        say(format!("note: these flights have no costs, and are left out: {}", show::some_of(&bare)));
    }
}
