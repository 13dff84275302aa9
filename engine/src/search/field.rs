//! What is in play in a clearing round: the flights that may move, their points on a common scale, and their links.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::links::{Charge, End, Links, Tie};
use super::scale::{Measure, Measured};
use crate::limits::{FLEX_STEPS, FLEX_STEPS_PER_SLOT, NETWORK_STEPS_PER_SLOT};
use crate::report::Report;
use crate::{
    Airline, Airport, Board, Connection, Curve, FlightId, FlightRef, Kind, Minute, OfferId, Outlook, Slot, State,
    Timing, Window,
};

/// Why a slot's flight may move.
#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    /// It has these points in this offer.
    Offered(OfferId, &'a Curve),
    /// It is cancelled, and its slot is yielded.
    Open,
    Bridge,
}

#[derive(Clone)]
pub(super) struct Mover<'a> {
    pub flight: FlightRef,
    /// The index of the slot in which it starts.
    pub seat: usize,
    pub time: Minute,
    /// When it lands if it stays, which is after its slot if it is late.
    pub lands: Minute,
    kind: Kind,
    is_open: bool,
    /// Where it may go, beside staying.
    pub window: Window,
    /// Where its airline's guardrails would let it.
    allowed: Window,
    /// The number of its airline's offer, which answers for its moves. A bridge may have one too.
    pub account: Option<usize>,
    /// `None` for a bridge or an open slot, to which all places are alike.
    pub curve: Option<&'a Curve>,
}

/// One offer's terms in a round.
#[derive(Clone)]
pub(super) struct Stake {
    /// How many of its flights with points are in play, and at least 1.
    pub flights: usize,
    /// What turns its points into the common scale.
    pub scale: f64,
    /// These two in its own points.
    pub least_gain: f64,
    pub possible_gain: f64,
    /// Its slots in play.
    pub slots: f64,
}

/// The terms of a priced round, on the common scale.
#[derive(Clone)]
pub(super) struct Tariff {
    /// Of each mover's first place.
    pub prices: Vec<f64>,
    /// What an airline may spend for each of its slots, out of what others have no use for.
    pub dividend: f64,
    /// What it may spend beyond that, since slots are whole.
    pub rounding: f64,
}

#[derive(Clone)]
pub(crate) struct Field<'a> {
    /// By airport, and then in time order.
    pub(super) movers: Vec<Mover<'a>>,
    /// The movers of each airport that has any.
    pub(super) boards: Vec<Range<usize>>,
    /// By account.
    pub(super) stakes: Vec<Stake>,
    pub(super) links: Links,
    pub(super) tariff: Option<Tariff>,
    /// The steps that a search of it may take.
    pub budget: u64,
}

impl<'a> Field<'a> {
    /// Every flex offer's flights at these airports, and the bridges.
    pub(crate) fn of_round(state: &'a State, airports: &BTreeSet<Airport>) -> Field<'a> {
        let boards: Vec<&Board> = airports.iter().filter_map(|&airport| state.board(airport).ok()).collect();
        let role = |outlook: Outlook<'a>, slot: &Slot, id: FlightId| {
            let role = match outlook.on_offer(slot) {
                Some((flex, curve)) if outlook.board.flight(id).active() => Role::Offered(flex.id, curve),
                Some(_) => Role::Open,
                None => Role::Bridge,
            };
            Some((role, outlook.allowed_in_round(id)?))
        };
        Field::new(state, &boards, role, &state.connections_at(airports))
    }

    /// `role` says why a flight may move, and where its airline allows it to.
    pub(super) fn new(
        state: &'a State,
        boards: &[&'a Board],
        role: impl Fn(Outlook<'a>, &Slot, FlightId) -> Option<(Role<'a>, Window)>,
        connections: &BTreeMap<OfferId, &[Connection]>,
    ) -> Field<'a> {
        let mut builder = Builder { state, movers: Vec::new(), accounts: BTreeMap::new(), measures: Vec::new() };
        let mut ranges: Vec<_> = boards.iter().map(|board| builder.add_board(board, &role)).collect();
        ranges.retain(|range| !range.is_empty());
        let numbers = builder.movers.iter().enumerate().map(|(number, mover)| (mover.flight, number)).collect();
        let ties = builder.ties(&numbers);
        let charges = builder.charges(&numbers, connections);
        builder.charge_the_rest_to_their_airlines();

        let (stakes, movers) = (builder.stakes(boards), builder.movers);
        let links = Links::new(movers.len(), ties, charges);
        let budget = budget(movers.len(), ranges.len() > 1 || !links.is_empty());
        Field { movers, boards: ranges, stakes, links, tariff: None, budget }
    }

    /// How far a mover's scaled points would rise in each of some places on its board, which are in order. `None` where
    /// it may not go.
    pub(super) fn rises<'s>(&'s self, index: usize, places: &'s [usize]) -> impl Iterator<Item = Option<f64>> + 's {
        let mover = &self.movers[index];
        let first = places.first().map_or(mover.time, |&place| self.movers[place].time);
        let scale = mover.account.map_or(0.0, |account| self.stakes[account].scale);
        let mut points = mover.curve.map(|curve| (curve.sweep(first), curve.at(mover.time)));
        places.iter().map(move |&place| match &self.movers[place] {
            _ if place == index => Some(0.0),
            there if there.kind != mover.kind || !mover.window.contains(there.time) => None,
            there => Some(points.as_mut().map_or(0.0, |(at, start)| (at(there.time) - *start) * scale)),
        })
    }

    /// How far a connection raises its account's scaled points, if movers land as `lands` says.
    pub(super) fn rise_by(&self, charge: &Charge, lands: &impl Fn(usize) -> Minute) -> f64 {
        charge.rise(lands) * self.stakes[charge.account].scale
    }

    /// What a mover's airline pays for it to have this place.
    pub(super) fn spending(&self, mover: usize, place: usize) -> f64 {
        self.tariff.as_ref().map_or(0.0, |tariff| tariff.prices[place] - tariff.prices[mover])
    }

    /// When a mover lands if it has this place.
    pub(super) fn lands(&self, mover: usize, place: usize) -> Minute {
        if place == mover { self.movers[mover].lands } else { self.movers[place].time }
    }

    /// Minutes by which a turn is broken beyond what is allowed, with its two flights in these places. Its slack if below 0.
    pub(super) fn shortfall(&self, tie: &Tie, first: usize, second: usize) -> i32 {
        let allowed = if second == tie.second { tie.missed } else { 0 };
        self.lands(tie.first, first) + tie.gap - self.movers[second].time - allowed
    }

    /// At prices, that would make an airline pay for a slot that it has no use for.
    pub(super) fn keep_open_slots_from_moving_up(&mut self) {
        for mover in self.movers.iter_mut().filter(|mover| mover.is_open) {
            mover.window.from = mover.window.from.max(mover.time);
        }
    }

    /// Keeps all an account's flights where they are.
    pub(super) fn set_aside(&mut self, account: usize) {
        for mover in self.movers.iter_mut().filter(|mover| mover.account == Some(account)) {
            mover.window = Window { from: Minute::NEVER, to: Minute::EPOCH };
        }
    }
}

fn budget(movers: usize, is_network: bool) -> u64 {
    let steps = |each: u64| each * (movers * movers.min(32)) as u64 / 32;
    let alone = steps(FLEX_STEPS_PER_SLOT).min(FLEX_STEPS);
    if is_network { steps(NETWORK_STEPS_PER_SLOT).max(alone) } else { alone }
}

struct Builder<'a> {
    state: &'a State,
    movers: Vec<Mover<'a>>,
    accounts: BTreeMap<OfferId, usize>,
    /// By account.
    measures: Vec<Measure>,
}

impl<'a> Builder<'a> {
    fn account(&mut self, offer: OfferId) -> usize {
        let account = *self.accounts.entry(offer).or_insert(self.measures.len());
        self.measures.resize_with(self.accounts.len(), Measure::default);
        account
    }

    fn add_board(
        &mut self,
        board: &'a Board,
        role: impl Fn(Outlook<'a>, &Slot, FlightId) -> Option<(Role<'a>, Window)>,
    ) -> Range<usize> {
        let (outlook, first) = (Outlook::new(board, self.state.now), self.movers.len());
        for (seat, slot) in board.slots().iter().enumerate() {
            let Some(id) = slot.flight() else { continue };
            let Some((role, allowed)) = role(outlook, slot, id) else { continue };
            let (from, to, account, curve) = match role {
                Role::Offered(offer, curve) => {
                    (outlook.makes_from(board.flight(id)), Minute::NEVER, Some(self.account(offer)), Some(curve))
                }
                Role::Open => (Minute::EPOCH, Minute::NEVER, None, None),
                Role::Bridge => (outlook.bridges_from(board.flight(id)), slot.time - 1, None, None),
            };
            let window = Window { from: from.max(allowed.from), to: to.min(allowed.to) };
            if window.from <= window.to || curve.is_some() {
                let (flight, lands) = (FlightRef::new(board.airport(), id), outlook.expected_landing(id));
                let (time, kind, is_open) = (slot.time, slot.kind, matches!(role, Role::Open));
                self.movers.push(Mover { flight, seat, time, lands, kind, is_open, window, allowed, account, curve });
            }
        }
        self.measure_curves(outlook, first);
        first..self.movers.len()
    }

    /// Of the movers from `first` on, which are all on this board.
    fn measure_curves(&mut self, outlook: Outlook, first: usize) {
        let added = &self.movers[first..];
        let Some((earliest, latest)) = added.first().zip(added.last()) else { return };
        let span = Window { from: earliest.time, to: latest.time };
        let mean_delay = (Report::of(outlook).all.mean() as i32).max(1);
        for mover in added {
            let Some((account, curve)) = mover.account.zip(mover.curve) else { continue };
            let arrival = outlook.board.flight(mover.flight.id).arrival;
            let later = self.state.legs_to_next_slot(mover.flight);
            let legs = 1 + later.filter(|&leg| self.state.slot_time(leg).is_none()).count();
            let reach = Window { from: arrival.max(span.from), to: span.to };
            self.measures[account].add_curve(Measured {
                curve,
                legs,
                arrival,
                time: mover.time,
                mean_delay,
                span,
                reach,
            });
        }
    }

    /// A turn between two movers is a tie. One to a flight that stays where it is only ends the mover's window.
    fn ties(&mut self, numbers: &BTreeMap<FlightRef, usize>) -> Vec<Tie> {
        let (state, mut ties) = (self.state, Vec::new());
        for first in 0..self.movers.len() {
            let Mover { flight, lands, .. } = self.movers[first];
            let Some(next) = state.next_with_slot(flight) else { continue };
            let Some(&second) = numbers.get(&next) else {
                let window = &mut self.movers[first].window;
                window.to = window.to.min(state.latest(flight));
                continue;
            };
            let (readiness, mover) = (state.readiness(next), &mut self.movers[second]);
            if mover.curve.is_some() {
                let makes = state.outlook_of(next).makes_given_an_aircraft(next.id);
                mover.window.from = makes.max(readiness.floor).max(mover.allowed.from);
            }
            ties.push(Tie { first, second, gap: readiness.gap, missed: (readiness.given(lands) - mover.time).max(0) });
        }
        ties
    }

    fn charges(
        &mut self,
        numbers: &BTreeMap<FlightRef, usize>,
        connections: &BTreeMap<OfferId, &[Connection]>,
    ) -> Vec<Charge> {
        let (state, mut charges) = (self.state, Vec::new());
        let end = |timing: Timing| match timing.anchor.and_then(|anchor| numbers.get(&anchor)) {
            Some(&mover) => End { mover: Some(mover), gap: timing.gap, floor: timing.floor },
            None => End { mover: None, gap: 0, floor: timing.with(|anchor| state.expected_landing(anchor)) },
        };
        for (&offer, connections) in connections {
            for transfer in connections.iter().filter_map(|connection| state.transfer(connection)) {
                let (free, leaves, points) = (end(transfer.free), end(transfer.leaves), transfer.points);
                if free.mover.or(leaves.mover).is_some() {
                    let missed_at_first = transfer.charge(|flight| state.expected_landing(flight)) > 0.0;
                    let account = self.account(offer);
                    self.measures[account].add_connection(points, missed_at_first);
                    charges.push(Charge { account, free, leaves, points, missed_at_first });
                }
            }
        }
        charges
    }

    /// Bridges and open slots count for their airline's offer at their airport, or else for its first in the round.
    /// Otherwise it would pay to leave flights out of an offer.
    fn charge_the_rest_to_their_airlines(&mut self) {
        let state = self.state;
        let owner = |mover: &Mover| state.flight(mover.flight).owner;
        let mut first_accounts = BTreeMap::<Airline, usize>::new();
        for index in 0..self.movers.len() {
            let (airline, board) = (owner(&self.movers[index]), state.board_of(self.movers[index].flight));
            let account = self.movers[index].account.or_else(|| Some(self.account(board.flex_of(airline)?.id)));
            self.movers[index].account = account;
            if let Some(account) = account {
                first_accounts.entry(airline).or_insert(account);
            }
        }
        for mover in &mut self.movers {
            mover.account = mover.account.or(first_accounts.get(&owner(mover)).copied());
        }
    }

    fn stakes(&self, boards: &[&Board]) -> Vec<Stake> {
        let stake = |measure: &Measure| Stake {
            flights: 0,
            scale: 1.0 / measure.unit(),
            least_gain: 0.0,
            possible_gain: measure.possible_gain,
            slots: 0.0,
        };
        let mut stakes: Vec<_> = self.measures.iter().map(stake).collect();
        for mover in &self.movers {
            if let Some(account) = mover.account {
                stakes[account].flights += usize::from(mover.curve.is_some());
                stakes[account].slots += 1.0;
            }
        }
        stakes.iter_mut().for_each(|stake| stake.flights = stake.flights.max(1));
        for board in boards {
            for flex in board.flex_offers() {
                let guardrails = board.conditions_of(flex.airline).and_then(|conditions| conditions.guardrails);
                if let Some((&account, guardrails)) = self.accounts.get(&flex.id).zip(guardrails) {
                    stakes[account].least_gain = guardrails.least_gain;
                }
            }
        }
        stakes
    }
}
