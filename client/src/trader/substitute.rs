//! The cheapest order of an airline's flights in its own slots: an assignment problem.

use slotbook_engine::Action;

use super::book::Book;
use super::holding::Holding;

/// What a move must save, as a share of the dearest cost in play, so that equal orders do not churn.
const INERTIA: f64 = 1e-11;

impl Book<'_> {
    /// The update, and what it saves. `None` if the present order is the cheapest. No two of the flights may be tied.
    pub(crate) fn substitution(&self) -> Option<(Vec<Action>, f64)> {
        let holdings = &self.holdings;
        let rise = |mover: &Holding, place: &Holding| match mover.id == place.id {
            true => Some(0.0),
            false => (mover.kind == place.kind && mover.can_have(place.time))
                .then(|| mover.cost(place.time) - mover.cost(mover.time)),
        };
        let rises: Vec<_> = holdings.iter().flat_map(|mover| holdings.iter().map(|place| rise(mover, place))).collect();
        let dearest = rises.iter().flatten().fold(f64::MIN_POSITIVE, |most, rise| rise.abs().max(most));
        let size = holdings.len();
        let cell = |(at, rise): (usize, &Option<f64>)| match rise {
            _ if at / size == at % size => 0.0,
            Some(rise) => rise / dearest + INERTIA,
            None => 2.0 * size as f64,
        };
        let (_, places) =
            lsap::solve(size, size, &rises.iter().enumerate().map(cell).collect::<Vec<_>>(), false).ok()?;

        let moved = || places.iter().enumerate().filter(|&(mover, &place)| mover != place);
        let saving = -moved().map(|(mover, &place)| rises[mover * size + place]).sum::<Option<f64>>()?;
        let board = self.outlook.board;
        let action = |(mover, &place): (usize, &usize)| {
            Action::Move(holdings[mover].flight.name(), board.slots()[holdings[place].seat].name(board.airport()))
        };
        (saving > 0.0).then(|| (moved().map(action).collect(), saving))
    }
}
