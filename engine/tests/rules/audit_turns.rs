//! The rules of aircraft, checked on whole states before and after an order. It shares no rule with the engine.

use std::collections::{BTreeMap, BTreeSet};

use slotbook_engine::{
    Action, AirlineCommand, Airport, BoardEvent, Cause, Closure, Command, Event, Fact, FlightKey, FlightRef, Minute,
    OfferId, OperatorCommand, Order, State,
};

pub(crate) fn entry(before: &State, order: &Order, events: &[Event], after: &State) {
    offers_stand_whole(before, events, after);
    for (airport, _) in
        events.iter().filter_map(placed).filter(|(_, cause)| matches!(cause, Cause::Trade | Cause::Clearing))
    {
        let program = after.board(airport).unwrap().program().unwrap();
        assert!(program.settings.trading, "a trade at {airport}, which has trading off");
    }
    let now = Network::of(after);
    now.turns_are_sound();
    now.flights_wait_for_their_aircraft();

    let then = Network::of(before);
    let causes: Vec<_> = events.iter().filter_map(placed).collect();
    let only = |wanted: &[Cause]| !causes.is_empty() && causes.iter().all(|(_, cause)| wanted.contains(cause));
    let only_moves = |actions: &[Action]| actions.iter().all(|act| matches!(act, Action::Move(..) | Action::Swap(..)));
    let is_market = matches!(
        order,
        Order::Clear(_)
            | Order::Command(
                Command::Operator(OperatorCommand::Clear(..)) | Command::Airline(_, AirlineCommand::Offer(_))
            )
    );
    let is_careful = matches!(order, Order::UpdateKeepingTurns(_, actions) if only_moves(actions));
    // A cancellation may untie a flight that has been late for so long that it can no longer make its stated time.
    let cancels = events.iter().any(|event| matches!(event, Event::Board(_, BoardEvent::Noted(_, Fact::Cancelled))));
    if (is_market || is_careful) && !cancels && only(&[Cause::Trade, Cause::Clearing, Cause::Substitution]) {
        for (&key, &flight) in &now.flights {
            let (old, new) = (then.minutes_missed(flight), now.minutes_missed(flight));
            assert!(new <= old, "{} missed its slot by {old} minutes, and now by {new}", key.call_sign);
        }
    }
    let airports: BTreeSet<_> = causes.iter().map(|(airport, _)| airport).collect();
    if only(&[Cause::Compression]) && airports.len() == 1 && before.now == after.now {
        for (&key, &flight) in then.flights.iter().filter(|(key, flight)| now.flights.get(key) == Some(flight)) {
            let moved_up = after.slot_time(flight).is_some() && after.slot_time(flight) < before.slot_time(flight);
            assert!(!moved_up || now.minutes_missed(flight) == 0, "{} moved up ahead of its aircraft", key.call_sign);
        }
    }
}

fn placed(event: &Event) -> Option<(Airport, Cause)> {
    if let Event::Board(airport, BoardEvent::Placed { cause, .. }) = event { Some((*airport, *cause)) } else { None }
}

/// An offer is posted, stands and closes at all its airports or at none, and for one reason.
fn offers_stand_whole(before: &State, events: &[Event], after: &State) {
    let parts = |state: &State| {
        let mut parts = BTreeMap::<OfferId, Vec<_>>::new();
        for board in state.boards() {
            let ids = board.offers().map(|offer| offer.id).chain(board.flex_offers().map(|flex| flex.id));
            ids.for_each(|id| parts.entry(id).or_default().push(board.airport()));
        }
        parts
    };
    let old = parts(before);
    for (id, airports) in parts(after) {
        assert!(old.get(&id).is_none_or(|old| *old == airports), "offer {} stands in part", id.0);
        assert_eq!(after.airports_of(id), airports);
    }
    let mut reasons = BTreeMap::<OfferId, Closure>::new();
    for event in events {
        if let Event::Board(_, BoardEvent::OfferClosed { id, why, .. }) = event {
            assert_eq!(reasons.entry(*id).or_insert(*why), why, "offer {} closed for two reasons", id.0);
        }
    }
}

struct Network<'a> {
    state: &'a State,
    flights: BTreeMap<FlightKey, FlightRef>,
}

impl<'a> Network<'a> {
    fn of(state: &'a State) -> Network<'a> {
        let mut flights = BTreeMap::new();
        for board in state.boards() {
            flights.extend(board.flights().map(|(id, flight)| (flight.key(), FlightRef::new(board.airport(), id))));
        }
        Network { state, flights }
    }

    fn inbound(&self, flight: FlightRef) -> Option<(FlightRef, i32)> {
        let turn = self.state.board(flight.airport).ok()?.aircraft(flight.id).turn?;
        Some((self.flights[&turn.inbound], turn.minutes))
    }

    fn ready(&self, flight: FlightRef) -> Option<Minute> {
        let (inbound, minutes) = self.inbound(flight)?;
        Some(self.state.expected_landing(inbound) + minutes + self.state.flight(flight).block())
    }

    fn minutes_missed(&self, flight: FlightRef) -> i32 {
        let Some((ready, slot)) = self.ready(flight).zip(self.state.slot_time(flight)) else { return 0 };
        if self.state.outlook_of(flight).departed(flight.id) { 0 } else { (ready - slot).max(0) }
    }

    fn turns_are_sound(&self) {
        let mut brought = BTreeSet::new();
        for &flight in self.flights.values() {
            let Some((inbound, _)) = self.inbound(flight) else { continue };
            let (ours, theirs) = (self.state.flight(flight), self.state.flight(inbound));
            assert!(ours.active() && theirs.active() && ours.owner == theirs.owner, "{} is still tied", ours.call_sign);
            assert!(inbound.airport == ours.origin && theirs.departure < ours.departure);
            assert!(brought.insert(inbound), "{} has two followers", theirs.call_sign);
            assert_eq!(self.state.follower(inbound), Some(flight));
        }
    }

    /// Knock-on has come to its end.
    fn flights_wait_for_their_aircraft(&self) {
        for &leg in self.flights.values() {
            let (outlook, flight) = (self.state.outlook_of(leg), self.state.flight(leg));
            let (name, times) = (flight.call_sign, outlook.board.times(leg.id));
            assert_eq!(flight.earliest, times.reported.max(times.amended).max(times.ready.unwrap_or_default()));
            if !outlook.departed(leg.id) {
                assert_eq!(times.ready, self.ready(leg).filter(|&ready| ready > flight.arrival), "{name}");
            } else if outlook.board.journey(leg.id).is_none() && outlook.expected_landing(leg.id) >= self.state.now {
                let latest = outlook.expected_landing(leg.id) + outlook.settings.grace;
                assert!(self.ready(leg) <= Some(latest), "{name} is presumed to have left without its aircraft");
            }
        }
    }
}
