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
use crate::{Error, Notation, Read, Reading};

const AIRPORT: Column = Column(0, "airport airportcode arptid destination element iata icao");
const CAPACITY: Column = Column(1, "capacity rate arrivalrate arrivalcapacity aar");
const COLUMNS: &[Column] = &[AIRPORT, CAPACITY];

impl Reading {
    /// Reads `airport,capacity`.
    pub fn capacities(&self, path: &Path) -> Result<Read<Vec<(Airport, u32)>>, Error> {
        SmallFile::new(path, self, COLUMNS).read("capacities", |text, sought, report| {
            capacities(Rows::new(text, sought, "airport, capacity", report)?, &self.notation, report)
        })
    }
}

fn capacities(mut rows: Rows, notation: &Notation, report: &mut Report) -> Result<Vec<(Airport, u32)>, Cause> {
    rows.header.require(&[(rows.header.has(AIRPORT), "airport"), (rows.header.has(CAPACITY), "capacity")])?;
    rows.header.require_hourly(CAPACITY)?;
    rows.may_be_all_letters = true;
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
