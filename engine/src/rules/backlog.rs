//! The turns in which an airline's waiting offers are tried, so that their cost falls on no other airline's commands.
//!
//! Each is tried alone, and then with every offer of the other airlines, over as many turns as that takes. A pair is left to
//! the airline with more legs standing, so nobody has to get through a greater heap than their own. Pairs of an airline's
//! own offers get only a share of steps, since it could as well post the two as one.

use std::collections::{BTreeMap, BTreeSet};

use super::market::trade;
use super::settle;
use crate::draft::Draft;
use crate::limits::{COMMAND_STEPS, GLANCE_STEPS};
use crate::model::backlog::{Cursor, Lap, Partners};
use crate::search::market::{Market, Trade, Whole};
use crate::search::pairs;
use crate::search::shares::Shares;
use crate::{Airline, Airport, OfferId, Refusal, State};

/// Goes on through an airline's waiting offers for about so many steps, and through one pair at least.
pub(crate) fn take_turn(draft: &mut Draft, airline: Airline, steps: u64) {
    let mut turn = Turn { airline, heavier: heavier_than(&draft.state, airline), steps_left: steps };
    while turn.steps_left > 0
        && let Some(cursor) = draft.state.backlog.first(airline)
    {
        let cursor = with_an_end(draft, cursor);
        let Some(offer) = next_offer(draft, airline, cursor) else {
            let again = cursor.goes_round.then(|| Cursor::at_start(cursor.airport, cursor.lap));
            draft.state.backlog.set_first(airline, again);
            continue;
        };
        let partners = cursor.partners.filter(|_| offer == cursor.next);
        let beyond = Cursor { next: OfferId(offer.0 + 1), partners: None, ..cursor };
        draft.state.backlog.set_first(airline, Some(beyond));
        draft.apart(cursor.airport, |draft| turn.try_offer(draft, Cursor { next: offer, partners, ..cursor }));
        if !draft.faults.is_empty() {
            break;
        }
    }
    draft.state.backlog.rotate(airline);
}

/// Over all airports, so that the two airlines agree on it wherever their offers are blocked.
fn heavier_than(state: &State, airline: Airline) -> BTreeSet<Airline> {
    let mut legs = BTreeMap::<Airline, usize>::new();
    for book in state.boards().map(|board| board.book()) {
        book.airlines().for_each(|airline| *legs.entry(airline).or_default() += book.size_of(airline).legs);
    }
    let own = (legs.get(&airline).copied().unwrap_or(0), airline);
    legs.into_iter().filter(|&(other, legs)| (legs, other) > own).map(|(other, _)| other).collect()
}

/// Fixes the end of a lap, once it is known to go round.
fn with_an_end(draft: &Draft, cursor: Cursor) -> Cursor {
    if !cursor.goes_round || cursor.ends_at.is_some() {
        return cursor;
    }
    Cursor { ends_at: draft.board(cursor.airport).ok().and_then(|board| board.book().newest()), ..cursor }
}

fn next_offer(draft: &Draft, airline: Airline, cursor: Cursor) -> Option<OfferId> {
    let board = draft.board(cursor.airport).ok().filter(|board| board.require_trading().is_ok())?;
    let next = board.book().next_of(airline, cursor.next)?.id;
    cursor.ends_at.is_none_or(|last| next <= last).then_some(next)
}

struct Turn {
    airline: Airline,
    heavier: BTreeSet<Airline>,
    steps_left: u64,
}

enum Outcome {
    Found(Trade),
    Nothing(Miss),
}

struct Miss {
    /// Where it looked. The heavier airlines' offers there are yet to be tried with it.
    airport: Airport,
    /// The partners for which the turn's steps did not last.
    untried: Option<Partners>,
    /// Whether a rival's offers took more than a glance.
    passed_over: bool,
}

impl Turn {
    fn try_offer(&mut self, draft: &mut Draft, at: Cursor) -> Result<(), Refusal> {
        let mut market = Market::new(&draft.state);
        let offer = Whole::standing(&draft.state, at.next).filter(|offer| offer.is_open(draft.now()));
        let outcome = offer.map(|offer| self.search(&mut market, offer, at));
        let mut steps = market.steps + 1;
        match outcome {
            Some(Outcome::Found(found)) => {
                trade::execute(draft, &found)?;
                for &airport in found.moves.keys() {
                    steps += settle::settle(draft, airport)?;
                }
            }
            Some(Outcome::Nothing(miss)) => self.leave_for_later(draft, at, miss)?,
            None => {}
        }
        self.steps_left = self.steps_left.saturating_sub(steps);
        Ok(())
    }

    fn leave_for_later(&self, draft: &mut Draft, at: Cursor, miss: Miss) -> Result<(), Refusal> {
        let there: BTreeSet<_> = draft.board(miss.airport)?.book().airlines().collect();
        let backlog = &mut draft.state.backlog;
        there.intersection(&self.heavier).for_each(|&other| backlog.add(other, miss.airport));
        if miss.untried.is_some() {
            backlog.set_first(self.airline, Some(Cursor { partners: miss.untried, ..at }));
        }
        if miss.passed_over {
            backlog.add_lap(self.airline, Cursor { next: at.next, ..Cursor::at_start(at.airport, Lap::Thorough) });
        }
        Ok(())
    }

    fn search<'a>(&self, market: &mut Market<'a>, offer: Whole<'a>, at: Cursor) -> Outcome {
        let waiting = match market.alone(offer) {
            Ok(trade) => return Outcome::Found(trade),
            Err(waiting) => waiting,
        };
        let (board, limit) = (market.state.board_of(waiting.blocked.flight), market.steps + self.steps_left);
        let (mut own, mut glances) = (Shares::brief(COMMAND_STEPS, board), Shares::new(GLANCE_STEPS, 1));
        let all = Partners { first: OfferId::default(), last: board.book().newest().unwrap_or_default() };
        let Partners { first, last } = at.partners.unwrap_or(all);
        let mut untried = None;
        for partner in board.book().offers_from(first).take_while(|partner| partner.id <= last) {
            if market.steps > limit {
                untried = Some(Partners { first: partner.id, last });
                break;
            }
            market.steps += 1;
            if self.heavier.contains(&partner.airline) {
                continue;
            }
            let with_it = |market: &mut Market<'a>| pairs::with(market, &waiting, board, partner);
            let found = match (at.lap, partner.airline == self.airline) {
                (Lap::Brief, true) => own.spend_if_any(partner.airline, market, with_it),
                (Lap::Brief, false) => glances.spend_if_any(partner.airline, market, with_it),
                (Lap::Thorough, true) => None,
                (Lap::Thorough, false) => with_it(market),
            };
            if let Some(trade) = found {
                return Outcome::Found(trade);
            }
        }
        let passed_over = glances.overrun().next().is_some();
        Outcome::Nothing(Miss { airport: board.airport(), untried, passed_over })
    }
}
