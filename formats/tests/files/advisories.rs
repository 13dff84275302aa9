//! Advisories: what is written reads back, and what is read names its faults.

use fastrand::Rng;
use slotbook_engine::{
    Board, Coverage, Ending, Issue, Minute, OperatorCommand, Order, Rates, Remarks, Replacing, Revision, Scope, State,
    StopTerms,
};
use slotbook_formats::{Bulletin, Occasion, Subject, read_advisory};

use super::*;

pub(crate) const ADVISORY: &str = "\
ATCSCC ADVZY 041 SFO/ZOA 12/31/2030 CDM PROPOSED GROUND DELAY PROGRAM
CTL ELEMENT: SFO
ADL TIME: 2210Z
ARRIVALS ESTIMATED FOR: 31/2330Z - 01/0459Z
ANTICIPATED CUMULATIVE PROGRAM PERIOD: 31/2000Z - 01/0459Z
ANTICIPATED PROGRAM RATE: 0/30/36
FLT INCL: ALL CONTIGUOUS US DEP
DEP SCOPE: (1stTier) ZOA ZLA
ZSE
CANADIAN DEP ARPTS INCLUDED: CYVR
ANTICIPATED AVERAGE DELAY: 35
IMPACTING CONDITION: WEATHER / FOG
COMMENTS: ARR: 28R
DEP: 01L
SIGNATURE: 30/12/31 22:12
";

pub(crate) fn advisory(bytes: impl AsRef<[u8]>) -> Result<Read<Bulletin>, String> {
    as_file(bytes, read_advisory)
}

#[test]
fn a_proposed_revision_over_new_year_is_read_with_its_wrapped_lines() {
    let Read { value: read, notices } = advisory(ADVISORY).unwrap();
    let Subject::Proposal(terms) = &read.subject else { panic!("{read:?}") };
    let times = [read.time, terms.start, terms.rates_from, terms.end].map(|time| time.to_string());
    assert_eq!(times, ["2030-12-31T22:10Z", "2030-12-31T20:00Z", "2030-12-31T23:30Z", "2031-01-01T04:59Z"]);
    assert_eq!((terms.rates.to_string(), terms.scope.to_string()), ("0/30/36".into(), "ZOA, ZLA, ZSE, and YVR".into()));
    assert_eq!((terms.scope.contiguous_us, terms.scope.label.as_str()), (true, "1stTier"));
    assert_eq!(read.remarks.comment, "ARR: 28R DEP: 01L");
    assert_eq!(notices, ["f: lines ignored: \"AVERAGE DELAY\", \"SIGNATURE\""]);
}

#[test]
fn it_may_be_saved_or_pasted_in_other_ways() {
    let utf16: Vec<u8> = format!("\u{feff}{ADVISORY}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        ADVISORY.replace('\n', "\r\n\r\n"),
        ADVISORY.replace('\n', " \n\t  "),
        ADVISORY.replace("Z - ", "Z\u{a0}\u{2013} ").replace("ZOA ZLA", "ZOA\u{a0}ZLA"),
        format!("From: the desk\n{ADVISORY}"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(advisory(&bytes).unwrap().value, advisory(ADVISORY).unwrap().value);
    }
}

#[test]
fn what_cannot_be_taken_is_named() {
    for (from, to, said) in [
        ("ATCSCC", "", "is not an advisory"),
        ("12/31/2030", "31/12/2030", "line 1: the title"),
        ("PROPOSED GROUND DELAY", "AIRSPACE FLOW", "is about \"AIRSPACE FLOW PROGRAM\""),
        ("ELEMENT: SFO", "ELEMENT: OAK", "line 2: CTL ELEMENT: \"OAK\" is not SFO"),
        ("31/2330Z", "31/2530Z", "line 4: ARRIVALS ESTIMATED FOR"),
        ("31/2330Z", "31/1930Z", "begins before the program does"),
        ("0/30/36", "30/0", "the last rate goes on"),
        ("ANTICIPATED PROGRAM RATE", "RATE", "has no line PROGRAM RATE"),
        ("ADL TIME: 2210Z", "PROGRAM RATE: 9", "differs from line 3"),
        ("ALL CONTIGUOUS US DEP", "JETS ONLY", "\"JETS ONLY\" is not ALL CONTIGUOUS"),
        ("CYVR", "CYVR VANCOUVER", "\"VANCOUVER\", which is no airport"),
        ("SIGNATURE", ADVISORY, "line 15: a second advisory"),
    ] {
        assert_says(&advisory(ADVISORY.replace(from, to)).unwrap_err(), said);
    }
}

fn some<T: std::str::FromStr<Err: std::fmt::Debug>>(rng: &mut Rng, words: &str) -> Vec<T> {
    let chosen = words.split(' ').filter(|_| rng.u8(..3) == 0);
    chosen.map(|word| word.parse().unwrap()).collect()
}

fn coverage(rng: &mut Rng) -> Coverage {
    // Zurich looks like a centre, and the last has no position.
    let mut scope = Scope::of_origins(some(rng, "ATL YYZ ZRH YUL X9Z"));
    scope.distance = (rng.u8(..3) == 0).then(|| rng.u32(..3000));
    scope.centres = some(rng, "ZNY ZDC");
    if !scope.centres.is_empty() {
        scope.centre_airports = vec!["JFK".parse().unwrap()];
        scope.label = rng.choice(["", "ALL+CZY_AP", "2nd Tier"]).unwrap().to_owned();
    }
    scope.contiguous_us = rng.u8(..4) == 0;
    let mut coverage = Coverage::default();
    coverage.scope = Some(scope);
    coverage.centre = some(rng, "ZOA").pop();
    coverage
}

fn order(rng: &mut Rng, airport: Airport, now: Minute) -> Order {
    let texts = ["", "FOG", "ARR: 31  DEP: 4, é", "SIGNATURE: none", "=1+1"];
    let [condition, comment] = [(); 2].map(|()| rng.choice(texts).unwrap().to_owned());
    let remarks = Remarks { condition, comment };
    let rates = Rates::new((0..rng.u8(..4)).map(|_| rng.u32(..40)).chain([12])).unwrap();
    let (start, end) = (now + rng.i32(-100..600), now + rng.i32(600..3000));
    match rng.u8(..10) {
        0..=1 => {
            let (settings, exemptions) = Default::default();
            let issue = Issue { start, end, rates, reserve: 0, settings, exemptions, remarks };
            Order::Issue(airport, issue, Default::default(), coverage(rng))
        }
        2..=5 => {
            let from = rng.choice([None, Some(start), Some(end + 90)]).unwrap();
            let revision = Revision { end: Some(end), rates: Some(rates), from, remarks, ..Default::default() };
            Order::Revise(airport, revision, coverage(rng))
        }
        6..=7 => {
            let mut terms = StopTerms::default();
            (terms.until, terms.coverage, terms.remarks) = (end, coverage(rng), remarks);
            terms.replacing = if rng.bool() { Replacing::Nothing } else { Replacing::SameOrAll };
            Order::Stop(airport, terms)
        }
        _ => Order::End(airport, rng.choice([Ending::Purge, Ending::Stop(1)]).unwrap(), remarks.comment),
    }
}

/// Without what the text leaves to others: figures, and the airports of its centres. Origins may come in another order.
fn terms_of(mut bulletin: Bulletin) -> Bulletin {
    bulletin.figures = None;
    let scope = match &mut bulletin.subject {
        Subject::Program(terms) | Subject::Proposal(terms) => &mut terms.scope,
        Subject::Stop(stop) | Subject::Lift(stop) => &mut stop.scope,
        _ => return bulletin,
    };
    scope.centre_airports.clear();
    scope.origins.sort();
    bulletin
}

/// From when an advisory's rates begin, or it is issued, they are the program's.
fn assert_gives_the_rates(bulletin: &Bulletin, board: &Board) {
    let Subject::Program(terms) = &bulletin.subject else { return };
    for minutes in (bulletin.time - terms.rates_from).max(0)..3000 {
        assert_eq!(
            terms.rates.at(minutes as usize / 60),
            board.timetable().unwrap().rate_at(terms.rates_from + minutes)
        );
    }
}

#[test]
fn what_is_written_reads_back_to_the_same_terms() {
    let (airport, mut kinds) = ("SFO".parse().unwrap(), std::collections::HashSet::new());
    let flights = schedule(OURS, "").unwrap().value.iter().map(|row| row.flight).collect();
    let load = Order::Command(slotbook_engine::Command::Operator(OperatorCommand::Load(flights)));
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut now =
            "2030-12-01T00:00Z".parse::<Minute>().unwrap() + 1440 * rng.choice([28, 29, 30, 31, 87, 88]).unwrap();
        let mut state = load.decide(&State::default(), now).unwrap().state;
        for number in 1..25 {
            now = now + rng.i32(0..100);
            let Ok(decision) = order(&mut rng, airport, now).decide(&state, now) else { continue };
            let (before, after) = (state.board(airport).unwrap(), decision.state.board(airport).unwrap());
            let occasion = Occasion::new(before, after, now, &decision.effects);
            let issued = occasion.acts().into_iter().filter_map(|act| occasion.bulletin(act, number));
            for written in issued.chain(occasion.proposal(number)) {
                let read = advisory(written.to_string()).unwrap_or_else(|why| panic!("{why}\n{written}")).value;
                assert_gives_the_rates(&read, after);
                kinds.insert(std::mem::discriminant(&read.subject));
                assert_eq!(terms_of(read), terms_of(written), "seed {seed}");
            }
            state = decision.state;
        }
    }
    assert_eq!(kinds.len(), 5);
}

#[test]
fn a_stop_that_is_moved_to_another_day_never_grows() {
    let text = "ATCSCC ADVZY 001 SFO 05/20/2026 CDM GROUND STOP\nGROUND STOP PERIOD: 20/1500Z - 20/1600Z\nDEP FACILITIES INCLUDED: (ALL)";
    let until = |now: &str| match advisory(text).unwrap().value.moved_to(now.parse().unwrap()).subject {
        Subject::Stop(stop) => stop.until.to_string(),
        other => panic!("{other:?}"),
    };
    assert_eq!([until("2031-03-09T15:20Z"), until("2031-03-09T20:30Z")], ["2031-03-09T16:00Z", "2031-03-09T21:30Z"]);
}
