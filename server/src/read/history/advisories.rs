//! An airport's advisories: all that it has had, or those that still hold.

use std::collections::BTreeSet;

use prost::Message;
use redb::ReadableTable;
use slotbook_engine::{Airport, Board};
use slotbook_proto::wire;

use super::issued::{Issued, Subject};
use super::store::History;
use super::tables::{ADVISORIES, Fault, SERIES, advisories_issued, next_number};
use crate::Error;
use crate::limits::MAX_HISTORY;
use crate::read::view::View;

impl History {
    pub(crate) fn advisories(&self, view: &View, airport: Airport, all: bool) -> Result<wire::Advisories, Error> {
        let (code, last) = (airport.as_str(), view.tip.head.sequence);
        self.read(view.tip, |reading| {
            let table = reading.open_table(ADVISORIES)?;
            let rows = table.range((code, 0, 0)..=(code, last, u32::MAX))?;
            let newest_first = rows.rev().take(MAX_HISTORY).map(|row| Ok(Issued::decode(row?.1.value())?));
            let advisories = match view.state.board(airport) {
                Ok(board) if !all => standing(newest_first, board)?,
                _ => oldest_first(newest_first)?,
            };
            Ok(wire::Advisories {
                advisories,
                issued: advisories_issued(&table, airport, last)?,
                next_number: next_number(&reading.open_table(SERIES)?, last, view.state.now)?,
            })
        })
    }
}

fn oldest_first(newest_first: impl Iterator<Item = Result<Issued, Fault>>) -> Result<Vec<wire::Advisory>, Fault> {
    let mut advisories = newest_first.map(|issued| Ok(issued?.advisory)).collect::<Result<Vec<_>, Fault>>()?;
    advisories.reverse();
    Ok(advisories)
}

/// The latest if it is a cancellation, the last for each stop in force, and a live program's last.
fn standing(
    newest_first: impl Iterator<Item = Result<Issued, Fault>>,
    board: &Board,
) -> Result<Vec<wire::Advisory>, Fault> {
    let (mut cancellation, mut stops, mut program) = (None, Vec::new(), None);
    let mut stops_wanted: BTreeSet<_> = board.stops().iter().map(|stop| stop.number).collect();
    for (age, issued) in newest_first.enumerate() {
        let issued = issued?;
        match issued.subject() {
            Subject::Cancellation if age == 0 => cancellation = Some(issued.advisory),
            Subject::Stop if stops_wanted.remove(&issued.stop) => stops.insert(0, issued.advisory),
            Subject::Program if program.is_none() && board.live().is_some() => program = Some(issued.advisory),
            _ => {}
        }
        if stops_wanted.is_empty() && program.is_some() == board.live().is_some() {
            break;
        }
    }
    Ok(cancellation.into_iter().chain(stops).chain(program).collect())
}
