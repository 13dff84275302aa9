//! `quote`: what cancelling a flight, or delaying it, could get for the others.

use slotbook_engine::{Basis, FlightName, FlightRef, Gain, quote_for_delay};
use slotbook_formats::{Cell, Table};
use slotbook_proto::wire;
use slotbook_terminal::say;

use super::tool::{Tool, own_airline};
use crate::Follow;
use crate::cli::{Failure, show};

pub(super) async fn for_cancelling(tool: &Tool, flight: FlightName) -> Result<(), Failure> {
    let row = |line: &wire::Reach| {
        let [from, to] = [line.before, line.after].map(|time| show::time(time, tool.globals.format));
        [Cell::text(&line.flight), from, to, Cell::whole(line.before - line.after), Cell::whole(line.bridges)]
    };
    let lines = tool.connect(Follow::Nothing).await?.quote(flight).await?;
    let table = Table::new(["flight", "from", "to", "minutes_up", "bridges"], lines.iter().map(row));
    tool.globals.print_or(&table, &format!("cancelling {flight} would move none of your flights up"))
}

pub(super) async fn for_delay(
    tool: &Tool,
    flight: FlightName,
    minutes: u32,
    gainer: Option<FlightName>,
) -> Result<(), Failure> {
    let client = tool.connect(Follow::Board).await?;
    let (state, airline) = (client.state(), own_airline(&client)?);
    let only =
        gainer.map(|name| state.find_own(airline, name)).transpose()?.map(|(airport, id)| FlightRef::new(airport, id));
    let mut gains = quote_for_delay(state, airline, flight, minutes)?;
    gains.retain(|gain| only.is_none_or(|only| only == gain.flight));
    let row = |gain: &Gain| {
        let [from, to] = [gain.from, gain.to].map(|time| show::time(time.get(), tool.globals.format));
        let (by, bridges) = match gain.basis {
            Basis::Bridges(bridges) => ("offer", Cell::whole(bridges)),
            _ => ("prices", Cell::Empty),
        };
        let (name, airport) = (Cell::text(state.flight(gain.flight).name()), Cell::text(gain.flight.airport));
        [name, airport, from, to, Cell::whole(gain.from - gain.to), Cell::text(by), bridges]
    };
    let table = Table::new(["flight", "airport", "from", "to", "minutes_up", "by", "bridges"], gains.iter().map(row));
    let whom = gainer.map_or("none of your flights".to_owned(), |name| format!("{name} no further"));
    tool.globals.print_or(&table, &format!("delaying {flight} by {minutes} minutes would move {whom} up"))?;
    if state.board(state.find(flight)?.0)?.prices().is_none() {
        say("note: no priced round has run, so this is only what an offer would get now, with no partner");
    } else if gains.iter().any(|gain| gain.basis == Basis::Prices) {
        say(
            "note: a line by prices is an estimate from the last round; a line by offer is what an offer would get now",
        );
    }
    Ok(())
}
