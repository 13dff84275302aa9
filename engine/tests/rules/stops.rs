//! Several ground stops at one airport, and stops with a scope.

use slotbook_engine::report::{Compliance, Counted, Figures, held_by};

use crate::script::{Script, play};

fn stopped() -> Script {
    play("schedule A1 12:00 from ATL, B1 12:00 from DCA, C1 12:00 from ORD \n clock 10:00 \n stop 11:30 from ATL,DCA")
}

#[test]
fn a_second_stop_says_whom_it_frees() {
    stopped().then(
        "stop 11:45 from ORD
         expect notes: this replaces the stop for flights from ATL, DCA until 11:30Z, and so frees ATL, DCA; with --add, both would stand
         expect lands A1: 12:00 uncontrolled
         expect lands C1: 12:45 uncontrolled",
    );
}

#[test]
fn added_stops_each_have_their_own_end_and_the_later_binds() {
    let both = stopped().then(
        "stop 11:45 from ORD,DCA add
         expect stops: 1 flights from ATL, DCA until 11:30Z, 2 flights from ORD, DCA until 11:45Z
         expect lands A1: 12:30 uncontrolled
         expect lands B1: 12:45 uncontrolled
         stop 11:50 from DCA,ORD add => NotNow stop 2 already holds
         lift 3 => NotFound",
    );
    // A client of the first release is told of the one that ends last.
    assert_eq!(both.board().stop(), Some(&both.board().stops()[1].terms));
    both.then("lift 2 \n expect lands B1: 12:30 uncontrolled \n expect lands C1: 12:00 uncontrolled");
    both.then("stop 11:55 from DCA,ATL \n expect lands A1: 12:55 uncontrolled \n expect lands C1: 12:45 uncontrolled");
    both.then("clock 11:35 \n expect stops: 2 flights from ORD, DCA until 11:45Z \n B: departed B1 => NotNow inside a ground stop");
    both.then("clock 11:35 \n A: departed A1 11:29 => NotNow inside a ground stop \n A: departed A1 11:31");
    both.then("lift \n expect stops: none");
    both.then("stop 11:10 from SEA \n expect stops: 1 flights from SEA until 11:10Z");
}

#[test]
fn a_program_is_rationed_around_them_all() {
    stopped().then(
        "issue 12:00-13:59 rate 6
         stop 11:55 from ORD add
         --- 12:30 A1  12:40 B1  13:00 C1
         lift 1
         --- 12:00 A1  12:10 B1  13:00 C1",
    );
}

#[test]
fn an_area_holds_pop_ups_from_new_origins_and_nobody_else() {
    play(
        "schedule A1 12:00 from JFK
         clock 10:00
         stop 11:30 within 500
         expect lands A1: 12:00 uncontrolled
         schedule N1 12:00 from SAN, N2 12:00 from BOS
         expect lands N1: 12:30 uncontrolled
         expect lands N2: 12:00 uncontrolled
         stop 11:40 from SAN
         expect stops: 1 flights from within 500 NM until 11:40Z",
    );
}

#[test]
fn there_is_a_limit_to_their_number() {
    let many: String = (1..16).map(|miles| format!("stop 11:30 within {miles} add\n")).collect();
    stopped().then(&many).then("stop 11:30 within 99 add => Limit 16 ground stops");
}

#[test]
fn a_report_has_the_flights_that_it_held_and_how_they_left() {
    let in_force = stopped().then("schedule D1 12:40 from ATL");
    let end = in_force.then("clock 11:40 \n departed A1 11:20 \n B: departed B1 11:35");
    let flights = Counted::of_stop(&in_force.board().stops()[0], in_force.outlook(), end.outlook());
    let (figures, compliance) = (Figures::of(&flights), Compliance::of(&flights));
    assert_eq!((figures.all.flights, figures.all.total), (2, 20 + 35));
    assert_eq!((compliance.complied, compliance.early, compliance.late), (1, 1, 0));
}

#[test]
fn under_a_program_it_holds_only_those_whose_slots_it_catches() {
    let held = |script: &Script| {
        let flights = held_by(&script.board().stops()[0], script.outlook());
        Vec::from_iter(flights.into_iter().map(|id| script.board().flight(id).call_sign.to_string())).join(" ")
    };
    let stopped = play("schedule A1 12:00, B1 12:00, C1 12:00 \n issue 12:00-13:59 rate 2 \n stop 11:10");
    assert_eq!(held(&stopped), "A1");
    assert_eq!(held(&stopped.then("schedule N1 12:05 \n stop 11:40")), "A1 N1");
}

#[test]
fn flights_from_outside_a_programs_scope_get_their_times_back_with_a_lift() {
    play(
        "schedule A1 12:00 from LAX, B1 12:05 from JFK
         issue 12:00-13:59 rate 6 within 500
         exempt B1
         stop 11:30
         --- 12:30 A1  12:40 B1
         lift
         --- 12:00 A1  12:05 B1
         revise everywhere
         expect exempt B1: true",
    );
}

#[test]
fn so_do_those_whose_aircraft_the_stop_had_made_late() {
    play(
        "rotations A1 12:00 tail N1, A2 13:40 from SFO to PHL tail N1, A3 15:20 tail N1
         issue 12:00-15:59 rate 6 within 500
         stop 14:00
         compress
         expect lands A3: 18:10
         lift
         --- 12:00 A1  15:20 A3",
    );
}

#[test]
fn one_that_is_shortened_lifted_or_replaced_answers_only_for_what_it_did() {
    let long = play("schedule A1 12:00 from ATL, B1 15:00 from ATL \n clock 10:00 \n stop 16:00 from ATL");
    let shortened = long.then("stop 11:30 from ATL");
    assert_eq!(held_by(&shortened.board().stops()[0], shortened.outlook()), [shortened.id("A1")]);
    let delays_after = |command| {
        let (in_force, ended) = (long.then("clock 11:20"), long.words.time("11:20"));
        let after = in_force.then(command);
        let flights = Counted::of_past_stop(&long.board().stops()[0], in_force.outlook(), after.outlook(), ended);
        Vec::from_iter(flights.iter().map(|flight| flight.delay))
    };
    assert_eq!((delays_after("lift"), delays_after("stop 18:00")), (vec![20 + 30], vec![20]));
}

#[test]
fn a_late_flight_over_capacity_gets_its_notice_when_a_stop_is_shortened() {
    play(
        "schedule B1 12:00
         issue 12:00-12:59 rate 1 popup-limit 0
         schedule N1 12:00
         --- 12:00 B1  12:00x N1
         clock 11:05
         stop 13:00
         GENAV: earliest N1 12:10
         stop 11:10
         expect flight N1: on the ground 11:35-12:35",
    );
}
