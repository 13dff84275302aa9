//! What exchanges have done to the airline's costs. Rationing and running late are not the agent's doing.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use slotbook_engine::{Airline, Control, Effect, Fact, FlightKey, FlightRef, Minute, State, What};
use slotbook_proto::chain::Contents;

use crate::agent::trading::Stakes;
use crate::cli::show;

#[derive(Default)]
pub(super) struct Savings {
    pub total: f64,
    /// Where each cancelled flight's slot first moved from, and last moved to. What others gained from that is no saving
    /// if the flight flies after all.
    open_slots: BTreeMap<FlightKey, (Minute, Minute)>,
}

impl Savings {
    /// Counts an entry, given the state that it left, and says what it saved if it moved any of the airline's flights.
    pub(super) fn count(
        &mut self,
        state: &State,
        entry: &Contents,
        stakes: &Stakes,
        airline: Airline,
    ) -> Option<String> {
        let planner = LazyCell::new(|| stakes.planner(state, airline));
        let mut before_moving = BTreeMap::new();
        let (mut saving, mut moves, mut causes) = (0.0, Vec::new(), Vec::new());
        let changes = entry.effects.iter().filter_map(Effect::event).flat_map(|event| state.changes(event));
        for change in changes.filter(|change| change.flight.owner == airline) {
            let Some((from, to, cause)) = self.move_to_count(change.flight.key(), change.what) else { continue };
            let flight = FlightRef::new(change.airport, change.id);
            let Some((before, after)) = planner.cost(flight, from).zip(planner.cost(flight, to)) else { continue };
            saving += before - after;
            before_moving.entry(flight).or_insert(from);
            moves.push(format!("{} {} to {}", change.flight.call_sign, from.clock(), to.clock()));
            if !causes.contains(&cause) {
                causes.push(cause);
            }
        }
        if moves.is_empty() {
            return None;
        }
        saving += planner.cost_of_connections(&before_moving) - planner.cost_of_connections(&BTreeMap::new());
        self.total += saving;
        let (saving, total) = (money(saving), money(self.total));
        Some(format!("saved {saving} by {} ({total} in all): {}", causes.join(" and "), show::some_of(&moves)))
    }

    /// A cancelled flight's moves count when it is reinstated.
    fn move_to_count(&mut self, flight: FlightKey, what: What) -> Option<(Minute, Minute, &'static str)> {
        match what {
            What::Moved { control, .. } if !Control::MECHANISMS.contains(&control) || control == Control::Late => None,
            What::Moved { from, to, control, open: false, .. } => Some((from, to, control.words())),
            What::Moved { from, to, .. } => {
                self.open_slots.entry(flight).or_insert((from, to)).1 = to;
                None
            }
            What::Noted(Fact::Reinstated) => {
                self.open_slots.remove(&flight).map(|(from, to)| (from, to, "reinstatement"))
            }
            What::Noted(_) => None,
        }
    }
}

/// Never "-0.00".
pub(super) fn money(amount: f64) -> String {
    format!("{:.2}", (100.0 * amount).round() / 100.0 + 0.0)
}
