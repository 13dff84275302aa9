//! A program's scope. From SFO it is 293 nautical miles to LAX, 839 to DEN and 2,242 to JFK.

use slotbook_engine::Position;
use slotbook_engine::report::Figures;

use crate::script::{Script, play};
use crate::words::parse;

fn four() -> Script {
    play("schedule A1 12:00 from LAX, B1 12:00 from DEN, C1 12:00 from LAX, D1 12:01 from JFK")
}

#[test]
fn distances_are_along_the_great_circle() {
    let miles = |from, to| Position::of(parse(from)).unwrap().miles_to(Position::of(parse(to)).unwrap());
    // Published distances are in statute miles, and allow for the earth's flattening.
    for (from, to, published) in [("LAX", "SFO", 337.0), ("SFO", "JFK", 2586.0), ("HNL", "SFO", 2398.0)] {
        let statute = f64::from(miles(from, to)) * 1852.0 / 1609.344;
        assert!((statute / published - 1.0).abs() < 0.005, "{from} to {to}: {statute}");
    }
    let is_contiguous = |code| Position::of(parse(code)).unwrap().in_contiguous_us;
    assert_eq!(["EYW", "BLI", "SJU", "ANC", "YYZ"].map(is_contiguous), [true, true, false, false, false]);
}

#[test]
fn flights_from_outside_keep_their_times_and_the_limit_is_inside() {
    four().then("issue 12:00-13:59 rate 6 within 293 \n --- 12:00 B1  12:01 D1  12:20 A1  12:30 C1");
    four().then("issue 12:00-13:59 rate 6 within 292 \n --- 12:00 A1  12:00 B1  12:00 C1  12:01 D1");
    four().then("issue 12:00-13:59 rate 6 centre JFK only DEN \n --- 12:00 A1  12:00 C1  12:20 B1  12:30 D1");
}

#[test]
fn it_reaches_pop_ups_from_origins_that_the_airport_never_had() {
    four().then(
        "issue 12:00-13:59 rate 6 within 500
         schedule N1 12:05 from BOS, N2 12:05 from SAN, N3 12:05 from ZZZ9
         expect notes: origins whose position is not known count as within the distance: ZZZ9
         --- 12:00 B1  12:01 D1  12:05 N1  12:20 A1  12:30 C1  12:50 N2  13:00 N3
         expect exempt N1: true",
    );
}

#[test]
fn a_place_that_is_not_known_is_named() {
    play(
        "schedule A1 12:00 from ZZZ9
         issue 12:00-13:59 rate 6 within 500
         expect notes: origins whose position is not known count as within the distance: ZZZ9
         airport ZZZ8
         issue 12:00-13:59 rate 6 within 500 => NotFound the position of ZZZ8",
    );
}

#[test]
fn a_narrower_scope_gives_delay_back_and_a_wider_one_shares_it_by_schedule() {
    four().then(
        "issue 12:00-13:59 rate 6
         --- 12:00 A1  12:10 B1  12:20 C1  12:30 D1
         revise within 1000
         --- 12:00 A1  12:01 D1  12:20 B1  12:30 C1
         expect exempt D1: true
         revise everywhere
         --- 12:00 A1  12:10 B1  12:20 C1  12:30 D1
         expect exempt D1: false",
    );
}

#[test]
fn a_flight_that_is_freed_still_gets_its_notice() {
    four().then("issue 12:00-13:59 rate 6 \n clock 10:50 \n revise within 1000 \n expect lands D1: 12:20");
}

#[test]
fn a_later_end_takes_in_new_flights_by_the_scope_and_the_next_program_starts_without_one() {
    play(
        "schedule A1 12:00 from LAX, B1 13:01 from JFK, C1 13:01 from LAX
         issue 12:00-12:59 rate 2 within 500
         revise end 13:59
         --- 12:00 A1  13:01 B1  14:00 C1
         purge
         issue 12:00-13:59 rate 2
         --- 12:00 A1  13:30 B1  14:00 C1",
    );
}

#[test]
fn the_average_leaves_out_exempt_and_cancelled_flights_even_after_the_end() {
    let flights = "schedule A1 12:00 from JFK, B1 12:00 block 200, C1 12:00, D1 12:00 cancelled, E1 12:00";
    let issued = play(flights).then("clock 9:00 \n issue 12:00-13:59 rate 6 exempt-origin JFK");
    for script in [issued.then("--- 12:00 B1  12:00 A1  12:20 C1  12:30 open(D)  12:40 E1"), issued.then("clock 15:00")]
    {
        let figures = Figures::of_program(script.outlook());
        assert_eq!((figures.exempt(), figures.controlled.mean(), figures.all.mean()), (2, 30.0, 15.0));
    }
    let reported = issued.then("clock 11:20 \n C: departed C1");
    assert_eq!(Figures::of_program(reported.outlook()).exempt(), 2);
}

#[test]
fn a_wider_scope_leaves_the_exemptions_that_the_operator_gave() {
    for exempting in ["within 1000 exempt D1", "within 1000 \n exempt D1", "exempt-origin JFK \n revise within 1000"] {
        four().then(&format!("issue 12:00-13:59 rate 6 {exempting} \n revise everywhere \n expect lands D1: 12:01"));
    }
}
