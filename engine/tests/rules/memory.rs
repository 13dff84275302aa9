//! An exchange that is full forgets flights that landed long ago. Too large for a script's audit.

use slotbook_engine::limits::{DAY, MAX_FLIGHTS};
use slotbook_engine::{
    Code, Command, FlightRef, Minute, Movement, OperatorCommand, Order, Reporter, Scheduled, Stage, State, decide,
};

use crate::words::parse;

const LOADS: usize = 4;

fn load(carrier: &str, departure: Minute, count: usize) -> Command {
    let row = |number| Scheduled {
        call_sign: parse(&format!("{carrier}{number}")),
        carrier: parse(carrier),
        origin: parse("PHL"),
        destination: parse("SFO"),
        departure,
        arrival: departure + 60,
        cancelled: false,
    };
    Command::Operator(OperatorCommand::Load((0..count).map(row).collect()))
}

#[test]
fn old_flights_make_room_for_new_ones() {
    let start: Minute = parse("2015-01-02T12:00Z");
    let day = |state: State, (carrier, day): (&str, i32)| {
        decide(&state, &load(carrier, start + day * DAY, MAX_FLIGHTS / LOADS), start).unwrap().state
    };
    let full = ["A", "B", "C", "D"].into_iter().zip(0..).fold(State::default(), day);
    let more = load("E", start + 5 * DAY, 1);
    assert_eq!(decide(&full, &more, start + 2 * DAY).unwrap_err().code, Code::Limit);

    let after = decide(&full, &more, start + 3 * DAY).unwrap().state;
    let board = after.board(parse("SFO")).unwrap();
    assert_eq!(board.flights().len(), MAX_FLIGHTS - MAX_FLIGHTS / LOADS + 1);
    assert_eq!(after.find(parse("A7")).unwrap_err().code, Code::NotFound);
    for name in ["B7", "E0"] {
        assert_eq!(board.flight(after.find(parse(name)).unwrap().1).call_sign, parse(name));
    }
    let mut restored = State::default();
    after.snapshot().for_each(|event| restored.apply(&event).unwrap());
    restored.sequence = after.sequence;
    assert!(restored == after);
}

#[test]
fn what_is_known_of_a_flight_follows_it_when_its_board_forgets_others() {
    let start: Minute = parse("2015-01-02T12:00Z");
    let now = start + 3 * DAY;
    let obey = |state: &State, order: Order| order.decide(state, now).unwrap().state;
    let mut state = obey(&State::default(), load("A", start, MAX_FLIGHTS / LOADS).into());
    for carrier in ["B", "C", "D"] {
        state = obey(&state, load(carrier, now - 10, MAX_FLIGHTS / LOADS).into());
    }
    state = obey(&state, Order::Report(Reporter::Operator, parse("A7"), Movement::Landed(Some(start + 60))));
    state = obey(&state, Order::Report(Reporter::Operator, parse("C7"), Movement::Departed(None)));
    state = obey(&state, load("E", now + DAY, 1).into());

    let board = state.board(parse("SFO")).unwrap();
    let journeys = board.flights().filter_map(|(id, flight)| Some((flight.call_sign, board.journey(id)?.stage)));
    assert_eq!(journeys.collect::<Vec<_>>(), [(parse("C7"), Stage::Departed)]);
}

#[test]
fn forgetting_a_flight_unties_the_next_one_and_no_other() {
    let start: Minute = parse("2015-01-02T12:00Z");
    let now = start + 3 * DAY;
    let obey = |state: &State, order: Order| order.decide(state, now).unwrap().state;
    let leg = |name, [origin, destination]: [&str; 2], departure| {
        let (call_sign, carrier) = (parse(name), parse("T"));
        let (origin, destination) = (parse(origin), parse(destination));
        let row =
            Scheduled { call_sign, carrier, origin, destination, departure, arrival: departure + 60, cancelled: false };
        (row, Some(parse("N1")))
    };
    let mut state = obey(&State::default(), load("A", start, MAX_FLIGHTS / LOADS - 3).into());
    let legs = vec![
        leg("T1", ["PHL", "SFO"], start),
        leg("T2", ["SFO", "ORD"], now + 60),
        leg("T3", ["ORD", "SFO"], now + 160),
    ];
    state = obey(&state, Order::Rotations(legs, None));
    for carrier in ["B", "C", "D", "E"] {
        state = obey(&state, load(carrier, now, if carrier == "E" { 1 } else { MAX_FLIGHTS / LOADS }).into());
    }

    let (airport, id) = state.find(parse("T2")).unwrap();
    assert_eq!(state.board(airport).unwrap().aircraft(id).turn, None);
    let rotation = state.rotation(FlightRef::new(airport, id));
    assert_eq!(Vec::from_iter(rotation.iter().map(|&leg| state.flight(leg).call_sign)), [parse("T2"), parse("T3")]);
}
