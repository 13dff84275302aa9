//! Each airport's centre. The FAA reissues its table every 28 days, so none is built in.

use std::collections::BTreeMap;
use std::path::Path;

use slotbook_engine::limits::MAX_CENTRE_AIRPORTS;
use slotbook_engine::{Airport, Centre, Scope};

use crate::cells::{names, numbers};
use crate::error::{Cause, Fault};
use crate::input::header::{Column, Sought};
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::input::source::Text;
use crate::{Error, Read, Reading};

const AIRPORT: Column = Column(0, "arptid airport airportcode iata locid");
const ICAO: Column = Column(1, "icaoid icao");
const CENTRE: Column = Column(2, "respartccid centre center artcc artccid");
const COLUMNS: &[Column] = &[AIRPORT, ICAO, CENTRE];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Centres(BTreeMap<Airport, Centre>);

impl Centres {
    pub fn of(&self, airport: Airport) -> Option<Centre> {
        self.0.get(&airport).copied()
    }

    pub fn has(&self, centre: Centre) -> bool {
        self.0.values().any(|&known| known == centre)
    }

    /// Gives a scope the airports of its centres. It fails with the centres that the table does not have.
    pub fn fill(&self, scope: &mut Scope) -> Result<(), Vec<Centre>> {
        let unknown: Vec<_> = scope.centres.iter().copied().filter(|&centre| !self.has(centre)).collect();
        if !unknown.is_empty() {
            return Err(unknown);
        }
        let within = self.0.iter().filter(|(_, centre)| scope.centres.contains(centre));
        scope.centre_airports = within.map(|(&airport, _)| airport).collect();
        Ok(())
    }
}

impl Reading {
    /// Reads `airport,centre`, or the FAA's `ARPT_ID,ICAO_ID,RESP_ARTCC_ID`.
    pub fn centres(&self, path: &Path) -> Result<Read<Centres>, Error> {
        let Read { value, notices } = SmallFile::new(path, self, COLUMNS).read("airports", centres)?;
        Ok(Read { value: Centres(value.into_iter().collect()), notices })
    }
}

struct Listed {
    centre: Centre,
    /// Whether its row had an ICAO code, which no other airport has.
    by_icao: bool,
}

fn centres(text: Text, sought: Sought, report: &mut Report) -> Result<Vec<(Airport, Centre)>, Cause> {
    let mut rows = Rows::new(text, sought, "airport, centre", report)?;
    rows.may_be_all_letters = true;
    let has_airport = rows.header.has(AIRPORT) || rows.header.has(ICAO);
    rows.header.require(&[(has_airport, "airport"), (rows.header.has(CENTRE), "centre")])?;
    let mut table = BTreeMap::<Airport, Listed>::new();
    while let Some(row) = rows.next(report)? {
        if numbers::missing(row.text(CENTRE)) {
            report.tally("left out, with no centre", row.line);
        } else if let Err(fault) = add(&mut table, row) {
            report.bad_row(fault)?;
        }
        if table.len() > MAX_CENTRE_AIRPORTS {
            return Err(Cause::File(format!("is over the limit of {MAX_CENTRE_AIRPORTS} airports")));
        }
    }
    Ok(table.into_iter().map(|(airport, listed)| (airport, listed.centre)).collect())
}

/// The FAA's code for an airport is not always the one in schedules: Yuma is NYL to it, and YUM to them. So the ICAO
/// code decides, where there is one.
fn add(table: &mut BTreeMap<Airport, Listed>, row: &Row) -> Result<(), Fault> {
    let by_icao = !numbers::missing(row.text(ICAO));
    let airport = row.get(if by_icao { ICAO } else { AIRPORT }, names::airport)?;
    let centre = row.get(CENTRE, |text| text.parse::<Centre>().map_err(|_| "is not a centre's code like ZNY"))?;
    match table.get(&airport) {
        Some(earlier) if earlier.by_icao == by_icao && earlier.centre != centre => {
            return Err(
                row.fault(CENTRE, &format!("differs from {}, which an earlier row gives {airport}", earlier.centre))
            );
        }
        Some(earlier) if earlier.by_icao => {}
        _ => drop(table.insert(airport, Listed { centre, by_icao })),
    }
    Ok(())
}
