//! The promises, checked on whole boards before and after a command. It shares no rule with the engine's own check.

use std::collections::{BTreeMap, BTreeSet};

use slotbook_engine::{
    Action, Airline, AirlineCommand, Airport, Ask, Board, BoardEvent, Closure, Command, Event, Fact, Flight, FlightId,
    FlightName, Kind, Minute, Movement, OperatorCommand, Order, Program, Rates, Stage, State, Status,
};

/// `shifted` are the airports whose programs have been shifted off their rates.
pub(crate) fn entry(before: &State, order: &Order, events: &[Event], after: &State, shifted: &BTreeSet<Airport>) {
    let command = if let Order::Command(command) = order { Some(command) } else { None };
    for new in after.boards() {
        one_flight_to_a_slot(new, after.now);
        if !shifted.contains(&new.airport()) {
            slots_follow_the_rates(new, after.now);
        }
        nobody_leaves_in_a_stop(new, after.now);
        offers_still_make_sense(new, after.now);
        if let Ok(old) = before.board(new.airport()) {
            let step = Step { old, new, now: after.now, order, command, events };
            step.cancellations_were_asked_for();
            if before.now == after.now {
                old.flights().for_each(|(id, _)| step.whereabouts_follow_reports(id));
            }
            if old.live().is_some() && new.live().is_some() {
                step.airlines_keep_their_slots();
                old.flights().for_each(|(id, _)| step.move_was_allowed(id));
            }
        }
    }
    offers_executed_whole(before, events);
    let spreads = before.has_turns() || after.has_turns() || has_offers_across_airports(before);
    if let Some(declared) = order.airports(before).filter(|_| !spreads) {
        let strays = |event: &Event| matches!(event, Event::Board(airport, _) if !declared.contains(airport));
        assert!(!events.iter().any(strays), "a command changed an airport that it did not declare");
    }
}

fn has_offers_across_airports(state: &State) -> bool {
    let ids = |board: &Board| {
        Vec::from_iter(board.offers().map(|offer| offer.id).chain(board.flex_offers().map(|flex| flex.id)))
    };
    state.boards().flat_map(ids).any(|id| state.airports_of(id).len() > 1)
}

fn slot_time(board: &Board, id: FlightId) -> Option<Minute> {
    board.slots().iter().find(|slot| slot.flight() == Some(id)).map(|slot| slot.time)
}

fn late(board: &Board, flight: &Flight, time: Minute) -> bool {
    board.program().is_some_and(|program| flight.earliest - time > program.settings.grace)
}

/// Its departure as it is expected: a late flight's is not before it is ready, nor while it is told to wait.
fn leaves(board: &Board, id: FlightId) -> Minute {
    let (flight, lands) = (board.flight(id), board.landing(id));
    let lands = if late(board, flight, lands) { flight.free_landing() } else { lands };
    lands - flight.block()
}

fn gone(board: &Board, id: FlightId, now: Minute) -> bool {
    board.journey(id).is_some() || (!late(board, board.flight(id), board.landing(id)) && leaves(board, id) < now)
}

fn stopped(board: &Board, flight: &Flight, departure: Minute) -> bool {
    board.stops().iter().any(|stop| stop.scope.includes(flight.origin, board.airport()) && departure < stop.terms.until)
}

fn one_flight_to_a_slot(board: &Board, now: Minute) {
    assert!(board.slots().is_sorted_by_key(|slot| (slot.time, slot.rank)));
    let names: BTreeSet<_> = board.slots().iter().map(|slot| (slot.time, slot.rank)).collect();
    assert_eq!(names.len(), board.slots().len(), "two slots share a name");
    for (id, flight) in board.flights() {
        let seats: Vec<_> = (0..board.slots().len()).filter(|&at| board.slots()[at].flight() == Some(id)).collect();
        assert_eq!(seats, Vec::from_iter(board.seat(id)), "{}", flight.call_sign);
        let due = flight.active() && board.landing(id) >= now && board.live().is_some_and(|p| p.covers(flight));
        assert!(!due || seats.len() == 1, "{} has no slot", flight.call_sign);
        let far = !seats.is_empty() && board.live().is_some_and(|p| board.landing(id) - now > p.settings.hold_lapse);
        assert!(flight.status != Status::Held || far, "{}'s hold should have lapsed", flight.call_sign);
    }
}

/// The slots ahead are the ones that the rates give, with none missing and none extra.
fn slots_follow_the_rates(board: &Board, now: Minute) {
    let Some(program) = board.live() else { return };
    let within_capacity = board.slots().iter().filter(|slot| slot.kind != Kind::Extra);
    let mut ahead: Vec<_> = within_capacity.map(|slot| slot.due).filter(|&due| due >= now).collect();
    ahead.sort();
    let mut given = times_by_the_rates(board, program).into_iter().filter(|&time| time >= now);
    assert_eq!(ahead, given.by_ref().take(ahead.len()).collect::<Vec<_>>());
    assert!(given.next().unwrap() > program.end, "the slots stop before the end");
}

/// Well past the last slot.
fn times_by_the_rates(board: &Board, program: &Program) -> Vec<Minute> {
    let horizon = board.slots().iter().map(|slot| slot.due).max().unwrap_or_default().max(program.end) + 300;
    let hourly = |start: Minute, rates: &Rates| {
        let hours =
            (0..=(horizon - start).max(0) / 60).map(|hour| (start + 60 * hour, i32::from(rates.at(hour as usize))));
        Vec::from_iter(hours.flat_map(|(from, rate)| (0..rate).map(move |k| from + 60 * k / rate)))
    };
    let mut times = hourly(program.start, &program.rates);
    for change in board.timetable().unwrap().changes() {
        times.retain(|&time| time < change.since);
        times.extend(hourly(change.from, &change.rates).into_iter().filter(|&time| time >= change.since));
    }
    times
}

fn nobody_leaves_in_a_stop(board: &Board, now: Minute) {
    for (id, flight) in board.flights().filter(|&(id, flight)| flight.active() && !gone(board, id, now)) {
        let leaves = leaves(board, id);
        assert!(!stopped(board, flight, leaves), "{} leaves at {leaves}, in the stop", flight.call_sign);
    }
}

fn offers_still_make_sense(board: &Board, now: Minute) {
    assert!(board.live().is_some() || board.offers().len() + board.flex_offers().count() == 0);
    for offer in board.offers() {
        assert!(offer.until >= now, "an expired offer stands");
        for leg in &offer.legs {
            let (flight, time) = (board.flight(leg.flight), slot_time(board, leg.flight).unwrap());
            assert_eq!(flight.owner, offer.airline);
            let departed = flight.active() && gone(board, leg.flight, now);
            assert!(!departed, "an offer stands for {}, which has departed", flight.call_sign);
            if let Ask::Land(window) = leg.ask {
                assert!(flight.active() && !window.contains(time), "{}'s leg is moot", flight.call_sign);
            }
        }
    }
}

fn offers_executed_whole(before: &State, events: &[Event]) {
    let mut state = before.clone();
    for event in events {
        if let Event::Board(airport, BoardEvent::OfferClosed { id, why: Closure::Executed, .. }) = event {
            let board = state.board(*airport).unwrap();
            for leg in &board.offer(*id).unwrap().legs {
                match leg.ask {
                    Ask::Cancel => assert!(!board.flight(leg.flight).active()),
                    Ask::Land(window) => assert!(window.contains(slot_time(board, leg.flight).unwrap())),
                }
            }
        }
        state.apply(event).unwrap();
    }
}

struct Step<'a> {
    old: &'a Board,
    new: &'a Board,
    now: Minute,
    order: &'a Order,
    command: Option<&'a Command>,
    events: &'a [Event],
}

impl Step<'_> {
    fn rations(&self) -> bool {
        use OperatorCommand::*;
        matches!(self.command, Some(Command::Operator(Revise(..) | Stop { .. } | Lift(_))))
            || matches!(self.order, Order::Revise(..) | Order::Shift(..) | Order::Stop(..) | Order::End(..))
    }

    /// Whether the flight's airline names it in this command, or in an offer that executed.
    fn asked(&self, id: FlightId) -> bool {
        let flight = self.new.flight(id);
        let names = match self.order {
            Order::Cancel(name) | Order::Report(_, name, Movement::NotDeparted) => vec![*name],
            Order::Reload(rows) => rows.iter().map(|row| row.name()).collect(),
            Order::Rotations(rows, _) => rows.iter().map(|(row, _)| row.name()).collect(),
            Order::Command(Command::Airline(airline, _)) if *airline != flight.owner => Vec::new(),
            Order::Command(Command::Airline(_, AirlineCommand::Offer(offer))) => {
                offer.legs.iter().map(|leg| leg.flight).collect()
            }
            Order::Command(Command::Airline(_, AirlineCommand::Update(actions)))
            | Order::AutomaticUpdate(_, actions)
            | Order::UpdateKeepingTurns(_, actions) => {
                let other = |action: &Action| if let Action::Swap(_, other) = action { Some(*other) } else { None };
                actions.iter().map(Action::flight).chain(actions.iter().filter_map(other)).collect()
            }
            _ => Vec::new(),
        };
        let executed = |event: &Event| match event {
            Event::Board(_, BoardEvent::OfferClosed { id: offer, why: Closure::Executed, .. }) => {
                self.old.offer(*offer).is_some_and(|offer| offer.names(id))
            }
            _ => false,
        };
        names.iter().any(|&name| flight.key().fits(FlightName { departure: None, ..name }))
            || self.events.iter().any(executed)
    }

    fn flexed(&self, id: FlightId) -> bool {
        matches!(
            self.order,
            Order::Clear(_) | Order::ClearByPlan(..) | Order::Command(Command::Operator(OperatorCommand::Clear(..)))
        ) && self.old.flex_offers().any(|flex| flex.curve(id).is_some())
    }

    /// Whether its aircraft may have changed its times in this entry, and changed them back. [`crate::audit_turns`] has
    /// the rules for that.
    fn follows_an_aircraft(&self, id: FlightId) -> bool {
        let earliest_changed = |event: &Event| matches!(event, Event::Board(at, BoardEvent::Noted(noted, Fact::Earliest(_))) if (*at, *noted) == (self.new.airport(), id));
        let is_tied = |board: &Board| board.aircraft(id).turn.is_some() || board.times(id).ready.is_some();
        (is_tied(self.old) || is_tied(self.new)) && self.events.iter().any(earliest_changed)
    }

    fn cancellations_were_asked_for(&self) {
        for (id, flight) in self.old.flights().filter(|(id, old)| old.active() != self.new.flight(*id).active()) {
            assert!(self.asked(id), "{} was cancelled or reinstated unasked", flight.call_sign);
        }
    }

    /// While the clock stands, only a report sends a flight off or brings it back. Nobody is hurried without notice.
    fn whereabouts_follow_reports(&self, id: FlightId) {
        let (flight, name) = (self.new.flight(id), self.new.flight(id).call_sign);
        let reported = matches!(self.order, Order::Report(_, named, _) if named.call_sign == name);
        if reported || !flight.active() {
            return;
        }
        let (was, is) = (leaves(self.old, id), leaves(self.new, id));
        if !self.old.flight(id).active() || !gone(self.old, id, self.now) {
            assert!(!gone(self.new, id, self.now), "{name} was on the ground, and now left at {is}");
            let notice = self.new.program().map_or(30, |program| program.settings.notice);
            let ready = is.max(flight.earliest - flight.block());
            let hurried = ready < was && ready - self.now < notice;
            let is_its_own_doing = self.asked(id) || self.follows_an_aircraft(id);
            assert!(!hurried || is_its_own_doing, "{name} was to leave at {was}, and now at {is}");
        } else {
            let for_good = self.old.journey(id).is_some_and(|journey| journey.stage != Stage::Inferred);
            assert!(
                gone(self.new, id, self.now) || ((self.asked(id) || self.follows_an_aircraft(id)) && !for_good),
                "{name} came back"
            );
        }
    }

    fn airlines_keep_their_slots(&self) {
        if matches!(
            self.command,
            Some(Command::Operator(OperatorCommand::Revise(..) | OperatorCommand::SetAirline(..)))
        ) || matches!(self.order, Order::Revise(..))
        {
            return;
        }
        let owned = |board: &Board| {
            let mut counts = BTreeMap::<Airline, usize>::new();
            let flights = board.slots().iter().filter_map(|slot| slot.flight());
            for id in flights.filter(|&id| slot_time(self.old, id).is_some()) {
                *counts.entry(board.flight(id).owner).or_default() += 1;
            }
            counts
        };
        assert_eq!(owned(self.old), owned(self.new));
    }

    fn move_was_allowed(&self, id: FlightId) {
        let (was, flight) = (self.old.flight(id), self.new.flight(id));
        let (Some(from), Some(to)) = (slot_time(self.old, id), slot_time(self.new, id)) else { return };
        let (name, leaves) = (flight.call_sign, to - flight.block());
        let kind = |board: &Board| board.slots()[board.seat(id).unwrap()].kind;
        assert_eq!(kind(self.old), kind(self.new), "{name} changed its kind of slot");
        if from == to || !flight.active() {
            return;
        }
        assert!(self.new.journey(id).is_none(), "{name} moved in the air");
        assert!(
            to >= flight.earliest || self.asked(id) || self.follows_an_aircraft(id),
            "{name} lands before its earliest time"
        );
        assert!(leaves >= self.now && !stopped(self.new, flight, leaves), "{name} cannot leave at {leaves}");
        if self.asked(id) {
            return;
        }
        let was_late = late(self.new, flight, from) || self.follows_an_aircraft(id);
        assert!(was_late || from - flight.block() >= self.now, "{name} moved after it departed");
        if self.flexed(id) {
            assert!(leaves - self.now >= self.new.program().unwrap().settings.notice, "{name} had too little notice");
            return;
        }
        if to > from {
            assert!(was_late || self.rations(), "{name} was delayed without consent");
        } else {
            assert!(leaves - self.now >= self.new.program().unwrap().settings.notice, "{name} had too little notice");
            let is_outside = !self.new.scope().includes(flight.origin, self.new.airport());
            let keeps_its_time = was.exempt && flight.exempt && !(is_outside && self.rations());
            assert!(!(flight.preferences.pinned || keeps_its_time), "{name} was to stay");
        }
    }
}
