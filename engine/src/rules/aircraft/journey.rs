//! Recording a journey, and telling it in events too: a flight that is reported gone is exempt, so that no agent
//! offers it, and its landing is a wait, which leaves its slot alone.

use super::waiting;
use crate::draft::Draft;
use crate::{Airport, Control, Detail, Fact, FlightId, Journey, Milestone, Outlook, Refusal, Stage, require};

/// The journey of a flight that has departed, whether or not one is recorded.
pub(super) fn so_far(outlook: Outlook, id: FlightId) -> Journey {
    let was_exempt = outlook.board.flight(id).exempt;
    match outlook.board.journey(id) {
        Some(journey) if journey.stage != Stage::Inferred => journey,
        _ => Journey::new(Stage::Inferred, outlook.expected_departure(id), outlook.expected_landing(id), was_exempt),
    }
}

pub(super) fn require_not_landed(outlook: Outlook, id: FlightId) -> Result<(), Refusal> {
    let Journey { stage, lands, .. } = so_far(outlook, id);
    let call_sign = outlook.board.flight(id).call_sign;
    require!(stage != Stage::Landed, NotNow, "{call_sign} landed at {}, and takes no more reports", lands.clock());
    Ok(())
}

pub(super) fn record(
    draft: &mut Draft,
    airport: Airport,
    id: FlightId,
    journey: Journey,
    milestone: Option<Milestone>,
) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    if outlook.board.journey(id) == Some(journey) {
        return Ok(());
    }
    let flight = *outlook.board.flight(id);
    let (was, lands) = (outlook.expected_landing(id), journey.lands);
    draft.update(airport, id, Detail::Journey(journey), milestone)?;
    if journey.stage != Stage::Inferred && !flight.exempt {
        draft.note(airport, id, Fact::Exempt(true))?;
    }
    let until = lands - flight.block();
    if lands > was && journey.stage != Stage::Landed {
        draft.note(airport, id, Fact::Waits { until, was, lands, control: Control::Late })?;
    } else if flight.waits_until != until {
        draft.note(airport, id, waiting::unnoticed(until, lands))?;
    }
    Ok(())
}

/// The flight has not left after all. The caller must keep it from passing for one that has.
pub(super) fn erase(
    draft: &mut Draft,
    airport: Airport,
    id: FlightId,
    milestone: Option<Milestone>,
) -> Result<(), Refusal> {
    let Some(journey) = draft.board(airport)?.annex().journeys.get(&id).copied() else { return Ok(()) };
    draft.update(airport, id, Detail::AtGate, milestone)?;
    if journey.stage != Stage::Inferred && !journey.was_exempt {
        draft.note(airport, id, Fact::Exempt(false))?;
    }
    let (board, now) = (draft.board(airport)?, draft.now());
    if board.flight(id).waits_until > now {
        draft.note(airport, id, waiting::unnoticed(now, board.landing(id)))?;
    }
    Ok(())
}
