//! The part of a board that only extensions tell.

use std::sync::Arc;

use imbl::OrdMap;

use crate::limits::MAX_PAST_STOPS;
use crate::{Aircraft, Airline, Connections, Detail, FlightId, Journey, PastStop, Times};

#[derive(Clone, Debug, Default)]
pub(crate) struct Annex {
    /// Only for flights that a schedule has amended, or an aircraft delayed. Any other's earliest time is its airline's alone.
    pub times: OrdMap<FlightId, Times>,
    pub journeys: OrdMap<FlightId, Journey>,
    pub aircraft: OrdMap<FlightId, Aircraft>,
    /// Of the flex offers whose first part is on this board.
    pub connections: OrdMap<Airline, Arc<Connections>>,
    /// The latest few, oldest first.
    pub past_stops: Arc<Vec<PastStop>>,
}

impl Annex {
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

    /// For a board that keeps only these flights, which are in order, and numbers them afresh.
    pub(super) fn keeping(&self, kept: &[FlightId]) -> Annex {
        fn renumbered<T: Copy>(table: &OrdMap<FlightId, T>, kept: &[FlightId]) -> OrdMap<FlightId, T> {
            let new_id = |old| kept.binary_search(old).ok().map(|index| FlightId(index as u32));
            table.iter().filter_map(|(id, value)| Some((new_id(id)?, *value))).collect()
        }
        Annex {
            times: renumbered(&self.times, kept),
            journeys: renumbered(&self.journeys, kept),
            aircraft: renumbered(&self.aircraft, kept),
            connections: OrdMap::new(),
            past_stops: self.past_stops.clone(),
        }
    }
}
