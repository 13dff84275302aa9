//! Tail numbers, programs and connections.

use slotbook_formats::rotations_table;

use super::*;

const TAILS: &str = "\
flight,airline,origin,destination,departure,arrival,tail
UA1,UA,DEN,LAX,2031-01-02T08:00Z,2031-01-02T10:00Z,n1-ua
UA2,UA,LAX,SFO,2031-01-02T11:00Z,2031-01-02T12:00Z,N1UA
UA3,UA,SFO,XXX,2031-01-02T13:00Z,2031-01-02T14:00Z,N1UA
UA4,UA,DEN,LAX,soon,2031-01-02T10:00Z,N2UA
UA5,UA,LAX,SFO,2031-01-02T11:00Z,2031-01-02T12:00Z,UNKNOW
UA6,UA,SFO,LAX,2031-01-02T13:00Z,2031-01-02T14:00Z,UNKNOW
";
pub(crate) const PROGRAMS: &str = "airport,start,end,rate\nSFO,2031-01-13T17:00Z,2031-01-14T02:59Z,20/24\n";
pub(crate) const CONNECTIONS: &str = "from,to,minutes,cost\nUA12,UA557/SFO,45,1234.5\n";

fn rotations(text: &str, with: &str) -> (Vec<String>, String) {
    let Flags { airport, reading } = flags(with);
    let read = as_file(text, |path| reading.rotations(path, airport.as_slice(), &|_, _| {})).unwrap();
    let leg = |(row, tail): &(ScheduleRow, Option<_>)| format!("{} {tail:?}", row.flight.call_sign);
    (read.value.iter().map(leg).collect(), read.notices.join("\n"))
}

pub(crate) fn programs(bytes: impl AsRef<[u8]>, with: &str) -> String {
    let read = as_file(bytes, |path| reading(with).programs(path));
    read.map_or_else(|why| why, |read| format!("{:?}", read.value))
}

pub(crate) fn connections(bytes: impl AsRef<[u8]>) -> String {
    let read = as_file(bytes, |path| reading("").connections(path));
    read.map_or_else(|why| why, |read| format!("{:?}", read.value))
}

#[test]
fn an_airport_keeps_its_aircrafts_other_legs_and_checks_no_others() {
    let (legs, notices) = rotations(TAILS, "--airport SFO");
    assert_eq!(legs, ["UA2 Some(N1UA)", "UA5 None", "UA1 Some(N1UA)", "UA3 Some(N1UA)"]);
    assert_says(&notices, "left out 2 flights to airports other than SFO");
    assert_says(&notices, "taken to have no tail number, since what it has in its place is none: 1 row (line 6)");
}

#[test]
fn what_stands_in_for_a_tail_number_is_none() {
    let (header, row) = (TAILS.lines().next().unwrap(), "UA1,UA,DEN,LAX,2031-01-02T08:00Z,2031-01-02T10:00Z");
    for tail in ["", "NA", "N/A", "\\N", "UNKNOW", "unknown", "TBD", "000000", "N00000", "0", "N404äâ", "?"] {
        assert_eq!(rotations(&format!("{header}\n{row},{tail}\n"), "").0, ["UA1 None"], "{tail}");
    }
    let bts = header.replace("tail", "TAIL_NUM");
    assert_eq!(rotations(&format!("{bts}\n{row},260NV\n"), "").0, ["UA1 Some(260NV)"]);
    assert_says(&rotations(OURS, "").1, "has no column of tail numbers");
}

#[test]
fn a_schedule_with_tails_reads_back_as_it_is_written() {
    let read = |text: &str| as_file(text, |path| flags("--skip-bad-rows").reading.rotations(path, &[], &|_, _| {}));
    let legs = read(TAILS).unwrap().value;
    assert_eq!(read(&rotations_table(&legs).render(Format::Csv)).unwrap().value, legs);
}

#[test]
fn programs_read_the_same_as_they_are_saved() {
    let clean = programs(PROGRAMS, "");
    assert_says(&clean, "start: 2031-01-13T17:00Z, end: 2031-01-14T02:59Z, rates: Rates([20, 24])");
    let saved = "\u{feff}Programs\r\nRate;End;Start;Airport\r\n20 / 24;13.01.2031 18:59;13.01.2031 09:00;ksfo\r\n";
    assert_eq!(programs(saved, "--times-in local"), clean);
    assert_says(&programs(saved, ""), "has no time zone; pass --times-in");
}

#[test]
fn a_bad_program_is_named_with_its_cause() {
    for (good, bad, words) in [
        ("20/24", "20/0", "the last rate goes on"),
        ("20/24", "20-Jan", "is not a list of hourly rates"),
        ("14T02", "13T02", "is not within 72 hours after the start"),
        ("2031-01-13T17:00Z", "1700Z", "has no date"),
        (
            "20/24\n",
            "20/24\nSFO,2031-01-15T17:00Z,2031-01-16T02:59Z,9\n",
            "line 3: \"SFO\" in column \"airport\" has a program",
        ),
        (",rate", ",speed", "a column is missing: rate"),
    ] {
        assert_says(&programs(PROGRAMS.replace(good, bad), ""), words);
    }
}

#[test]
fn revisions_are_put_in_order_and_must_fit_their_program() {
    let file = "airport,start,end,rate,revised_at
SFO,2031-01-13T22:00Z,2031-01-14T04:59Z,12,2031-01-13T20:00Z
SFO,2031-01-13T17:00Z,2031-01-14T02:59Z,20/24,
SFO,2031-01-13T19:00Z,2031-01-14T02:59Z,30,2031-01-13T18:00Z
";
    let read = as_file(file, |path| reading("").programs(path)).unwrap().value;
    let made: Vec<_> = read[0].revisions.iter().map(|revision| revision.at.clock()).collect();
    assert_eq!((read.len(), made), (1, vec!["18:00Z".to_owned(), "20:00Z".to_owned()]));
    assert_eq!(read[0].furthest_end().to_string(), "2031-01-14T04:59Z");
    for (good, bad, words) in [
        ("13T20:00Z", "14T03:00Z", "is after the program's end, 2031-01-14T02:59Z"),
        ("13T20:00Z", "13T18:00Z", "is the time of another revision"),
        ("13T19:00Z", "13T16:00Z", "is before the program's start"),
        ("SFO,2031-01-13T17", "LAX,2031-01-13T17", "revises no program"),
        ("2031-01-13T18:00Z", "2031-01-03T18:00Z", "is over a day before the program's start"),
        ("20/24", "many", "f line 3: \"many\" in column \"rate\""),
    ] {
        assert_says(&programs(file.replace(good, bad), ""), words);
    }
}

#[test]
fn connections_read_the_same_as_they_are_saved_and_a_bad_one_is_named() {
    let clean = connections(CONNECTIONS);
    assert_says(&clean, "minutes: 45, points: 1234.5");
    assert_eq!(connections("Cost;Minutes;To;From\r\n1.234,50 €;45 min;ua 557/KSFO;UA12\r\n"), clean);
    for (good, bad, words) in [
        ("45", "4.5", "is not a whole number of minutes"),
        ("45", "-1", "is not a whole number of minutes"),
        ("1234.5", "-1", "is below 0"),
        ("UA557/SFO", "UA12", "is the flight that the connection is from"),
    ] {
        assert_says(&connections(CONNECTIONS.replace(good, bad)), words);
    }
}
