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
            let mut by_airport = BTreeMap::<String, Vec<wire::Measure>>::new();
            for row in rows {
                let (key, marks) = row?;
                let (airport, entry) = key.value();
                if entry <= view.tip.head.sequence {
                    let measures = by_airport.entry(airport.to_owned()).or_default();
                    Marks::decode(marks.value())?
                        .list
                        .into_iter()
                        .for_each(|mark| follow(measures, airport, entry, mark));
                }
            }
            Ok(Vec::from_iter(by_airport.into_values().flatten()))
        })?;
        measures.sort_by_key(|measure| measure.entry);
        measures.drain(..measures.len().saturating_sub(MAX_HISTORY));
        Ok(wire::Measures { measures })
    }
}

fn follow(measures: &mut Vec<wire::Measure>, airport: &str, entry: u64, mark: Mark) {
    let kind = mark.kind();
    if matches!(kind, Kind::Began | Kind::Forgot) {
        for over in measures.iter_mut().filter(|measure| measure.ended.is_some()) {
            over.last_entry.get_or_insert(entry - 1);
        }
    }
    let number = |stop: &Option<wire::NumberedStop>| stop.as_ref().map(|stop| stop.number);
    let in_force = measures.iter_mut().rfind(|each| each.ended.is_none() && number(&each.stop) == number(&mark.stop));
    match (kind, in_force) {
        (Kind::Began, _) => measures.push(wire::Measure {
            airport: airport.to_owned(),
            entry,
            stop: mark.stop,
            start: mark.time,
            ended: None,
            last_entry: None,
        }),
        (Kind::Changed | Kind::Ended, Some(measure)) => {
            measure.stop = mark.stop;
            measure.ended = (kind == Kind::Ended).then_some(mark.time);
        }
        _ => {}
    }
}
