//! Airports' codes and time zones, from the table that `airports/generate.py` makes of the `airportsdata` package.

use std::collections::HashMap;
use std::sync::LazyLock;

use slotbook_engine::{Airport, BadName};

#[derive(Clone, Copy)]
struct Known {
    iata: Airport,
    icao: Option<Airport>,
    zone: &'static str,
}

/// By any of its codes.
static AIRPORTS: LazyLock<HashMap<Airport, Known>> = LazyLock::new(|| {
    let mut airports = HashMap::new();
    for line in include_str!("../../airports/table.txt").lines().filter(|line| !line.starts_with('#')) {
        let Some((zone, codes)) = line.split_once(' ') else { continue };
        for (iata, other) in codes.split(' ').filter_map(|both| both.split_at_checked(3)) {
            let Ok(iata) = iata.parse() else { continue };
            let known = Known { iata, icao: other.parse().ok().filter(|_| other.len() == 4), zone };
            if known.icao.is_some() || !airports.contains_key(&iata) {
                airports.insert(iata, known);
            }
            airports.extend(other.parse().ok().map(|other: Airport| (other, known)));
        }
    }
    airports
});

/// The code that schedules use: the IATA code if the airport has one (`KSFO` is `SFO`), or else the code as given.
pub fn airport_code(text: &str) -> Result<Airport, BadName> {
    let code: Airport = text.trim().parse()?;
    Ok(AIRPORTS.get(&code).map_or(code, |known| known.iata))
}

pub(crate) fn zone_name(airport: Airport) -> Option<&'static str> {
    AIRPORTS.get(&airport).map(|known| known.zone)
}

pub(crate) fn icao_code(airport: Airport) -> Option<Airport> {
    AIRPORTS.get(&airport)?.icao
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn icao_codes_become_iata_codes() {
        for (given, used) in [("ksfo", "SFO"), ("PHNL", "HNL"), ("EGLL", "LHR"), ("KISN", "ISN"), ("ZZZ9", "ZZZ9")] {
            assert_eq!(airport_code(given).unwrap().as_str(), used);
        }
    }

    #[test]
    fn every_zone_is_in_the_bundled_database() {
        assert!(AIRPORTS.len() > 15_000);
        for (airport, Known { zone, .. }) in AIRPORTS.iter() {
            assert!(crate::cells::zones::named(zone).is_some(), "{airport} {zone}");
        }
    }
}
