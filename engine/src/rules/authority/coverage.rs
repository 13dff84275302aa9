//! A program's scope: the flights from outside it are exempt, whenever they appear.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::draft::Draft;
use crate::model::scope::some_of;
use crate::{Airport, Coverage, Extension, Fact, Flight, FlightId, Position, Program, Refusal, Scope};

/// The scope that is asked for, or else `otherwise`. It also records the airport's centre, if that is news.
pub(super) fn take(
    draft: &mut Draft,
    airport: Airport,
    coverage: &Coverage,
    otherwise: Scope,
) -> Result<Scope, Refusal> {
    let known = draft.board(airport)?.centre();
    if let Some(centre) = coverage.centre.filter(|&centre| Some(centre) != known) {
        draft.extend(Extension::Centre(airport, centre))?;
    }
    let Some(scope) = &coverage.scope else { return Ok(otherwise) };
    let scope = scope.checked(airport)?;
    let origins = draft.board(airport)?.flights().map(|(_, flight)| flight.origin);
    note_unplaced(draft, &scope, origins.collect());
    Ok(scope)
}

fn note_unplaced(draft: &mut Draft, scope: &Scope, origins: BTreeSet<Airport>) {
    let unplaced = Vec::from_iter(origins.into_iter().filter(|&origin| Position::of(origin).is_none()));
    if scope.distance.is_some() && !unplaced.is_empty() {
        draft
            .notes
            .add(format!("origins whose position is not known count as within the distance: {}", some_of(&unplaced)));
    }
}

pub(super) fn set_scope(draft: &mut Draft, airport: Airport, scope: Scope) -> Result<(), Refusal> {
    if scope == *draft.board(airport)?.scope() {
        return Ok(());
    }
    draft.extend(Extension::Scope(airport, Arc::new(scope)))
}

/// Exempts the flights from outside the scope that are about to get their first slots.
pub(super) fn exempt_newcomers(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let (board, now) = (draft.board(airport)?, draft.now());
    let Some(program) = board.live().filter(|_| !board.scope().is_everywhere()) else { return Ok(()) };
    let gets_a_slot = |id| board.seat(id).is_none() && (!board.is_popup(id) || board.landing(id) >= now);
    let new = board.flights().filter(|&(id, flight)| program.covers(flight) && gets_a_slot(id));
    let outside = new.filter(|(_, flight)| !flight.exempt && !board.scope().includes(flight.origin, airport));
    draft.note_all(airport, outside.map(|(id, _)| (id, Fact::Exempt(true))).collect())
}

/// The flights whose exemption a revision changes.
#[derive(Default)]
pub(super) struct Rescoped {
    /// Now outside the scope. They get back as much of their delay as they can use.
    pub freed: BTreeSet<FlightId>,
    /// No longer exempt. They join the queue by their schedule.
    pub caught: BTreeSet<FlightId>,
}

pub(super) static SAME_SCOPE: Rescoped = Rescoped { freed: BTreeSet::new(), caught: BTreeSet::new() };

impl Rescoped {
    /// The draft still has the old terms. Flights that have left stay as they are.
    pub(super) fn by(draft: &Draft, airport: Airport, program: &Program, scope: &Scope) -> Result<Rescoped, Refusal> {
        let (outlook, mut rescoped) = (draft.outlook(airport)?, Rescoped::default());
        let board = outlook.board;
        for (id, flight) in board.flights().filter(|&(id, _)| board.seat(id).is_some() && !outlook.departed(id)) {
            let was_outside = !board.scope().includes(flight.origin, airport);
            let is_outside = program.covers(flight) && !scope.includes(flight.origin, airport);
            if is_outside && !was_outside && !flight.exempt {
                rescoped.freed.insert(id);
            } else if was_outside && !is_outside && flight.exempt && !is_exempt_by_rule(program, id, flight) {
                rescoped.caught.insert(id);
            }
        }
        Ok(rescoped)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.freed.is_empty() && self.caught.is_empty()
    }

    pub(super) fn before_rationing(&self, draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
        draft.note_all(airport, self.caught.iter().map(|&id| (id, Fact::Exempt(false))).collect())
    }

    /// Only now, since an exempt flight is never moved up.
    pub(super) fn after_rationing(&self, draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
        let board = draft.board(airport)?;
        let unmarked = self.freed.iter().filter(|&&id| !board.flight(id).exempt);
        draft.note_all(airport, unmarked.map(|&id| (id, Fact::Exempt(true))).collect())
    }
}

fn is_exempt_by_rule(program: &Program, id: FlightId, flight: &Flight) -> bool {
    let is_long = program.exempt_block.is_some_and(|least| flight.block() >= least);
    let was_known = id.0 < program.known_flights;
    was_known && program.covers(flight) && (is_long || program.exempt_origins.contains(&flight.origin))
}
