//! `promises::check` rejects events that the rules would never write.

use slotbook_engine::{
    BoardEvent, Cause, Closure, Code, Command, Control, Event, Occupant, OperatorCommand, Order, Placement, Slot,
    promises,
};

use crate::script::{Script, play};
use crate::words::parse;

/// Slots by index, each given to the named flight, or with `""` to nobody.
fn placed(script: &Script, cause: Cause, control: Control, seats: &[(u32, &str)]) -> BoardEvent {
    let board = script.board();
    let place = |&(index, name): &(u32, &str)| {
        let flight = (!name.is_empty()).then(|| script.id(name));
        let slot = board.slots()[index as usize];
        let occupant = flight.map(|flight| Occupant { flight, control, rationed: slot.time });
        let open = flight.is_some_and(|id| !board.flight(id).active());
        Placement { index, slot: Slot { occupant, ..slot }, was: flight.map(|id| board.landing(id)), open }
    };
    BoardEvent::Placed { cause, count: board.slots().len() as u32, slots: seats.iter().map(place).collect() }
}

fn swap_first_two(script: &Script, cause: Cause, control: Control) -> BoardEvent {
    placed(script, cause, control, &[(0, "B1"), (1, "A1")])
}

fn verdict(script: &Script, event: BoardEvent) -> String {
    match promises::check(&script.exchange.state, &Event::Board(script.words.airport, event)) {
        Ok(()) => "kept".to_owned(),
        Err(refusal) => {
            assert_eq!(refusal.code, Code::BrokenPromise);
            refusal.message
        }
    }
}

#[test]
fn a_flight_has_exactly_one_slot() {
    let base = play("base");
    let forge = |cause, seats: &[_]| verdict(&base, placed(&base, cause, Control::Rationed, seats));
    assert_eq!(forge(Cause::Revision, &[(3, "A1")]), "a flight has two slots");
    assert_eq!(forge(Cause::Revision, &[(3, "A1"), (3, "B1")]), "the slot list has a gap or a repeat");
    assert_eq!(forge(Cause::GroundStop, &[(0, "")]), "a flight lost its slot");
}

#[test]
fn an_exchange_gives_no_airline_another_slot() {
    let base = play("base \n schedule A2 15:00");
    let mut event = placed(&base, Cause::Trade, Control::Scs, &[(3, "A2")]);
    if let BoardEvent::Placed { slots, .. } = &mut event {
        slots[0].was = None;
    }
    assert_eq!(verdict(&base, event), "an exchange changed how many slots an airline owns");
}

#[test]
fn a_trade_neither_makes_a_slot_nor_takes_an_unassigned_one() {
    let base = play("base");
    let grab = placed(&base, Cause::Trade, Control::Bundle, &[(2, ""), (3, "C1")]);
    let mut retime = placed(&base, Cause::Substitution, Control::Substitution, &[(2, "C1")]);
    if let BoardEvent::Placed { slots, .. } = &mut retime {
        slots[0].slot.time = base.words.time("12:11");
    }
    for event in [grab, retime] {
        assert_eq!(verdict(&base, event), "a trade changed more than who is in which slot");
    }
}

#[test]
fn no_move_is_to_a_slot_that_the_flight_cannot_make() {
    let swap = |script: &Script| verdict(script, swap_first_two(script, Cause::Trade, Control::Bundle));
    assert_eq!(swap(&play("base")), "kept");
    assert_eq!(swap(&play("base \n B: earliest B1 12:01")), "B1 cannot make its new slot");
    assert_eq!(swap(&play("base \n A: cancel A1 \n clock 11:01")), "B1 cannot make its new slot");
    assert_eq!(swap(&play("base \n A: cancel A1 \n stop 11:05")), "B1 cannot make its new slot");
    assert_eq!(swap(&play("base \n clock 11:11")), "B1 moved after it departed");
}

#[test]
fn only_the_authority_delays_a_flight_unasked() {
    let base = play("base");
    assert_eq!(verdict(&base, swap_first_two(&base, Cause::Revision, Control::Rationed)), "kept");
    for (cause, control) in
        [(Cause::Trade, Control::Bridge), (Cause::Compression, Control::Late), (Cause::PopUp, Control::PopUp)]
    {
        let expected = "A1 moved to 2015-01-02T12:10Z without its airline's consent";
        assert_eq!(verdict(&base, swap_first_two(&base, cause, control)), expected);
    }
}

#[test]
fn a_flight_moves_up_unasked_only_if_it_can_use_the_slot() {
    for obstacle in ["B: set B1 pinned on", "B: set B1 bridging off", "exempt B1", "clock 10:31"] {
        let script = play("base \n A: cancel A1").then(obstacle);
        let expected = "B1 moved to 2015-01-02T12:00Z without its airline's consent";
        assert_eq!(verdict(&script, swap_first_two(&script, Cause::Trade, Control::Bridge)), expected);
    }
}

#[test]
fn an_offer_is_not_executed_unless_every_leg_is_met() {
    let posted = play("base \n A: offer A1 13:00 until 11:00");
    let closed = |why| BoardEvent::OfferClosed { id: posted.words.offers[0], airline: parse("A"), why };
    assert_eq!(verdict(&posted, closed(Closure::Executed)), "an offer executed in part");
    assert_eq!(verdict(&posted, closed(Closure::Withdrawn)), "kept");
}

#[test]
fn a_board_that_cannot_follow_the_clock_holds_up_no_other() {
    let day = play(
        "base \n set compress-every 10 \n A: cancel A1
         airport OAK \n schedule D1 12:00, E1 12:00 \n issue 12:00-13:59 rate 6 compress-every 10 \n D: cancel D1",
    );
    let (broken, sound) = (parse("OAK"), parse("SFO"));
    let mut state = day.exchange.state.clone();
    // No rule can do this: E1 gets a second slot, so that Compression's result breaks a promise.
    let slots = state.board(broken).unwrap().slots();
    let twice = Placement { index: 2, slot: Slot { occupant: slots[1].occupant, ..slots[2] }, was: None, open: false };
    let placed = BoardEvent::Placed { cause: Cause::Snapshot, count: slots.len() as u32, slots: vec![twice] };
    state.apply(&Event::Board(broken, placed)).unwrap();

    let later = state.now + 60;
    for command in [Command::Tick, Command::Operator(OperatorCommand::SetClock(later))] {
        let now = if matches!(command, Command::Tick) { later } else { state.now };
        let decision = Order::from(command).decide(&state, now).unwrap();
        assert_eq!(decision.state.now, later);
        assert!(decision.state.board(broken) == state.board(broken));
        let board = decision.state.board(sound).unwrap();
        assert_eq!(board.carried(&board.slots()[0]).unwrap().call_sign, parse("B1"));
        assert!(matches!(&decision.faults[..], [fault] if fault.message.starts_with("OAK could not follow the clock")));
    }
}
