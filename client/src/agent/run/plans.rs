//! What the agent would send now.

use std::collections::BTreeSet;

use fastrand::Rng;
use slotbook_engine::{Airline, Airport, Board, OfferId, State};
use slotbook_proto::features;
use slotbook_proto::wire::{FlexRequest, request::Body};

use super::flex::FlexOffers;
use crate::Connection;
use crate::agent::proposal;
use crate::agent::trading::Stakes;
use crate::trader::automatic;

pub(super) struct Plans {
    airline: Airline,
    windows_only: bool,
    needs_approval: bool,
    pub flex: FlexOffers,
}

/// Requests that are approved together or not at all, and the same in words.
#[derive(Clone, PartialEq)]
pub(super) struct Proposal {
    pub kind: Kind,
    pub bodies: Vec<Body>,
    pub words: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Reorder,
    Flex,
    /// With the seed from which they are drawn.
    Bundles(Airport, u64),
}

impl Plans {
    pub(super) fn new(airline: Airline, windows_only: bool, needs_approval: bool) -> Plans {
        Plans { airline, windows_only, needs_approval, flex: FlexOffers::new(airline) }
    }

    /// With `--approve`, bundles would be too many to ask about beside the points.
    pub(super) fn airports_for_bundles(&self, state: &State) -> Vec<Airport> {
        let is_wanted = self.windows_only || !self.needs_approval;
        state.boards().filter(|board| is_wanted && board.require_trading().is_ok()).map(Board::airport).collect()
    }

    pub(super) fn plan(&self, kind: Kind, client: &Connection, stakes: &Stakes) -> Option<Proposal> {
        let (state, planner) = (client.state(), stakes.planner(client.state(), self.airline));
        let (bodies, words): (Vec<_>, _) = match kind {
            Kind::Reorder => {
                let (actions, saving) = planner.substitution(&planner.airports())?;
                (vec![automatic(&actions)], proposal::of_reorder(state, &actions, saving))
            }
            Kind::Flex => {
                let mut missing = self.wanted_flex(client, stakes);
                missing.retain(|flex| self.flex.made_by(state, flex).is_none());
                let words: Vec<_> = missing.iter().map(|flex| proposal::of_flex(flex, stakes.limits)).collect();
                (missing.into_iter().map(Body::Flex).collect(), words.join("\n"))
            }
            Kind::Bundles(airport, seed) => {
                let offers = planner.book(airport).ok()?.more_bundles(&mut Rng::with_seed(seed));
                let words = proposal::of_bundles(&offers);
                (offers.into_iter().map(Body::from).collect(), words)
            }
        };
        (!bodies.is_empty()).then_some(Proposal { kind, bodies, words })
    }

    fn wanted_flex(&self, client: &Connection, stakes: &Stakes) -> Vec<FlexRequest> {
        let planner = stakes.planner(client.state(), self.airline);
        let airports = if self.windows_only { Vec::new() } else { planner.airports() };
        let each = if client.server_has(features::AIRCRAFT) { airports.len().max(1) } else { 1 };
        airports.chunks(each).filter_map(|airports| planner.flex(airports)).collect()
    }

    /// Offers that its costs or its guardrails no longer allow. A flex offer can stay until the next replaces it, unless
    /// that must wait for a yes.
    pub(super) fn outdated_offers(&self, client: &Connection, stakes: &Stakes) -> Vec<OfferId> {
        let (state, wanted) = (client.state(), self.wanted_flex(client, stakes));
        let ours = if self.windows_only { self.flex.on(state.boards()) } else { self.flex.standing(state) };
        let staying: BTreeSet<_> = match self.needs_approval {
            true => wanted.iter().filter_map(|flex| self.flex.made_by(state, flex)).collect(),
            false => self.flex.in_place_of(state, &wanted),
        };
        let planner = stakes.planner(state, self.airline);
        let books = planner.airports().into_iter().filter_map(|airport| planner.book(airport).ok());
        ours.difference(&staying).copied().chain(books.flat_map(|book| book.outdated_bundles())).collect()
    }
}
