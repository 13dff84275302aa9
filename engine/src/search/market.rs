//! Whether some offers can execute together, on one board or on several.

use std::sync::Arc;

use super::matching::{Blocked, Crossings, Matcher, Want};
use super::narrow::Turns;
use crate::{Airline, Airport, Board, Control, Leg, Minute, Move, Moves, Offer, OfferId, Outlook, State};

/// An offer's legs on one board.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub board: &'a Board,
    pub offer: &'a Arc<Offer>,
}

/// An offer with all its parts. Most have one.
#[derive(Clone)]
pub(crate) struct Whole<'a> {
    pub first: Part<'a>,
    pub others: Vec<Part<'a>>,
}

impl<'a> Whole<'a> {
    /// The standing offer that has this part.
    pub(crate) fn of(state: &'a State, board: &'a Board, offer: &'a Arc<Offer>) -> Whole<'a> {
        let mut whole = Whole { first: Part { board, offer }, others: Vec::new() };
        if state.is_across_airports(offer.id) {
            let elsewhere = state.airports_of(offer.id).iter().filter(|&&airport| airport != board.airport());
            let boards = elsewhere.filter_map(|&airport| state.board(airport).ok());
            whole.others.extend(boards.filter_map(|board| Some(Part { board, offer: board.offer(offer.id)? })));
        }
        whole
    }

    pub(crate) fn standing(state: &'a State, id: OfferId) -> Option<Whole<'a>> {
        let board = state.board(*state.airports_of(id).first()?).ok()?;
        Some(Whole::of(state, board, board.offer(id)?))
    }

    pub(crate) fn id(&self) -> OfferId {
        self.first.offer.id
    }

    pub(crate) fn airline(&self) -> Airline {
        self.first.offer.airline
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = Part<'a>> + Clone {
        std::iter::once(self.first).chain(self.others.iter().copied())
    }

    pub(crate) fn is_scs(&self) -> bool {
        self.others.is_empty() && self.first.offer.is_scs()
    }

    /// Whether a standing offer may execute now. Boards are settled one at a time, so another board may have overtaken
    /// it, and not have closed it yet.
    pub(crate) fn is_open(&self, now: Minute) -> bool {
        self.parts().all(|Part { board, offer }| {
            let outlook = Outlook::new(board, now);
            outlook.settings.trading && outlook.overtaken(offer).is_none()
        })
    }

    /// Whether the two can be in one trade.
    pub(crate) fn can_join(&self, other: &Whole) -> bool {
        let clash = |ours: Part, theirs: Part| {
            !ours.offer.can_join(theirs.offer) && ours.board.airport() == theirs.board.airport()
        };
        !self.parts().any(|ours| other.parts().any(|theirs| clash(ours, theirs)))
    }
}

/// Offers that execute together, and how.
pub(crate) struct Trade {
    pub ids: Vec<OfferId>,
    pub parts: Vec<(Airport, Arc<Offer>)>,
    pub moves: Moves,
}

/// An offer that cannot execute alone, and why.
pub(crate) struct Waiting<'a> {
    pub offer: Whole<'a>,
    pub wants: Vec<Want>,
    pub crossings: Crossings,
    pub blocked: Blocked,
}

/// Scratch space for any number of searches on one state.
pub(crate) struct Market<'a> {
    pub state: &'a State,
    /// The matchers' steps and the callers' own, for budgets.
    pub steps: u64,
    /// A search fails once `steps` passes this.
    limit: u64,
    matchers: Vec<Matcher<'a>>,
    wants: Vec<Want>,
    turns: Turns,
}

impl<'a> Market<'a> {
    pub(crate) fn new(state: &'a State) -> Market<'a> {
        Market { state, steps: 0, limit: u64::MAX, matchers: Vec::new(), wants: Vec::new(), turns: Turns::default() }
    }

    /// Searches with only so many more steps. If they run out, offers that could execute may seem blocked.
    pub(crate) fn within<T>(&mut self, steps: u64, search: impl FnOnce(&mut Market<'a>) -> T) -> T {
        let outer = self.limit;
        self.limit = outer.min(self.steps + steps);
        let found = search(self);
        self.limit = outer;
        found
    }

    pub(crate) fn alone(&mut self, offer: Whole<'a>) -> Result<Trade, Waiting<'a>> {
        let tried = self.together(&[&offer]);
        tried.map_err(|blocked| Waiting {
            offer,
            wants: self.wants.clone(),
            crossings: Crossings::of(&self.wants),
            blocked,
        })
    }

    pub(crate) fn together(&mut self, offers: &[&Whole<'a>]) -> Result<Trade, Blocked> {
        self.wants.clear();
        offers.iter().for_each(|offer| self.place(offer));
        let moves = self.meet_wants()?;
        let parts = offers.iter().flat_map(|offer| offer.parts());
        let parts = parts.map(|part| (part.board.airport(), part.offer.clone())).collect();
        Ok(Trade { ids: offers.iter().map(|offer| offer.id()).collect(), parts, moves })
    }

    /// The moves by which a new offer with these legs would execute alone.
    pub(crate) fn legs_alone(&mut self, board: &'a Board, legs: &[Leg]) -> Option<Vec<Move>> {
        let outlook = self.enter(board);
        self.wants = legs.iter().filter_map(|leg| Want::of(outlook, leg, Control::Bundle)).collect();
        self.meet_wants().ok()?.remove(&board.airport())
    }

    fn place(&mut self, whole: &Whole<'a>) {
        let control = if whole.is_scs() { Control::Scs } else { Control::Bundle };
        let has_stood = whole.id().0 <= self.state.sequence;
        for Part { board, offer } in whole.parts() {
            let outlook = self.enter(board);
            let wants = offer.legs.iter().filter_map(|leg| Want::of(outlook, leg, control));
            self.wants.extend(wants.map(|want| if has_stood { want.with_notice(outlook) } else { want }));
        }
    }

    /// Makes sure that a board has its matcher.
    fn enter(&mut self, board: &'a Board) -> Outlook<'a> {
        let outlook = Outlook::new(board, self.state.now);
        if self.matchers.iter().all(|matcher| matcher.airport() != board.airport()) {
            self.matchers.push(Matcher::new(outlook));
            self.steps += board.slots().len() as u64 / 16;
        }
        outlook
    }

    fn meet_wants(&mut self) -> Result<Moves, Blocked> {
        self.wants.sort_by_key(|want| want.flight.airport);
        if self.state.has_turns() {
            self.turns.narrow(self.state, &mut self.wants);
        }
        let mut moves = self.solve()?;
        while self.turns.separate(self.state, &mut self.wants, &moves) {
            moves = self.solve()?;
        }
        Ok(moves)
    }

    /// Each board's legs, by that board's matcher.
    fn solve(&mut self) -> Result<Moves, Blocked> {
        let mut moves = Moves::new();
        for wants in self.wants.chunk_by(|a, b| a.flight.airport == b.flight.airport) {
            let airport = wants[0].flight.airport;
            let Some(matcher) = self.matchers.iter_mut().find(|matcher| matcher.airport() == airport) else { continue };
            let kept = self.turns.kept.iter().filter(|flight| flight.airport == airport);
            matcher.kept = kept.filter_map(|&flight| self.state.board_of(flight).seat(flight.id)).collect();
            let solved = matcher.solve(wants, self.limit.saturating_sub(self.steps));
            self.steps += std::mem::take(&mut matcher.steps);
            moves.insert(airport, solved?);
        }
        Ok(moves)
    }
}
