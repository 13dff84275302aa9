//! An airport's advisories: all that it has had, or those that still hold.

use prost::Message;
use redb::ReadableTable;
use slotbook_engine::{Airport, Outlook};
use slotbook_formats::{Advisory, Notice};
use slotbook_proto::wire;

use super::issued::{Issued, Subject};
use super::store::History;
use super::tables::{ADVISORIES, Fault, advisories_issued};
use crate::limits::MAX_HISTORY;
use crate::read::failure::Failure;
use crate::read::view::View;

/// An advisory and its number.
type Numbered = (u32, Issued);

impl History {
    pub(crate) fn advisories(&self, view: &View, airport: Airport, all: bool) -> Result<wire::Advisories, Failure> {
        let outlook = view.state.outlook(airport)?;
        Ok(self.read(view.tip, |reading| {
            let (table, code) = (reading.open_table(ADVISORIES)?, airport.as_str());
            let issued = advisories_issued(&table, airport, view.tip.head.sequence)?;
            let rows = table.range((code, 0, 0)..=(code, view.tip.head.sequence, u32::MAX))?;
            let newest_first = rows.rev().take(MAX_HISTORY).map(|row| {
                let (key, stored) = row?;
                Ok((key.value().2, Issued::decode(stored.value())?))
            });
            let advisories = if all { oldest_first(newest_first)? } else { standing(newest_first, outlook)? };
            Ok(wire::Advisories { advisories, issued })
        })?)
    }
}

fn oldest_first(newest_first: impl Iterator<Item = Result<Numbered, Fault>>) -> Result<Vec<wire::Advisory>, Fault> {
    let mut advisories = newest_first.map(|row| Ok(row?.1.advisory)).collect::<Result<Vec<_>, Fault>>()?;
    advisories.reverse();
    Ok(advisories)
}

/// The latest if it is a cancellation, the one for a stop in force, and a live program's with its present delays.
fn standing(
    newest_first: impl Iterator<Item = Result<Numbered, Fault>>,
    outlook: Outlook,
) -> Result<Vec<wire::Advisory>, Fault> {
    let (mut cancellation, mut stop, mut program) = (None, None, None);
    let mut stop_wanted = outlook.board.stop().is_some();
    let mut program_wanted = Notice::of_program(outlook);
    for (age, row) in newest_first.enumerate() {
        let (number, issued) = row?;
        match issued.subject() {
            Subject::Cancellation if age == 0 => cancellation = Some(issued.advisory),
            Subject::Stop if stop_wanted => {
                stop = Some(issued.advisory);
                stop_wanted = false;
            }
            Subject::Program => {
                if let Some(notice) = program_wanted.take() {
                    let (airport, time) = (outlook.board.airport(), outlook.now);
                    program = Some(Issued::of(&Advisory { number: number as usize, airport, time, notice }).advisory);
                }
            }
            _ => {}
        }
        if !stop_wanted && program_wanted.is_none() {
            break;
        }
    }
    Ok([cancellation, stop, program].into_iter().flatten().collect())
}
