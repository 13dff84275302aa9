//! Turns from a schedule's tail numbers: successive legs of one tail that are not cancelled.
//!
//! Only a flight that is new to its tail is tied, so loading a file again undoes nothing that an airline has done.

use std::collections::{BTreeMap, BTreeSet};

use super::ready;
use super::tie::turn_minutes;
use crate::draft::Draft;
use crate::limits::USUAL_TURN;
use crate::{Aircraft, CallSign, Detail, Flight, FlightRef, Refusal, State, Tail, Turn};

/// Why a leg is not tied to the one before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Flaw {
    NoTail,
    Overlap,
    Gap,
    OtherOwner,
}

impl Flaw {
    fn between(before: &Flight, lands_at: FlightRef, flight: &Flight) -> Option<Flaw> {
        if before.arrival > flight.departure {
            Some(Flaw::Overlap)
        } else if lands_at.airport != flight.origin {
            Some(Flaw::Gap)
        } else {
            (before.owner != flight.owner).then_some(Flaw::OtherOwner)
        }
    }

    fn words(self) -> &'static str {
        match self {
            Flaw::NoTail => "no tail number",
            Flaw::Overlap => "a tail that is in two places at once",
            Flaw::Gap => "a tail that last landed somewhere else",
            Flaw::OtherOwner => "a tail that last flew for another owner",
        }
    }
}

/// `loaded` has each flight of the schedule, and its tail. With `minutes`, turns that it has made before get those too.
pub(crate) fn make(
    draft: &mut Draft,
    loaded: &BTreeMap<FlightRef, Option<Tail>>,
    minutes: Option<i32>,
) -> Result<(), Refusal> {
    let mut plan = Plan::new(&draft.state, loaded);
    for legs in plan.legs_by_tail().values() {
        plan.untie_those_no_longer_successive(legs);
        for pair in legs.windows(2) {
            plan.tie(pair[0], pair[1], minutes);
        }
    }
    let Plan { changed, flaws, .. } = plan;
    for (flaw, flights) in flaws {
        let count = if flights.len() == 1 { "1 flight".to_owned() } else { format!("{} flights", flights.len()) };
        draft.notes.add_for(&flights, &format!("no turn for {count} with {}", flaw.words()));
    }
    let loses_its_turn =
        |&(&flight, new): &(&FlightRef, &Aircraft)| new.turn.is_none() && draft.state.inbound(flight).is_some();
    let untied: Vec<_> =
        changed.iter().filter(loses_its_turn).map(|(&flight, _)| draft.state.flight(flight).call_sign).collect();
    draft.notes.add_for(&untied, "untied, since a tail number has changed");
    record(draft, &changed)
}

/// Old turns go first, so that no flight ever has two followers.
fn record(draft: &mut Draft, changed: &BTreeMap<FlightRef, Aircraft>) -> Result<(), Refusal> {
    let held = |draft: &Draft, flight: FlightRef| draft.state.board_of(flight).aircraft(flight.id);
    let inbound = |aircraft: Aircraft| aircraft.turn.map(|turn| turn.inbound);
    for (&flight, &new) in changed {
        if inbound(held(draft, flight)).is_some_and(|old| Some(old) != inbound(new)) {
            draft.update(flight.airport, flight.id, Detail::Aircraft(Aircraft { turn: None, ..new }), None)?;
            if new.turn.is_none() {
                ready::follow_aircraft(draft, flight)?;
            }
        }
    }
    for (&flight, &new) in changed {
        if held(draft, flight) != new {
            draft.update(flight.airport, flight.id, Detail::Aircraft(new), None)?;
        }
    }
    Ok(())
}

struct Plan<'a> {
    state: &'a State,
    loaded: &'a BTreeMap<FlightRef, Option<Tail>>,
    /// Flights to which the schedule gives a tail that they did not have.
    newcomers: BTreeSet<FlightRef>,
    changed: BTreeMap<FlightRef, Aircraft>,
    flaws: BTreeMap<Flaw, Vec<CallSign>>,
}

impl<'a> Plan<'a> {
    /// Gives the flights their tails. One that changes tail leaves its old aircraft's day.
    fn new(state: &'a State, loaded: &'a BTreeMap<FlightRef, Option<Tail>>) -> Plan<'a> {
        let mut plan =
            Plan { state, loaded, newcomers: BTreeSet::new(), changed: BTreeMap::new(), flaws: BTreeMap::new() };
        for (&flight, &tail) in loaded {
            let old = plan.aircraft(flight);
            if tail.is_some() && tail != old.tail {
                plan.newcomers.insert(flight);
                plan.changed.insert(flight, Aircraft { tail, ..old });
                if old.tail.is_some() {
                    plan.set_turn(flight, None);
                    if let Some(follower) = state.follower(flight) {
                        plan.set_turn(follower, None);
                    }
                }
            } else if tail.or(old.tail).is_none() && state.flight(flight).active() {
                plan.note(Flaw::NoTail, flight);
            }
        }
        plan
    }

    fn aircraft(&self, flight: FlightRef) -> Aircraft {
        self.changed.get(&flight).copied().unwrap_or_else(|| self.state.board_of(flight).aircraft(flight.id))
    }

    fn set_turn(&mut self, flight: FlightRef, turn: Option<Turn>) {
        self.changed.insert(flight, Aircraft { turn, ..self.aircraft(flight) });
    }

    fn note(&mut self, flaw: Flaw, flight: FlightRef) {
        self.flaws.entry(flaw).or_default().push(self.state.flight(flight).call_sign);
    }

    /// For each tail of the schedule, all its known legs that fly, in order.
    fn legs_by_tail(&self) -> BTreeMap<Tail, Vec<FlightRef>> {
        let mut by_tail: BTreeMap<_, Vec<_>> = self.loaded.values().flatten().map(|&tail| (tail, Vec::new())).collect();
        for board in self.state.boards() {
            for (id, _) in board.flights().filter(|(_, flight)| flight.active()) {
                let flight = FlightRef::new(board.airport(), id);
                if let Some(legs) = self.aircraft(flight).tail.and_then(|tail| by_tail.get_mut(&tail)) {
                    legs.push(flight);
                }
            }
        }
        for legs in by_tail.values_mut() {
            legs.sort_by_key(|&leg| (self.state.flight(leg).departure, self.state.flight(leg).key()));
        }
        by_tail
    }

    /// A newcomer may have come between two legs that were tied.
    fn untie_those_no_longer_successive(&mut self, legs: &[FlightRef]) {
        for pair in legs.windows(2) {
            let (before, flight) = (pair[0], pair[1]);
            let skips_it = self
                .state
                .inbound(flight)
                .is_some_and(|inbound| inbound != before && self.aircraft(inbound).tail == self.aircraft(flight).tail);
            if skips_it && self.newcomers.contains(&before) {
                self.set_turn(flight, None);
            }
        }
    }

    fn keeps_its_follower(&self, flight: FlightRef) -> bool {
        let turn = self.state.follower(flight).and_then(|follower| self.aircraft(follower).turn);
        turn.is_some_and(|turn| turn.inbound == self.state.flight(flight).key())
    }

    fn tie(&mut self, before: FlightRef, flight: FlightRef, minutes: Option<i32>) {
        let (theirs, ours) = (self.state.flight(before), self.state.flight(flight));
        let is_loaded = self.loaded.contains_key(&flight);
        if let Some(flaw) = Flaw::between(theirs, before, ours) {
            if is_loaded {
                self.note(flaw, flight);
            }
            return;
        }
        let turn = Turn::new(theirs.key(), turn_minutes(theirs, ours, minutes.unwrap_or(USUAL_TURN)));
        let is_wanted = match self.aircraft(flight).turn {
            Some(old) => old.inbound == turn.inbound && minutes.is_some() && is_loaded,
            None => {
                let is_new = self.newcomers.contains(&before) || self.newcomers.contains(&flight);
                is_new && !self.keeps_its_follower(before)
            }
        };
        if is_wanted {
            self.set_turn(flight, Some(turn));
        }
    }
}
