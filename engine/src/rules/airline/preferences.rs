//! Which moves an airline allows without being asked.

use crate::draft::Draft;
use crate::rules::authority::ownership::{facts_everywhere, set_record};
use crate::{Airline, AirlineRecord, Fact, Flight, FlightName, PreferenceChange, Preferences, Refusal};

pub(crate) fn prefer(
    draft: &mut Draft,
    airline: Airline,
    flight: Option<FlightName>,
    change: PreferenceChange,
) -> Result<(), Refusal> {
    let changed = |old: Preferences| Preferences {
        pinned: change.pinned.unwrap_or(old.pinned),
        bridging: change.bridging.unwrap_or(old.bridging),
        adaptive: change.adaptive.unwrap_or(old.adaptive),
    };
    let fact = |flight: &Flight| {
        let new = changed(flight.preferences);
        (flight.owner == airline && new != flight.preferences).then_some(Fact::Prefers(new))
    };
    if let Some(name) = flight {
        let (airport, id) = draft.state.find_own(airline, name)?;
        return fact(draft.board(airport)?.flight(id)).map_or(Ok(()), |fact| draft.note(airport, id, fact));
    }
    let old = draft.state.airline(airline).cloned().unwrap_or_default();
    set_record(draft, airline, AirlineRecord { preferences: changed(old.preferences), ..old })?;
    facts_everywhere(&draft.state, fact).into_iter().try_for_each(|(airport, id, fact)| draft.note(airport, id, fact))
}
