//! What a schedule's rows do to flights that are known. Whatever it does not take, it names.

use std::collections::{BTreeMap, BTreeSet};

use super::recognise::{Known, Matching};
use crate::draft::Draft;
use crate::rules::aircraft::earliest::{self, Amendment};
use crate::{Airport, CallSign, Effect, Flight, Refusal, Scheduled};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ignored {
    EarlierArrival,
    BlockTime,
    AfterLeaving,
    BeforeReport,
    Carrier,
    Cancellation,
}

impl Ignored {
    fn words(self) -> &'static str {
        match self {
            Ignored::EarlierArrival => "an arrival before the one first scheduled is ignored, and that one stands",
            Ignored::BlockTime => "a new departure is ignored, since a flight keeps its block time",
            Ignored::AfterLeaving => "a new arrival is ignored for flights that have left",
            Ignored::BeforeReport => "their airlines have reported later times, which stand",
            Ignored::Carrier => "another airline is ignored, since a flight keeps its carrier",
            Ignored::Cancellation => {
                "marked cancelled, but already loaded, so only their airlines or `flight cancel` can cancel them"
            }
        }
    }
}

/// Returns the airports that changed.
pub(super) fn amend(draft: &mut Draft, known: &[Known], matching: Matching) -> Result<BTreeSet<Airport>, Refusal> {
    let first_effect = draft.effects.len();
    let mut ignored: BTreeMap<Ignored, Vec<CallSign>> = BTreeMap::new();
    for Known { row, key } in known {
        // It is not there if it has just been forgotten.
        let Some(found) = draft.state.called(key.call_sign).find(|found| found.flight.key() == *key) else { continue };
        let (airport, id, flight) = (found.airport, found.id, *found.flight);
        let mut parts = never_taken(row, &flight);
        if matching == Matching::Near {
            match earliest::amend(draft, airport, id, row.arrival.max(flight.arrival))? {
                Amendment::Taken => {}
                Amendment::Overruled => parts.push(Ignored::BeforeReport),
                Amendment::TooLate => parts.push(Ignored::AfterLeaving),
            }
        }
        for part in parts {
            ignored.entry(part).or_default().push(flight.call_sign);
        }
    }
    for (part, flights) in ignored {
        draft.notes.add_for(&flights, part.words());
    }
    Ok(draft.effects[first_effect..].iter().filter_map(Effect::airport).collect())
}

fn never_taken(row: &Scheduled, flight: &Flight) -> Vec<Ignored> {
    let mut parts = Vec::new();
    if row.arrival < flight.arrival {
        parts.push(Ignored::EarlierArrival);
    } else if row.arrival - row.departure != flight.block() {
        parts.push(Ignored::BlockTime);
    }
    if row.carrier != flight.carrier && row.carrier.other_spelling() != Some(flight.carrier) {
        parts.push(Ignored::Carrier);
    }
    if row.cancelled && flight.active() {
        parts.push(Ignored::Cancellation);
    }
    parts
}
