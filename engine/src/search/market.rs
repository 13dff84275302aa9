//! Whether some offers can execute together, on one board or on several.

use std::sync::Arc;

use super::matching::{Blocked, Matcher, Want};
use super::narrow::Turns;
use crate::{Airport, Board, Control, Minute, Moves, Offer, OfferId, Outlook, State};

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
    pub blocked: Blocked,
}

/// Scratch space for any number of searches on one state.
pub(crate) struct Market<'a> {
    pub state: &'a State,
    /// The matchers' steps and the callers' own, for budgets.
    pub steps: u64,
    matchers: Vec<Matcher<'a>>,
    wants: Vec<Want>,
    turns: Turns,
}

impl<'a> Market<'a> {
    pub(crate) fn new(state: &'a State) -> Market<'a> {
        Market { state, steps: 0, matchers: Vec::new(), wants: Vec::new(), turns: Turns::default() }
    }

    pub(crate) fn alone(&mut self, offer: Whole<'a>) -> Result<Trade, Waiting<'a>> {
        self.together(&[&offer]).map_err(|blocked| Waiting { offer, wants: self.wants.clone(), blocked })
    }

    pub(crate) fn together(&mut self, offers: &[&Whole<'a>]) -> Result<Trade, Blocked> {
        self.wants.clear();
        offers.iter().for_each(|offer| self.place(offer));
        self.wants.sort_by_key(|want| want.flight.airport);
        if self.state.has_turns() {
            self.turns.narrow(self.state, &mut self.wants);
        }
        let mut moves = self.solve()?;
        while self.turns.separate(self.state, &mut self.wants, &moves) {
            moves = self.solve()?;
        }
        let parts = offers.iter().flat_map(|offer| offer.parts());
        let parts = parts.map(|part| (part.board.airport(), part.offer.clone())).collect();
        Ok(Trade { ids: offers.iter().map(|offer| offer.id()).collect(), parts, moves })
    }

    fn place(&mut self, whole: &Whole<'a>) {
        let control = if whole.is_scs() { Control::Scs } else { Control::Bundle };
        for Part { board, offer } in whole.parts() {
            let outlook = Outlook::new(board, self.state.now);
            if self.matchers.iter().all(|matcher| matcher.airport() != board.airport()) {
                self.matchers.push(Matcher::new(outlook));
            }
            self.wants.extend(offer.legs.iter().filter_map(|leg| Want::of(outlook, leg, control)));
        }
    }

    /// Each board's legs, by that board's matcher.
    fn solve(&mut self) -> Result<Moves, Blocked> {
        let mut moves = Moves::new();
        for wants in self.wants.chunk_by(|a, b| a.flight.airport == b.flight.airport) {
            let airport = wants[0].flight.airport;
            let Some(matcher) = self.matchers.iter_mut().find(|matcher| matcher.airport() == airport) else { continue };
            let kept = self.turns.kept.iter().filter(|flight| flight.airport == airport);
            matcher.kept = kept.filter_map(|&flight| self.state.board_of(flight).seat(flight.id)).collect();
            let solved = matcher.solve(wants);
            self.steps += std::mem::take(&mut matcher.steps);
            moves.insert(airport, solved?);
        }
        Ok(moves)
    }
}
