//! A program's scope: the flights from outside it are exempt, whenever they appear.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::draft::Draft;
use crate::notes::some_of;
use crate::{Airport, Coverage, Extension, Fact, Flight, FlightId, Outlook, Position, Program, Refusal, Scope};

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
    if scope.distance.is_some() {
        note_unplaced(draft, draft.board(airport)?.origins());
    }
    Ok(scope)
}

/// For flights that are being added to a board.
pub(super) fn note_new_origins(draft: &mut Draft, airport: Airport, flights: &[Flight]) {
    let Ok(board) = draft.board(airport) else { return };
    let mut scopes = board.stops().iter().map(|stop| &*stop.scope).chain(board.live().map(|_| board.scope()));
    if scopes.any(|scope| scope.distance.is_some()) {
        note_unplaced(draft, flights.iter().map(|flight| flight.origin).collect());
    }
}

fn note_unplaced(draft: &mut Draft, origins: BTreeSet<Airport>) {
    let unplaced = Vec::from_iter(origins.into_iter().filter(|&origin| Position::of(origin).is_none()));
    if !unplaced.is_empty() {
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

/// The flights for which a scope means something new.
#[derive(Default)]
pub(super) struct Rescoped {
    /// Outside it, and delayed. They get back as much as they can use.
    pub freed: BTreeSet<FlightId>,
    /// No longer exempt. They join the queue by their schedule.
    pub caught: BTreeSet<FlightId>,
}

pub(super) static SAME_SCOPE: Rescoped = Rescoped { freed: BTreeSet::new(), caught: BTreeSet::new() };

fn seated_on_the_ground<'a>(outlook: Outlook<'a>) -> impl Iterator<Item = (FlightId, &'a Flight)> {
    outlook.board.flights().filter(move |&(id, _)| outlook.board.seat(id).is_some() && !outlook.departed(id))
}

impl Rescoped {
    /// The board still has the old terms.
    pub(super) fn by(outlook: Outlook, program: &Program, scope: &Scope) -> Rescoped {
        let (board, mut rescoped) = (outlook.board, Rescoped::default());
        for (id, flight) in seated_on_the_ground(outlook).filter(|(id, _)| !board.annex().spared.contains(id)) {
            let was_outside = !board.scope().includes(flight.origin, board.airport());
            let is_outside = program.covers(flight) && !scope.includes(flight.origin, board.airport());
            if is_outside && !was_outside && !flight.exempt {
                rescoped.freed.insert(id);
            } else if was_outside && !is_outside && flight.exempt {
                rescoped.caught.insert(id);
            }
        }
        rescoped
    }

    /// Flights from outside the scope can be delayed by a stop, or by their aircraft. When that is over they move back up.
    pub(super) fn delayed_outside(outlook: Outlook) -> Rescoped {
        let board = outlook.board;
        let can_move_up =
            |id, flight: &Flight| outlook.uses_from(&Flight { exempt: false, ..*flight }) < board.landing(id);
        let outside = seated_on_the_ground(outlook)
            .filter(|(_, f)| f.exempt && !board.scope().includes(f.origin, board.airport()));
        let freed = outside.filter(|&(id, flight)| can_move_up(id, flight)).map(|(id, _)| id).collect();
        Rescoped { freed, ..Rescoped::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.freed.is_empty() && self.caught.is_empty()
    }

    /// A flight that is marked exempt is never moved up, so even those that are freed lose the mark for a moment. It
    /// returns those of them that are spared, which the mark takes with it.
    pub(super) fn unmark(&self, draft: &mut Draft, airport: Airport) -> Result<Vec<FlightId>, Refusal> {
        let board = draft.board(airport)?;
        let spared = self.freed.iter().copied().filter(|id| board.annex().spared.contains(id)).collect();
        let marked = self.caught.iter().chain(&self.freed).filter(|&&id| board.flight(id).exempt);
        draft.note_all(airport, marked.map(|&id| (id, Fact::Exempt(false))).collect())?;
        Ok(spared)
    }

    pub(super) fn mark_the_freed(&self, draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
        draft.note_all(airport, self.freed.iter().map(|&id| (id, Fact::Exempt(true))).collect())
    }
}
