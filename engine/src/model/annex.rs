//! The part of a board that only extensions tell.

use std::sync::Arc;

use imbl::{OrdMap, OrdSet};

use crate::limits::MAX_PAST_STOPS;
use crate::{
    Aircraft, Airline, Centre, Conditions, Connections, Detail, FlightId, HandMoves, Journey, PastStop, Prices,
    RateChange, RoundSettings, Scope, Shifts, Stop, Times,
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Annex {
    /// Only for flights that a schedule has amended, or an aircraft delayed. Any other's earliest time is its airline's alone.
    pub times: OrdMap<FlightId, Times>,
    pub journeys: OrdMap<FlightId, Journey>,
    pub aircraft: OrdMap<FlightId, Aircraft>,
    /// Of the flex offers whose first part is on this board.
    pub connections: OrdMap<Airline, Arc<Connections>>,
    /// Of the flex offers on this board that have any.
    pub conditions: OrdMap<Airline, Arc<Conditions>>,
    pub moved_by_hand: OrdMap<Airline, OrdSet<FlightId>>,
    pub rounds: RoundSettings,
    /// Of the program's last priced round.
    pub prices: Option<Arc<Prices>>,
    /// Of the latest program.
    pub scope: Arc<Scope>,
    pub rate_changes: Arc<Vec<RateChange>>,
    pub shifts: Shifts,
    /// The flights that the latest program leaves alone for any reason but its scope.
    pub spared: OrdSet<FlightId>,
    pub centre: Option<Centre>,
    /// Those in force. Where there is one, and it has only a list of origins, an event alone sets this.
    pub stops: Arc<Vec<Stop>>,
    /// The latest few, oldest first.
    pub past_stops: Arc<Vec<PastStop>>,
}

impl Annex {
    pub(super) fn shares_what_is_public_with(&self, other: &Annex) -> bool {
        let Annex {
            times,
            journeys,
            aircraft,
            rounds,
            prices,
            scope,
            rate_changes,
            shifts,
            spared,
            centre,
            stops,
            past_stops,
            connections: _,
            conditions: _,
            moved_by_hand: _,
        } = self;
        times.ptr_eq(&other.times)
            && journeys.ptr_eq(&other.journeys)
            && aircraft.ptr_eq(&other.aircraft)
            && spared.ptr_eq(&other.spared)
            && (rounds, shifts, centre) == (&other.rounds, &other.shifts, &other.centre)
            && prices.as_ref().map(Arc::as_ptr) == other.prices.as_ref().map(Arc::as_ptr)
            && Arc::ptr_eq(scope, &other.scope)
            && Arc::ptr_eq(rate_changes, &other.rate_changes)
            && Arc::ptr_eq(stops, &other.stops)
            && Arc::ptr_eq(past_stops, &other.past_stops)
    }

    pub(super) fn update(&mut self, id: FlightId, detail: Detail) {
        match detail {
            Detail::Times(times) => {
                self.times.insert(id, times);
            }
            Detail::Journey(journey) => {
                self.journeys.insert(id, journey);
            }
            Detail::AtGate => {
                self.journeys.remove(&id);
            }
            Detail::Aircraft(aircraft) => {
                self.aircraft.insert(id, aircraft);
            }
        }
    }

    pub(super) fn remember(&mut self, stop: PastStop) {
        let stops = Arc::make_mut(&mut self.past_stops);
        if stops.len() == MAX_PAST_STOPS {
            stops.remove(0);
        }
        stops.push(stop);
    }

    pub(super) fn note_hand_moves(&mut self, moves: &HandMoves) {
        let flights = self.moved_by_hand.entry(moves.airline).or_default();
        for id in &moves.flights {
            if moves.handed_back {
                flights.remove(id);
            } else {
                flights.insert(*id);
            }
        }
    }

    /// Drops what is private to the airlines that `keep` does not accept.
    pub(super) fn retain_private(&mut self, keep: impl Fn(Airline) -> bool) {
        self.connections = self.connections.clone().into_iter().filter(|(code, _)| keep(*code)).collect();
        self.conditions = self.conditions.clone().into_iter().filter(|(code, _)| keep(*code)).collect();
        self.moved_by_hand = self.moved_by_hand.clone().into_iter().filter(|(code, _)| keep(*code)).collect();
    }

    /// For a board that keeps only these flights, which are in order, and numbers them afresh.
    pub(super) fn keeping(&self, kept: &[FlightId]) -> Annex {
        fn new_id(old: &FlightId, kept: &[FlightId]) -> Option<FlightId> {
            kept.binary_search(old).ok().map(|index| FlightId(index as u32))
        }
        fn renumbered<T: Copy>(table: &OrdMap<FlightId, T>, kept: &[FlightId]) -> OrdMap<FlightId, T> {
            table.iter().filter_map(|(id, value)| Some((new_id(id, kept)?, *value))).collect()
        }
        let by_hand = |flights: &OrdSet<FlightId>| OrdSet::from_iter(flights.iter().filter_map(|id| new_id(id, kept)));
        let stop = |stop: &Stop| Stop {
            caught: stop.caught.iter().filter_map(|id| new_id(id, kept)).collect(),
            ..stop.clone()
        };
        Annex {
            times: renumbered(&self.times, kept),
            journeys: renumbered(&self.journeys, kept),
            aircraft: renumbered(&self.aircraft, kept),
            moved_by_hand: self.moved_by_hand.iter().map(|(&airline, flights)| (airline, by_hand(flights))).collect(),
            centre: self.centre,
            stops: Arc::new(self.stops.iter().map(stop).collect()),
            past_stops: self.past_stops.clone(),
            ..Annex::default()
        }
    }
}
