//! The operator's log.

use prost::Message;
use redb::ReadableTable;
use slotbook_engine::Airport;
use slotbook_proto::wire;

use super::store::History;
use super::tables::LOG;
use crate::Error;
use crate::limits::MAX_HISTORY;
use crate::read::view::View;
use crate::request::LogWanted;

impl History {
    pub(crate) fn log(&self, view: &View, wanted: LogWanted) -> Result<wire::Log, Error> {
        let count = if wanted.latest == 0 { MAX_HISTORY } else { MAX_HISTORY.min(wanted.latest as usize) };
        self.read(view.tip, |reading| {
            let mut lines = Vec::new();
            for row in reading.open_table(LOG)?.range(..=view.tip.head.sequence)?.rev() {
                let line = wire::LogLine::decode(row?.1.value())?;
                let is_about = |airport: Airport| line.airports.iter().any(|code| code == airport.as_str());
                if (wanted.routine || !line.routine) && wanted.airport.is_none_or(is_about) {
                    lines.push(line);
                }
                if lines.len() == count {
                    break;
                }
            }
            lines.reverse();
            Ok(wire::Log { lines })
        })
    }
}
