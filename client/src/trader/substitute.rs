//! The cheapest order of an airline's flights in its own slots: an assignment problem.

use slotbook_engine::Action;

use super::assignment;
use super::book::Book;
use super::holding::Holding;

/// What a move must save, as a share of the dearest cost in play, so that equal orders do not churn.
const INERTIA: f64 = 1e-11;

impl Book<'_> {
    /// The update, and what it saves. `None` if the present order is the cheapest. No two of the flights may be tied.
    pub(crate) fn substitution(&self) -> Option<(Vec<Action>, f64)> {
        let holdings = &self.holdings;
        let rise = |mover: &Holding, present: f64, place: &Holding| match mover.id == place.id {
            true => Some(0.0),
            false => (mover.kind == place.kind && mover.can_have(place.time)).then(|| mover.cost(place.time) - present),
        };
        let mut costs = Vec::with_capacity(holdings.len().pow(2));
        for mover in holdings {
            let present = mover.cost(mover.time);
            costs.extend(holdings.iter().map(|place| rise(mover, present, place).unwrap_or(f64::INFINITY)));
        }
        let places = assign(costs, holdings.len())?;

        let moved = || places.iter().enumerate().filter(|&(mover, &place)| mover != place);
        let rise_of = |(mover, &place): (usize, &usize)| {
            rise(&holdings[mover], holdings[mover].cost(holdings[mover].time), &holdings[place])
        };
        let saving = -moved().map(rise_of).sum::<Option<f64>>()?;
        let board = self.outlook.board;
        let action = |(mover, &place): (usize, &usize)| {
            Action::Move(holdings[mover].flight.name(), board.slots()[holdings[place].seat].name(board.airport()))
        };
        (saving > 0.0).then(|| (moved().map(action).collect(), saving))
    }
}

/// The place of each mover, given a row of what it would cost in each. That is infinite where it cannot go.
fn assign(mut costs: Vec<f64>, size: usize) -> Option<Vec<usize>> {
    let finite = costs.iter().filter(|cost| cost.is_finite());
    let dearest = finite.fold(f64::MIN_POSITIVE, |most, cost| cost.abs().max(most));
    let inertia = INERTIA.max(assignment::tolerance(size));
    for (mover, row) in costs.chunks_mut(size.max(1)).enumerate() {
        row.iter_mut().for_each(|cost| *cost = (*cost / dearest + inertia).min(2.0 * size as f64));
        row[mover] = 0.0;
    }
    assignment::assign(costs, size)
}
