//! What is in play in a clearing round: the flights that may move, and their points on a common scale.

use std::collections::BTreeMap;

use crate::report::Report;
use crate::{Airline, Curve, Kind, Minute, Outlook, Slot, Status, Window};

/// An airline's unit is what its mean flight loses at these multiples of the program's mean delay. Several, so that
/// one missed connection does not decide it.
const REFERENCE_DELAYS: [i32; 4] = [1, 2, 3, 4];
/// No unit is less than this share of the airline's widest swing, so that scaled points stay in a safe range.
const LEAST_UNIT: f64 = 1e-4;

pub(crate) struct Mover<'a> {
    /// The index of the slot in which it starts.
    pub seat: usize,
    time: Minute,
    kind: Kind,
    /// Where it may go, beside staying.
    window: Window,
    /// Its airline's number, and its points. `None` for a bridge or an open slot, to which all places are alike.
    points: Option<(usize, &'a Curve)>,
}

impl Mover<'_> {
    pub(crate) fn account(&self) -> Option<usize> {
        self.points.map(|(account, _)| account)
    }
}

pub(crate) struct Field<'a> {
    /// In time order.
    pub movers: Vec<Mover<'a>>,
    /// For each airline: how many flights it has on offer.
    pub sizes: Vec<usize>,
    /// For each airline: what turns its points into the common scale.
    scales: Vec<f64>,
}

impl<'a> Field<'a> {
    pub(crate) fn new(outlook: Outlook<'a>) -> Field<'a> {
        let (board, mut movers) = (outlook.board, Vec::new());
        let (mut numbers, mut curves) = (BTreeMap::new(), Vec::<Vec<(&Curve, Minute)>>::new());
        for (seat, slot) in board.slots().iter().enumerate() {
            let Some(flight) = board.carried(slot) else { continue };
            let (from, to, points) = match on_offer(outlook, slot) {
                Some((airline, curve)) if flight.active() => {
                    let account = *numbers.entry(airline).or_insert(curves.len());
                    curves.resize(numbers.len(), Vec::new());
                    curves[account].push((curve, flight.arrival));
                    (outlook.makes_from(flight), Minute::NEVER, Some((account, curve)))
                }
                Some(_) => (Minute::EPOCH, Minute::NEVER, None),
                None => (outlook.bridges_from(flight), slot.time - 1, None),
            };
            let window = Window { from, to };
            movers.extend((from <= to).then_some(Mover { seat, time: slot.time, kind: slot.kind, window, points }));
        }
        let (from, to) =
            movers.first().zip(movers.last()).map(|(first, last)| (first.time, last.time)).unwrap_or_default();
        let mean_delay = (Report::of(outlook).all.mean() as i32).max(1);
        let scales = curves.iter().map(|curves| 1.0 / unit(curves, mean_delay, Window { from, to })).collect();
        Field { movers, sizes: curves.iter().map(Vec::len).collect(), scales }
    }

    /// How far a mover's scaled points would rise in each of some places, which are in order. `None` where it may not go.
    pub(crate) fn rises<'s>(&'s self, index: usize, places: &'s [usize]) -> impl Iterator<Item = Option<f64>> + 's {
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
}

/// An airline's points that count as 1. It is in proportion to them, so multiplying them all changes nothing.
fn unit(curves: &[(&Curve, Minute)], mean_delay: i32, span: Window) -> f64 {
    let (mut typical, mut widest) = (0.0, 0.0f64);
    for &(curve, arrival) in curves {
        let loss = |time| (curve.at(time) - curve.at(arrival)).abs();
        typical += REFERENCE_DELAYS.iter().map(|times| loss(arrival + times * mean_delay)).sum::<f64>();
        let corners = curve.corners().iter().map(|corner| corner.0).filter(|&time| span.contains(time));
        widest = corners.chain([span.from, span.to]).map(loss).fold(widest, f64::max);
    }
    (typical / (curves.len() * REFERENCE_DELAYS.len()) as f64).max(widest * LEAST_UNIT).max(1e-280)
}

/// The points that a slot's flight has on offer, if it is free to move.
pub(crate) fn on_offer<'a>(outlook: Outlook<'a>, slot: &Slot) -> Option<(Airline, &'a Curve)> {
    let (id, flight) = (slot.flight()?, outlook.board.carried(slot)?);
    let curve = outlook.board.flex_of(flight.owner)?.curve(id)?;
    (flight.status != Status::Held && !outlook.departed(id)).then_some((flight.owner, curve))
}
