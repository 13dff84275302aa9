//! A refused immediate offer costs nothing and leaves no entry. A run of them, each a little better, would find the
//! worst terms that a hidden offer accepts. So an airline gets only so many.

use std::collections::{BTreeMap, VecDeque};

use crate::draft::Draft;
use crate::limits::{MAX_MISSES, PROBING_MINUTES};
use crate::{Airline, Code, Extension, Minute, Order, Refusal, State};

/// When each airline's latest immediate offers found no match. A refusal changes no state, so a server keeps this.
#[derive(Debug, Default)]
pub struct Probes(BTreeMap<Airline, VecDeque<Minute>>);

impl Probes {
    /// Counts a refusal of an airline's order, and returns the order that limits the airline if that is now due.
    ///
    /// A miss counts whether any offer stands or not, or the limit itself would tell.
    pub fn count(&mut self, state: &State, airline: Airline, refusal: &Refusal) -> Option<Order> {
        if refusal.code != Code::NoMatch || limited_until(state, airline).is_some() {
            return None;
        }
        let misses = self.0.entry(airline).or_default();
        misses.retain(|&time| state.now - time < PROBING_MINUTES);
        misses.push_back(state.now);
        (misses.len() >= MAX_MISSES).then_some(Order::LimitProbing(airline))
    }
}

pub(crate) fn limit(draft: &mut Draft, airline: Airline) -> Result<(), Refusal> {
    draft.extend(Extension::Probing(airline, (draft.now() + PROBING_MINUTES).min(Minute::LAST)))
}

/// Why an immediate offer that cannot execute alone is not tried with the standing ones.
pub(super) fn reason_to_refuse(state: &State, airline: Airline) -> Option<String> {
    let until = limited_until(state, airline)?.clock();
    Some(format!(
        "standing offers were not tried, since {MAX_MISSES} immediate offers of yours found no match within \
         {PROBING_MINUTES} minutes: wait until {until}, or let this one stand"
    ))
}

fn limited_until(state: &State, airline: Airline) -> Option<Minute> {
    state.probing().find(|&(limited, _)| limited == airline).map(|(_, until)| until)
}
