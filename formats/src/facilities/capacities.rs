//! The arrivals an hour that each airport takes when it has no program.

use std::collections::BTreeMap;
use std::path::Path;

use slotbook_engine::Airport;
use slotbook_engine::limits::{MAX_AIRPORTS, MAX_RATE};

use crate::cells::{names, numbers};
use crate::error::{Cause, Fault};
use crate::input::header::Column;
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::input::source::Text;
use crate::{Error, Notation, Read};

const AIRPORT: Column = Column(0, "airport airportcode arptid destination element iata icao");
const CAPACITY: Column = Column(1, "capacity rate arrivalrate arrivalcapacity aar");
const COLUMNS: &[Column] = &[AIRPORT, CAPACITY];

/// Reads `airport,capacity`. A path of `-` is standard input.
pub fn read_capacities(path: &Path, notation: &Notation) -> Result<Read<Vec<(Airport, u32)>>, Error> {
    let file = SmallFile { path, notation, columns: COLUMNS, bad_rows: notation.bad_rows(), holds: "capacities" };
    file.read(|text, report| capacities(text, notation, report))
}

fn capacities(text: Text, notation: &Notation, report: &mut Report) -> Result<Vec<(Airport, u32)>, Cause> {
    let mut rows = Rows::new(text, COLUMNS, "airport, capacity", report)?;
    rows.header.require(&[(rows.header.has(AIRPORT), "airport"), (rows.header.has(CAPACITY), "capacity")])?;
    let mut table = BTreeMap::new();
    while let Some(row) = rows.next(report)? {
        if let Err(fault) = add(&mut table, row, notation) {
            report.bad_row(fault)?;
        }
        if table.len() > MAX_AIRPORTS {
            return Err(Cause::File(format!("is over the limit of {MAX_AIRPORTS} airports")));
        }
    }
    Ok(table.into_iter().collect())
}

fn add(table: &mut BTreeMap<Airport, u32>, row: &Row, notation: &Notation) -> Result<(), Fault> {
    let airport = row.get(AIRPORT, names::airport)?;
    let number = row.get(CAPACITY, |text| numbers::whole(text, notation.decimal_mark))?;
    let capacity = u32::try_from(number).ok().filter(|&capacity| capacity <= MAX_RATE.into());
    let capacity =
        capacity.ok_or_else(|| row.fault(CAPACITY, &format!("is not from 0 to {MAX_RATE} arrivals an hour")))?;
    let first = *table.entry(airport).or_insert(capacity);
    if first != capacity {
        return Err(row.fault(CAPACITY, &format!("differs from {first}, which an earlier row gives {airport}")));
    }
    Ok(())
}
