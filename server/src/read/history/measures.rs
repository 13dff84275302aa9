//! Every program and ground stop that there has been, and the entry whose board can report on each.

use std::collections::BTreeMap;

use prost::Message;
use redb::ReadableTable;
use slotbook_engine::Airport;
use slotbook_proto::wire;

use super::marks::{Kind, Mark, Marks};
use super::store::History;
use super::tables::MARKS;
use crate::Error;
use crate::limits::MAX_HISTORY;
use crate::read::view::View;

impl History {
    pub(crate) fn measures(&self, view: &View, airport: Option<Airport>) -> Result<wire::Measures, Error> {
        let mut measures = self.read(view.tip, |reading| {
            let table = reading.open_table(MARKS)?;
            let rows = match &airport {
                Some(airport) => table.range((airport.as_str(), 0)..=(airport.as_str(), u64::MAX))?,
                None => table.iter()?,
            };
            let mut by_airport = BTreeMap::<String, AtAirport>::new();
            for row in rows {
                let (key, marks) = row?;
                let (airport, entry) = key.value();
                if entry <= view.tip.head.sequence {
                    let at_airport = by_airport.entry(airport.to_owned()).or_default();
                    Marks::decode(marks.value())?
                        .list
                        .into_iter()
                        .for_each(|mark| at_airport.follow(airport, entry, mark));
                }
            }
            Ok(Vec::from_iter(by_airport.into_values().flat_map(|each| each.settled.into_iter().chain(each.open))))
        })?;
        measures.sort_by_key(|measure| measure.entry);
        measures.drain(..measures.len().saturating_sub(MAX_HISTORY));
        Ok(wire::Measures { measures })
    }
}

#[derive(Default)]
struct AtAirport {
    /// Those that have a last entry.
    settled: Vec<wire::Measure>,
    /// The stops in force, and the program that the present board reports on.
    open: Vec<wire::Measure>,
}

impl AtAirport {
    fn follow(&mut self, airport: &str, entry: u64, mark: Mark) {
        let kind = mark.kind();
        if matches!(kind, Kind::Began | Kind::Forgot) {
            self.settle(entry - 1, |measure| measure.ended.is_some());
        }
        let number = |stop: &Option<wire::NumberedStop>| stop.as_ref().map(|stop| stop.number);
        let marked = self.open.iter_mut().find(|measure| number(&measure.stop) == number(&mark.stop));
        match (kind, marked) {
            (Kind::Began, _) => {
                let (airport, start) = (airport.to_owned(), mark.time);
                self.open.push(wire::Measure { airport, entry, stop: mark.stop, start, ended: None, last_entry: None });
            }
            (Kind::Changed | Kind::Ended, Some(measure)) => {
                measure.stop = mark.stop;
                measure.ended = (kind == Kind::Ended).then_some(mark.time);
                self.settle(entry, |measure| measure.ended.is_some() && measure.stop.is_some());
            }
            _ => {}
        }
    }

    fn settle(&mut self, last_entry: u64, is_done: impl Fn(&mut wire::Measure) -> bool) {
        let done = self.open.extract_if(.., is_done);
        self.settled.extend(done.map(|measure| wire::Measure { last_entry: Some(last_entry), ..measure }));
    }
}
