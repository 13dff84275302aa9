//! A flight's history.

use prost::Message;
use redb::{ReadTransaction, ReadableTable};
use slotbook_engine::{Code, FlightKey, FlightName};
use slotbook_proto::{minute, wire};

use super::store::History;
use super::tables::{Fault, STEPS};
use crate::limits::MAX_HISTORY;
use crate::read::failure::Failure;
use crate::read::view::View;

impl History {
    /// The latest steps, oldest first. If no flight of the present has the name, it means the last that had.
    pub(crate) fn steps(&self, view: &View, name: FlightName) -> Result<wire::History, Failure> {
        let flight = match view.state.find(name) {
            Ok((airport, id)) => view.state.board(airport)?.flight(id).key(),
            Err(unknown) if unknown.code == Code::NotFound => {
                self.read(view.tip, |reading| last_named(reading, name))?.ok_or(unknown)?
            }
            Err(refusal) => return Err(refusal.into()),
        };
        Ok(self.read(view.tip, |reading| steps_of(reading, flight, view.tip.head.sequence))?)
    }
}

fn steps_of(reading: &ReadTransaction, flight: FlightKey, last: u64) -> Result<wire::History, Fault> {
    let at = |sequence| (flight.call_sign.as_str(), flight.origin.as_str(), flight.departure.get(), sequence);
    let mut steps = Vec::new();
    for row in reading.open_table(STEPS)?.range(at(0)..=at(last))?.rev() {
        steps.extend(wire::History::decode(row?.1.value())?.steps.into_iter().rev());
        if steps.len() >= MAX_HISTORY {
            break;
        }
    }
    steps.truncate(MAX_HISTORY);
    steps.reverse();
    Ok(wire::History { steps })
}

fn last_named(reading: &ReadTransaction, name: FlightName) -> Result<Option<FlightKey>, Fault> {
    let steps = reading.open_table(STEPS)?;
    let mut fitting = Vec::new();
    for call_sign in name.call_sign.spellings() {
        // From each flight's first row, straight to the next flight's.
        let mut passed = (String::new(), 0);
        loop {
            let from = (call_sign.as_str(), passed.0.as_str(), passed.1, u64::MAX);
            let Some((key, _)) = steps.range(from..)?.next().transpose()? else { break };
            let (its_call_sign, origin, departure, _) = key.value();
            if its_call_sign != call_sign.as_str() {
                break;
            }
            let flight = FlightKey::new(call_sign, origin.parse()?, minute(departure)?);
            fitting.extend(flight.fits(name).then_some(flight));
            passed = (origin.to_owned(), departure);
        }
    }
    Ok(fitting.into_iter().max_by_key(|flight| flight.departure))
}
