//! No bytes make a reader panic, print a control character, or accept a schedule that the engine would refuse.

use fastrand::Rng;

use super::advisories::{ADVISORY, advisory};
use super::costs::{COSTS, costs};
use super::facilities::{CAPACITIES, CENTRES, capacities, centres};
use super::facts::{FACTS, from_facts};
use super::networks::{CONNECTIONS, PROGRAMS, connections, programs};
use super::packed::{cells, gzip, workbook, zipped};
use super::plans::{PLAN, plan};
use super::updates::{PACKET, UPDATE, update};
use super::*;

const SPLICES: &str =
    "\"|,|;|\n|\r|/|:|.|-|+|Z|é|−|\0|\u{1b}|0|9|99999999999|2400|1e308|NA|(|9999-12-31|1970-01-01|PM| ";

fn mutated(sample: &[u8], random: &mut Rng) -> Vec<u8> {
    let splices: Vec<_> = SPLICES.split('|').collect();
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = bytes.len().min(start + [0, 1, 1, 4, 10][random.usize(..5)]);
        let new =
            if random.u8(..4) == 0 { vec![random.u8(..)] } else { random.choice(&splices).unwrap().as_bytes().into() };
        bytes.splice(start..end, new);
    }
    bytes
}

fn read_every_way(bytes: &[u8], with: &str) {
    let flights = schedule(bytes, with);
    flights.iter().flat_map(|read| &read.value).for_each(|row| row.flight.check().unwrap());
    let said = [
        flights.map(|r| r.notices),
        costs(bytes, with).map(|r| r.notices),
        update(bytes, with).map(|r| r.notices),
        from_facts(bytes, with).map(|r| r.notices),
        advisory(bytes).map(|r| r.notices),
        centres(bytes).map(|r| r.notices),
        capacities(bytes).map(|r| r.notices),
    ];
    for text in said.map(|said| said.map_or_else(|error| error.replace('\n', ""), |notices| notices.concat())) {
        assert!(!text.contains(char::is_control), "{text:?}");
    }
    for text in [programs(bytes, with), connections(bytes), plan(bytes, with)] {
        assert!(!text.replace('\n', "").contains(char::is_control), "{text:?}");
    }
}

#[test]
fn random_bytes() {
    let mut random = Rng::with_seed(1);
    let starts: [&[u8]; 7] =
        [b"", b"\xff\xfe", b"\x1f\x8b\x08", b"PK\x03\x04", b"SS X\nFM ", BTS.as_bytes(), ADVISORY.as_bytes()];
    for start in starts.iter().cycle().take(120) {
        let mut noise = vec![0; random.usize(..300)];
        random.fill(&mut noise);
        read_every_way(&[start, &noise[..]].concat(), "");
    }
}

#[test]
fn mutated_samples() {
    let mut random = Rng::with_seed(2);
    for round in 0..150 {
        let with = ["", "--skip-bad-rows --times-in local --date-order day-first"][round % 2];
        for sample in [OURS, BTS, COSTS, UPDATE, PACKET, PLAN, PROGRAMS, CONNECTIONS, FACTS, CENTRES, CAPACITIES] {
            read_every_way(&mutated(sample.as_bytes(), &mut random), with);
        }
    }
}

#[test]
fn mutated_advisories() {
    let mut random = Rng::with_seed(4);
    let stop = ADVISORY
        .replace("PROPOSED GROUND DELAY PROGRAM", "GROUND STOP")
        .replace("DEP SCOPE", "DEP FACILITIES INCLUDED");
    let samples = [ADVISORY, &stop.replace("ARRIVALS ESTIMATED FOR", "GROUND STOP PERIOD")];
    for sample in samples.iter().cycle().take(3_000) {
        let said = advisory(mutated(sample.as_bytes(), &mut random))
            .map(|read| read.value.to_string() + &read.notices.concat());
        let text = said.unwrap_or_else(|error| error).replace('\n', "");
        assert!(!text.contains(char::is_control), "{text:?}");
    }
}

#[test]
fn mutated_archives() {
    let mut random = Rng::with_seed(3);
    let sheet = cells(&OURS.replace("2031-01-02T11:00Z", "@47850.5"));
    let samples = [gzip(BTS), zipped(&[("a.csv", BTS)]), workbook(&[("Day", &sheet)])];
    for _ in 0..40 {
        samples.iter().for_each(|sample| read_every_way(&mutated(sample, &mut random), ""));
        read_every_way(&workbook(&[("Day", mutated(sheet.as_bytes(), &mut random))]), "");
    }
}
