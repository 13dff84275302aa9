//! What is in play in a clearing round: the flights that may move, their points on a common scale, and their links.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::links::{Charge, End, Links, Tie};
use crate::limits::{FLEX_STEPS, FLEX_STEPS_PER_SLOT, NETWORK_STEPS_PER_SLOT};
use crate::report::Report;
use crate::{
    Airport, Board, Connection, Curve, Flex, FlightId, FlightRef, Kind, Minute, OfferId, Outlook, Slot, State, Status,
    Timing, Window,
};

/// An offer's unit is what its mean leg loses at these multiples of the program's mean delay. Several, so that
/// one missed connection does not decide it.
const REFERENCE_DELAYS: [i32; 4] = [1, 2, 3, 4];
/// No unit is less than this share of the airline's widest swing, so that scaled points stay in a safe range.
const LEAST_UNIT: f64 = 1e-4;

/// Why a slot's flight may move.
#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    /// It has these points in this offer.
    Offered(OfferId, &'a Curve),
    /// It is cancelled, and its slot is yielded.
    Open,
    Bridge,
}

pub(super) struct Mover<'a> {
    pub flight: FlightRef,
    /// The index of the slot in which it starts.
    pub seat: usize,
    pub time: Minute,
    /// When it lands if it stays, which is after its slot if it is late.
    pub lands: Minute,
    kind: Kind,
    /// Where it may go, beside staying.
    window: Window,
    /// Its offer's number, and its points. `None` for a bridge or an open slot, to which all places are alike.
    points: Option<(usize, &'a Curve)>,
}

impl Mover<'_> {
    pub(super) fn account(&self) -> Option<usize> {
        self.points.map(|(account, _)| account)
    }
}

/// A curve, and what its flight's losses are measured against.
struct Measured<'a> {
    curve: &'a Curve,
    /// The flight, and the later legs whose costs its curve is meant to include.
    legs: usize,
    arrival: Minute,
    mean_delay: i32,
    span: Window,
}

pub(crate) struct Field<'a> {
    /// By airport, and then in time order.
    pub(super) movers: Vec<Mover<'a>>,
    /// The movers of each airport that has any.
    pub(super) boards: Vec<Range<usize>>,
    /// For each offer: how many of its flights are in play.
    pub(super) sizes: Vec<usize>,
    pub(super) links: Links,
    /// The steps that a search of it may take.
    pub budget: u64,
    /// For each offer: what turns its points into the common scale.
    scales: Vec<f64>,
}

impl<'a> Field<'a> {
    /// Every flex offer's flights at these airports, and the bridges.
    pub(crate) fn of_round(state: &'a State, airports: &BTreeSet<Airport>) -> Field<'a> {
        let boards: Vec<&Board> = airports.iter().filter_map(|&airport| state.board(airport).ok()).collect();
        let role = |outlook: Outlook<'a>, slot: &Slot, id: FlightId| match on_offer(outlook, slot) {
            Some((flex, curve)) if outlook.board.flight(id).active() => Some(Role::Offered(flex.id, curve)),
            Some(_) => Some(Role::Open),
            None => Some(Role::Bridge),
        };
        Field::new(state, &boards, role, &state.connections_at(airports))
    }

    pub(super) fn new(
        state: &'a State,
        boards: &[&'a Board],
        role: impl Fn(Outlook<'a>, &Slot, FlightId) -> Option<Role<'a>>,
        connections: &BTreeMap<OfferId, &[Connection]>,
    ) -> Field<'a> {
        let mut builder = Builder { state, movers: Vec::new(), accounts: BTreeMap::new(), curves: Vec::new() };
        let mut ranges: Vec<_> = boards.iter().map(|board| builder.add_board(board, &role)).collect();
        ranges.retain(|range| !range.is_empty());
        let numbers = builder.movers.iter().enumerate().map(|(number, mover)| (mover.flight, number)).collect();
        let ties = builder.ties(&numbers);
        let mut charges = builder.charges(&numbers, connections);

        let Builder { movers, curves, .. } = builder;
        let mut units: Vec<_> = curves.iter().map(|curves| unit(curves)).collect();
        charges.iter().for_each(|charge| units[charge.account] = units[charge.account].max(charge.points * LEAST_UNIT));
        let scales: Vec<_> = units.iter().map(|unit| 1.0 / unit).collect();
        charges.iter_mut().for_each(|charge| charge.points *= scales[charge.account]);
        let links = Links::new(movers.len(), ties, charges);
        let budget = budget(movers.len(), ranges.len() > 1 || !links.is_empty());
        let sizes = curves.iter().map(|curves| curves.len().max(1)).collect();
        Field { movers, boards: ranges, sizes, links, budget, scales }
    }

    /// How far a mover's scaled points would rise in each of some places on its board, which are in order. `None` where
    /// it may not go.
    pub(super) fn rises<'s>(&'s self, index: usize, places: &'s [usize]) -> impl Iterator<Item = Option<f64>> + 's {
        let mover = &self.movers[index];
        let first = places.first().map_or(mover.time, |&place| self.movers[place].time);
        let mut points =
            mover.points.map(|(account, curve)| (curve.sweep(first), curve.at(mover.time), self.scales[account]));
        places.iter().map(move |&place| match &self.movers[place] {
            _ if place == index => Some(0.0),
            there if there.kind != mover.kind || !mover.window.contains(there.time) => None,
            there => Some(points.as_mut().map_or(0.0, |(at, start, scale)| (at(there.time) - *start) * *scale)),
        })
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
    curves: Vec<Vec<Measured<'a>>>,
}

impl<'a> Builder<'a> {
    fn account(&mut self, offer: OfferId) -> usize {
        let account = *self.accounts.entry(offer).or_insert(self.curves.len());
        self.curves.resize_with(self.accounts.len(), Vec::new);
        account
    }

    fn add_board(
        &mut self,
        board: &'a Board,
        role: impl Fn(Outlook<'a>, &Slot, FlightId) -> Option<Role<'a>>,
    ) -> Range<usize> {
        let (outlook, first) = (Outlook::new(board, self.state.now), self.movers.len());
        for (seat, slot) in board.slots().iter().enumerate() {
            let Some(id) = slot.flight() else { continue };
            let (from, to, points) = match role(outlook, slot, id) {
                Some(Role::Offered(offer, curve)) => {
                    (outlook.makes_from(board.flight(id)), Minute::NEVER, Some((self.account(offer), curve)))
                }
                Some(Role::Open) => (Minute::EPOCH, Minute::NEVER, None),
                Some(Role::Bridge) => (outlook.bridges_from(board.flight(id)), slot.time - 1, None),
                None => continue,
            };
            if from <= to {
                let (flight, lands) = (FlightRef::new(board.airport(), id), outlook.expected_landing(id));
                let window = Window { from, to };
                self.movers.push(Mover { flight, seat, time: slot.time, lands, kind: slot.kind, window, points });
            }
        }
        let added = &self.movers[first..];
        let (from, to) =
            added.first().zip(added.last()).map(|(first, last)| (first.time, last.time)).unwrap_or_default();
        let mean_delay = (Report::of(outlook).all.mean() as i32).max(1);
        for mover in added {
            if let Some((account, curve)) = mover.points {
                let arrival = board.flight(mover.flight.id).arrival;
                let later = self.state.legs_to_next_slot(mover.flight);
                let legs = 1 + later.filter(|&leg| self.state.slot_time(leg).is_none()).count();
                self.curves[account].push(Measured { curve, legs, arrival, mean_delay, span: Window { from, to } });
            }
        }
        first..self.movers.len()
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
            if mover.points.is_some() {
                mover.window.from = state.outlook_of(next).makes_given_an_aircraft(next.id).max(readiness.floor);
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
                    charges.push(Charge { account: self.account(offer), free, leaves, points, missed_at_first });
                }
            }
        }
        charges
    }
}

/// An offer's points that count as 1. It is in proportion to them, so multiplying them all changes nothing.
fn unit(curves: &[Measured]) -> f64 {
    let (mut typical, mut widest) = (0.0, 0.0f64);
    for &Measured { curve, arrival, mean_delay, span, .. } in curves {
        let loss = |time| (curve.at(time) - curve.at(arrival)).abs();
        typical += REFERENCE_DELAYS.iter().map(|times| loss(arrival + times * mean_delay)).sum::<f64>();
        let corners = curve.corners().iter().map(|corner| corner.0).filter(|&time| span.contains(time));
        widest = corners.chain([span.from, span.to]).map(loss).fold(widest, f64::max);
    }
    let legs: usize = curves.iter().map(|measured| measured.legs).sum();
    (typical / (legs.max(1) * REFERENCE_DELAYS.len()) as f64).max(widest * LEAST_UNIT).max(1e-280)
}

/// The offer that has points for a slot's flight, and those points, if the flight is free to move.
pub(crate) fn on_offer<'a>(outlook: Outlook<'a>, slot: &Slot) -> Option<(&'a Flex, &'a Curve)> {
    let (id, flight) = (slot.flight()?, outlook.board.carried(slot)?);
    let flex = outlook.board.flex_of(flight.owner)?;
    let curve = flex.curve(id)?;
    (flight.status != Status::Held && !outlook.departed(id)).then_some((flex, curve))
}
