//! One airport: its flights, its program and slots, and the offers on them. Clones share what they do not change.

mod record;

use std::collections::BTreeSet;
use std::sync::Arc;

use imbl::OrdMap;

use super::annex::Annex;
use super::book::Book;
use crate::limits::DAY;
use crate::{
    Aircraft, Airline, Airport, Centre, Conditions, Flex, Flight, FlightId, GroundStop, Journey, Kind, Minute, Offer,
    OfferId, Phase, Prices, Program, Refusal, RoundSettings, Savings, Scope, Slot, SlotName, SlotState, Stage, Status,
    Stop, Times, Timetable, refusal, require,
};

#[derive(Clone, Debug)]
pub struct Board {
    airport: Airport,
    flights: Arc<Vec<Flight>>,
    /// The index of each flight's slot.
    seats: Arc<Vec<Option<u32>>>,
    slots: Arc<Vec<Slot>>,
    program: Option<Arc<Program>>,
    stop: Option<Arc<GroundStop>>,
    savings: Savings,
    offers: Book,
    flex: OrdMap<Airline, Arc<Flex>>,
    annex: Annex,
}

/// Equal boards have been told the same events. Extensions are left out, so a copy that is built from events alone
/// equals its original.
impl PartialEq for Board {
    fn eq(&self, other: &Board) -> bool {
        let Board { airport, flights, seats, slots, program, stop, savings, offers, flex, annex: _ } = self;
        (airport, flights, seats, slots) == (&other.airport, &other.flights, &other.seats, &other.slots)
            && (program, stop, savings) == (&other.program, &other.stop, &other.savings)
            && (offers, flex) == (&other.offers, &other.flex)
    }
}

impl Board {
    /// With no flights. [`Board::record`] builds it up.
    pub fn new(airport: Airport) -> Board {
        Board {
            airport,
            flights: Arc::default(),
            seats: Arc::default(),
            slots: Arc::default(),
            program: None,
            stop: None,
            savings: Savings::default(),
            offers: Book::default(),
            flex: OrdMap::new(),
            annex: Annex::default(),
        }
    }

    /// A quick look at two states' copies of a board. If it is true, they differ in nothing but what is private.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn shares_what_is_public_with(&self, other: &Board) -> bool {
        let Board { airport: _, flights, seats, slots, program, stop, savings, offers: _, flex: _, annex } = self;
        Arc::ptr_eq(flights, &other.flights)
            && Arc::ptr_eq(seats, &other.seats)
            && Arc::ptr_eq(slots, &other.slots)
            && (program, stop, savings) == (&other.program, &other.stop, &other.savings)
            && annex.shares_what_is_public_with(&other.annex)
    }

    pub fn airport(&self) -> Airport {
        self.airport
    }

    pub fn flights(&self) -> impl ExactSizeIterator<Item = (FlightId, &Flight)> + Clone {
        self.flights.iter().enumerate().map(|(index, flight)| (FlightId(index as u32), flight))
    }

    pub(crate) fn origins(&self) -> BTreeSet<Airport> {
        self.flights.iter().map(|flight| flight.origin).collect()
    }

    /// `id` must come from this board; [`Board::get`] takes any.
    pub fn flight(&self, id: FlightId) -> &Flight {
        &self.flights[id.index()]
    }

    pub fn get(&self, id: FlightId) -> Option<&Flight> {
        self.flights.get(id.index())
    }

    /// In time order. They stay, as a record, after their program is over.
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// The latest program, live or not.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_deref()
    }

    pub fn live(&self) -> Option<&Program> {
        self.program().filter(|program| program.phase == Phase::Live)
    }

    pub fn require_live(&self) -> Result<&Program, Refusal> {
        let airport = self.airport;
        self.live().ok_or_else(|| match self.program() {
            Some(Program { phase: Phase::Purged, .. }) => refusal!(NotNow, "the program at {airport} was purged"),
            Some(_) => refusal!(NotNow, "the program at {airport} has ended"),
            None => refusal!(NotNow, "{airport} has no program"),
        })
    }

    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn require_trading(&self) -> Result<(), Refusal> {
        require!(self.require_live()?.settings.trading, NotNow, "the operator has trading off at {}", self.airport);
        Ok(())
    }

    /// Slots past the end exist only as far as flights needed them, so new ones start no later than this.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn laid_until(&self) -> Option<Minute> {
        let by_rates = self.slots().iter().filter(|slot| slot.kind != Kind::Extra);
        by_rates.map(|slot| slot.due + 1).max()
    }

    /// Of the latest program.
    pub fn timetable(&self) -> Option<Timetable<'_>> {
        self.program().map(|program| Timetable { program, changes: &self.annex.rate_changes })
    }

    pub(crate) fn require_timetable(&self) -> Result<Timetable<'_>, Refusal> {
        Ok(Timetable { program: self.require_live()?, changes: &self.annex.rate_changes })
    }

    /// Of the latest program. Flights from outside it are exempt.
    pub fn scope(&self) -> &Scope {
        &self.annex.scope
    }

    /// The centre that the airport is in, if the operator has said.
    pub fn centre(&self) -> Option<Centre> {
        self.annex.centre
    }

    /// Whether the latest program lets the flight keep its time: by the operator's word, by its scope, or because it had
    /// left, or was about to, when it got its slot. A departure that is reported later does not count.
    pub(crate) fn is_exempt(&self, id: FlightId) -> bool {
        let reported = self.journey(id).filter(|journey| journey.stage != Stage::Inferred);
        reported.map_or(self.flight(id).exempt, |journey| journey.was_exempt) || self.annex.spared.contains(&id)
    }

    /// Of the stops in force, the one that ends last.
    pub fn stop(&self) -> Option<&GroundStop> {
        self.stop.as_deref()
    }

    /// All that are in force, by number.
    pub fn stops(&self) -> &[Stop] {
        &self.annex.stops
    }

    /// Whether a live program or a ground stop is in force.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn is_under_control(&self) -> bool {
        self.live().is_some() || self.stop().is_some()
    }

    /// The same, or it has a program that is over.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn has_program_or_stop(&self) -> bool {
        self.program().is_some() || self.stop().is_some()
    }

    pub fn savings(&self) -> Savings {
        self.savings
    }

    /// Standing offers, oldest first. A mirror has only those that its token may see.
    pub fn offers(&self) -> impl ExactSizeIterator<Item = &Arc<Offer>> {
        self.offers.offers()
    }

    pub(crate) fn book(&self) -> &Book {
        &self.offers
    }

    pub fn offer(&self, id: OfferId) -> Option<&Arc<Offer>> {
        self.offers.get(id)
    }

    pub fn flex_offers(&self) -> impl Iterator<Item = &Arc<Flex>> {
        self.flex.values()
    }

    pub fn flex_of(&self, airline: Airline) -> Option<&Arc<Flex>> {
        self.flex.get(&airline)
    }

    /// Those of an airline's flex offer here, if it has any.
    pub fn conditions_of(&self, airline: Airline) -> Option<&Conditions> {
        self.annex.conditions.get(&airline).map(|conditions| &**conditions)
    }

    /// Whether its airline has moved it by hand, and has not handed it back to its agent. Only that airline and the
    /// operator can tell.
    pub fn is_moved_by_hand(&self, id: FlightId) -> bool {
        self.annex.moved_by_hand.get(&self.flight(id).owner).is_some_and(|flights| flights.contains(&id))
    }

    pub fn round_settings(&self) -> RoundSettings {
        self.annex.rounds
    }

    /// Those of the program's last priced round.
    pub fn prices(&self) -> Option<&Prices> {
        self.annex.prices.as_deref()
    }

    /// The index of the flight's slot, even in a program that is over.
    pub fn seat(&self, id: FlightId) -> Option<usize> {
        self.seats[id.index()].map(|index| index as usize)
    }

    /// The index of the flight's slot, if a live program controls it.
    pub fn slot_of(&self, id: FlightId) -> Option<usize> {
        self.live().and(self.seat(id))
    }

    pub(crate) fn require_slot(&self, id: FlightId) -> Result<usize, Refusal> {
        let (call_sign, airport) = (self.flight(id).call_sign, self.airport);
        self.require_live()?;
        self.seat(id).ok_or_else(|| refusal!(NotNow, "{call_sign} is outside the program at {airport}: it has no slot"))
    }

    /// The flight in a slot.
    pub fn carried(&self, slot: &Slot) -> Option<&Flight> {
        slot.flight().map(|id| self.flight(id))
    }

    pub fn state_of(&self, slot: &Slot) -> SlotState {
        match self.carried(slot).map(|flight| flight.status) {
            Some(Status::Active) => SlotState::Filled,
            Some(Status::Cancelled) => SlotState::Open,
            Some(Status::Held) => SlotState::Held,
            None => SlotState::Unassigned,
        }
    }

    /// When the flight is due to land: its slot if it is controlled.
    pub fn landing(&self, id: FlightId) -> Minute {
        let slot = self.seat(id).map(|index| self.slots[index].time);
        if let Some(time) = slot
            && self.live().is_some()
        {
            return time;
        }
        match self.journey(id) {
            Some(journey) => journey.lands,
            None => self.flight(id).free_landing().max(slot.unwrap_or(Minute::EPOCH)),
        }
    }

    /// What has been reported of the flight since it left. A cancelled flight never did.
    pub fn journey(&self, id: FlightId) -> Option<Journey> {
        self.annex.journeys.get(&id).copied().filter(|_| self.flight(id).active())
    }

    /// Whether its departure or its landing has been reported.
    pub(crate) fn reported_gone(&self, id: FlightId) -> bool {
        self.journey(id).is_some_and(|journey| journey.stage != Stage::Inferred)
    }

    /// Its tail number and its turn, as far as they are known.
    pub fn aircraft(&self, id: FlightId) -> Aircraft {
        self.annex.aircraft.get(&id).copied().unwrap_or_default()
    }

    /// Where its earliest time comes from.
    pub fn times(&self, id: FlightId) -> Times {
        let flight = self.flight(id);
        self.annex.times.get(&id).copied().unwrap_or(Times::new(flight.earliest, flight.arrival, None))
    }

    /// Whether a stop, past or present, held the flights from `origin` at `time`.
    pub(crate) fn was_stopped(&self, origin: Airport, time: Minute) -> bool {
        let in_force = |stop: &GroundStop| (stop.since..stop.until).contains(&time) && stop.covers(origin);
        self.annex.past_stops.iter().any(|stop| stop.held(origin, time))
            || self.stops().iter().any(|stop| in_force(&stop.terms))
    }

    /// Whether the last event about stops tells all that there is to know of these.
    pub(crate) fn are_told_by_event(&self, stops: &[Stop]) -> bool {
        stops == self.stop().cloned().map(Stop::alone).as_slice()
    }

    pub(crate) fn annex(&self) -> &Annex {
        &self.annex
    }

    /// General aviation, or a flight that appeared after the program.
    pub fn is_popup(&self, id: FlightId) -> bool {
        self.flight(id).carrier == Airline::GENERAL || self.program().is_some_and(|p| id.0 >= p.known_flights)
    }

    pub(crate) fn find_slot(&self, name: SlotName) -> Option<usize> {
        let first = self.slots.first().filter(|_| name.airport == self.airport)?.time;
        let (midnight, last) = (first.floor(DAY), self.slots.last()?.time);
        let minutes = (name.stamp / 100 % 100 * 60 + name.stamp % 100) as i32;
        let days = (0..).map(|day| midnight + day * DAY + minutes);
        let time = days.take_while(|&time| time <= last).find(|time| time.stamp() == name.stamp)?;
        let index = self.slots.partition_point(|slot| slot.time < time) + usize::from(name.rank);
        self.slots.get(index).filter(|slot| slot.time == time).map(|_| index)
    }

    pub(crate) fn has_anything_private(&self) -> bool {
        !(self.offers().len() == 0 && self.flex.is_empty() && self.annex.moved_by_hand.is_empty())
    }

    /// Drops what is private to the airlines that `keep` does not accept.
    pub(crate) fn retain_private(&mut self, keep: impl Fn(Airline) -> bool) {
        self.offers = self.offers().filter(|offer| keep(offer.airline)).cloned().collect();
        self.flex = self.flex.iter().filter(|(code, _)| keep(**code)).map(|(code, f)| (*code, f.clone())).collect();
        self.annex.retain_private(keep);
    }

    pub(crate) fn require_known(&self, ids: impl IntoIterator<Item = FlightId>) -> Result<(), Refusal> {
        let known = ids.into_iter().all(|id| self.get(id).is_some());
        require!(known, BrokenPromise, "an event names a flight that {} does not have", self.airport);
        Ok(())
    }
}
