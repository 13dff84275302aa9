//! What an airline's missed connections cost it.

use std::path::Path;

use slotbook_engine::limits::{MAX_CONNECTIONS, MAX_DURATION};
use slotbook_engine::{Connection, FlightName};

use crate::cells::names;
use crate::error::{Cause, Fault};
use crate::input::figures::Figures;
use crate::input::header::Column;
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::{Error, Notation, Read, Reading};

const FROM: Column = Column(0, "from fromflight inbound inboundflight arrivingflight");
const TO: Column = Column(1, "to toflight outbound outboundflight departingflight");
const MINUTES: Column = Column(2, "minutes mins connectionminutes connectiontime minimumconnectiontime mct");
const COST: Column = Column(3, "cost costs costusd costeur points");
const AIRLINE: Column = Column(4, "airline carrier airlinecode carriercode");
const COLUMNS: &[Column] = &[FROM, TO, MINUTES, COST, AIRLINE];

impl Reading {
    /// Reads `from,to,minutes,cost`. The cost is in each connection's `points`.
    pub fn connections(&self, path: &Path) -> Result<Read<Vec<Connection<FlightName>>>, Error> {
        SmallFile::new(path, self, COLUMNS).read("connections", |text, sought, report| {
            connections(Rows::new(text, sought, "from, to, minutes, cost", report)?, &self.notation, report)
        })
    }
}

fn connections(rows: Rows, notation: &Notation, report: &mut Report) -> Result<Vec<Connection<FlightName>>, Cause> {
    let needed = [(FROM, "from"), (TO, "to"), (MINUTES, "minutes"), (COST, "cost")];
    rows.header.require(&needed.map(|(column, name)| (rows.header.has(column), name)))?;
    let (all, mut figures) = Figures::read(rows, [MINUTES, COST], notation, report)?;
    if all.len() > MAX_CONNECTIONS {
        return Err(Cause::File(format!("is over the limit of {MAX_CONNECTIONS} connections")));
    }
    let mut connections = Vec::new();
    for row in &all {
        match connection(row, &mut figures) {
            Ok(again) if connections.contains(&again) => {
                report.tally("left out, as a repeat of an earlier row", row.line)
            }
            Ok(connection) => connections.push(connection),
            Err(fault) => report.bad_row(fault)?,
        }
    }
    Ok(connections)
}

fn connection(row: &Row, figures: &mut Figures) -> Result<Connection<FlightName>, Fault> {
    let flight = |column| row.get(column, |text| names::flight(text, names::airline(row.text(AIRLINE)).ok()));
    let (from, to, minutes, cost) = (flight(FROM)?, flight(TO)?, figures.minutes(row)?, figures.money(row)?);
    if from == to {
        return Err(row.fault(TO, "is the flight that the connection is from"));
    }
    if minutes.fract() != 0.0 || !(0.0..=f64::from(MAX_DURATION)).contains(&minutes) {
        return Err(row.fault(MINUTES, &format!("is not a whole number of minutes from 0 to {MAX_DURATION}")));
    }
    if cost < 0.0 {
        return Err(row.fault(COST, "is below 0"));
    }
    Ok(Connection::new(from, to, minutes as i32, cost))
}
