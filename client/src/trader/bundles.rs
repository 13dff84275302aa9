//! Trading with windows alone.
//!
//! An offer has sides. One *asks* for a stretch of the board: the airline gives up a slot for an earlier one. Each
//! other *supplies* a stretch: it gives up a slot for a later one. Offers execute together when each stretch that is
//! asked for lies inside one that is supplied, and bridges take up the slack. Nobody sees the others' offers, so the
//! trader draws many, each as generous as it can afford. Even the worst outcome of each lowers its cost.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use slotbook_engine::{AUTOMATIC, Airline, Board, Kind, Minute, Offer, OfferRequest, Status, Window};
use slotbook_proto::wire::{self, request::Body};

use super::book::Book;
use super::holding::Holding;
use super::limits::Limits;

/// The share of an ask's saving that its offer is sure to keep. A larger one loses more trades than it is worth.
const MARGIN: f64 = 0.001;
/// The airline's own flights that may shift within one side.
const CHAIN: usize = 4;
/// How many slots up an ask reaches at most. Short ones are drawn more often.
const REACH: usize = 100;
/// A side is the best of up to this many drawn. An airline with few flights has few asks, and is less choosy.
const ASKS: usize = 10;
const SUPPLIES: usize = 3;
/// Supplies in one offer.
const SUPPLY_SIDES: usize = 2;
/// How many of the airline's slots apart two asks of one offer begin, at most.
const NEAR: usize = 3;
/// Draws for each offer that is wanted, since some repeat and some cannot be afforded.
const DRAWS: usize = 4;

/// The request that withdraws the offers made by [`Book::bundles`], if any stand.
pub fn bundle_withdrawal(board: &Board, airline: Airline) -> Option<Body> {
    standing_bundles(board, airline).map(Body::Withdraw)
}

pub(crate) fn standing_bundles(board: &Board, airline: Airline) -> Option<wire::Withdraw> {
    let any = board.offers().any(|offer| offer.airline == airline && offer.group.starts_with(AUTOMATIC));
    let standing =
        wire::withdraw::Standing { airport: board.airport().to_string(), group_prefix: AUTOMATIC.to_owned() };
    any.then_some(wire::Withdraw { which: Some(wire::withdraw::Which::Standing(standing)) })
}

impl Book<'_> {
    /// Up to `count` offers that stand until a time, those that ask for the largest saving first. With `doubled`, each
    /// has two asks. Such offers find a partner less often, but can pay for what one ask cannot: they are for when
    /// plain ones no longer clear.
    pub fn bundles(&self, count: usize, doubled: bool, until: Minute, rng: &mut Rng) -> Vec<OfferRequest> {
        let Some(drawer) = Drawer::new(self) else { return Vec::new() };
        let mut drawn = BTreeMap::new();
        for _ in 0..count * DRAWS {
            if drawn.len() < count {
                drawn.extend(drawer.offer(doubled, rng).map(|offer| (offer.legs, offer.rise)));
            }
        }
        let mut drawn = Vec::from_iter(drawn);
        drawn.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.numbered(drawn.into_iter().filter_map(|(legs, _)| drawer.request(&legs, until)))
    }

    /// Each in a group of its own, since all may execute.
    pub(super) fn numbered(&self, offers: impl Iterator<Item = OfferRequest>) -> Vec<OfferRequest> {
        let number = |offer: &Arc<Offer>| offer.group.strip_prefix(AUTOMATIC)?.parse::<u32>().ok();
        let first = self.outlook.board.offers().filter_map(number).max().map_or(0, |last| u64::from(last) + 1);
        offers
            .zip(first..)
            .map(|(offer, number)| OfferRequest { group: format!("{AUTOMATIC}{number}"), ..offer })
            .collect()
    }
}

pub(super) struct Drawn {
    pub legs: Legs,
    /// What its asks cost, which is below 0.
    pub rise: f64,
    /// The stretches that it asks for, and those that it supplies.
    pub asks: Vec<Window>,
    pub supplies: Vec<Window>,
}

/// Holdings, and the latest time that each accepts.
type Legs = Vec<(usize, Minute)>;

/// Own flights that shift: each takes the slot of the next. The first's slot is given up, and the last needs a new one.
#[derive(Clone, Copy)]
struct Chain {
    flights: [usize; CHAIN],
    length: usize,
    /// What the shifts cost, less the last flight's present cost.
    rise: f64,
}

impl Chain {
    fn flights(&self) -> &[usize] {
        &self.flights[..self.length]
    }

    fn is_apart_from(&self, sides: &[Side]) -> bool {
        sides.iter().flat_map(|side| side.chain.flights()).all(|used| !self.flights().contains(used))
    }

    fn last(&self) -> usize {
        self.flights[self.length - 1]
    }
}

#[derive(Clone, Copy)]
struct Side<'a> {
    chain: &'a Chain,
    /// Where the chain's last flight lands, at the latest.
    to: Minute,
    /// Minutes from there to the slot that is given up.
    stretch: i32,
    /// What it costs; below 0 if it saves.
    rise: f64,
}

pub(super) struct Drawer<'a> {
    holdings: Vec<Holding<'a>>,
    limits: Limits,
    /// The times of other airlines' slots, which is where a trade can lead.
    others: Vec<Minute>,
    /// What each holding costs in the slot of each; infinite where it cannot go.
    costs: Vec<Vec<f64>>,
    /// For each holding, the cheapest chain from it to each other.
    chains: Vec<OnceCell<Vec<Chain>>>,
}

impl<'a> Drawer<'a> {
    pub(super) fn new(book: &Book<'a>) -> Option<Drawer<'a>> {
        let (board, mut holdings) = (book.outlook.board, book.holdings.clone());
        holdings.retain(|h| h.kind == Kind::Ordinary && h.flight.status != Status::Held && h.time > book.outlook.now);
        let foreign = board.slots().iter().filter(|slot| board.carried(slot).is_some_and(|f| f.owner != book.airline));
        let mut others: Vec<_> = foreign.map(|slot| slot.time).collect();
        others.dedup();
        let row = |mover: &Holding| holdings.iter().map(|place| mover.cost_of_moving(place.time)).collect();
        let (costs, chains) = (holdings.iter().map(row).collect(), vec![OnceCell::new(); holdings.len()]);
        (holdings.len() > 1).then_some(Drawer { holdings, limits: book.limits, others, costs, chains })
    }

    /// Bellman-Ford, cut off at the longest chain.
    fn chains(&self, first: usize) -> &[Chain] {
        self.chains[first].get_or_init(|| {
            let present: Vec<_> = self.holdings.iter().map(|holding| holding.cost(holding.time)).collect();
            let mut best = vec![Chain { flights: [first; CHAIN], length: 1, rise: f64::INFINITY }; present.len()];
            best[first].rise = -present[first];
            for length in 1..CHAIN {
                for chain in best.clone().iter().filter(|chain| chain.length == length && chain.rise.is_finite()) {
                    for (next, (cost, known)) in self.costs[chain.last()].iter().zip(&mut best).enumerate() {
                        let rise = chain.rise + cost - present[next];
                        if rise + 1e-9 * rise.abs() < known.rise && !chain.flights().contains(&next) {
                            *known = Chain { length: length + 1, rise, ..*chain };
                            known.flights[length] = next;
                        }
                    }
                }
            }
            best.retain(|chain| chain.rise.is_finite());
            best
        })
    }

    fn side<'c>(&self, chain: &'c Chain, to: Minute) -> Side<'c> {
        let stretch = (to - self.holdings[chain.flights[0]].time).abs();
        Side { chain, to, stretch, rise: chain.rise + self.holdings[chain.last()].cost_of_moving(to) }
    }

    pub(super) fn offer(&self, doubled: bool, rng: &mut Rng) -> Option<Drawn> {
        let a_minute = |side: &Side| side.rise / f64::from(side.stretch);
        let given = |rng: &mut Rng| rng.usize(..self.holdings.len());
        let choosy = ASKS.min(2 + self.holdings.len() / ASKS);
        let asks = (0..rng.usize(1..=choosy)).filter_map(|_| self.ask(given(rng), &[], rng));
        let mut sides = vec![asks.min_by(|a, b| a_minute(a).total_cmp(&a_minute(b)))?];
        if doubled {
            // Near the first, so that one partner's supplies may cover both.
            let near = (sides[0].chain.flights[0] + rng.usize(..=2 * NEAR)).checked_sub(NEAR);
            sides.push(self.ask(near.filter(|&near| near < self.holdings.len())?, &sides, rng)?);
        }
        let (asked, rise) = (sides.len(), sides.iter().map(|ask| ask.rise).sum::<f64>());
        let mut budget = -rise * (1.0 - MARGIN) - self.limits.least_gain;
        // A supply often stops short of a jump in cost, or at the end of the board, and leaves enough for another.
        while sides.len() < asked + SUPPLY_SIDES {
            let supplies = (0..rng.usize(1..=SUPPLIES)).filter_map(|_| self.supply(given(rng), &sides, budget));
            let Some(supply) = supplies.max_by_key(|side| side.stretch) else { break };
            sides.push(supply);
            budget -= supply.rise;
        }
        let legs = |Side { chain, to, .. }| {
            let times = Chain::flights(chain)[1..].iter().map(|&next| self.holdings[next].time).chain([to]);
            chain.flights.into_iter().zip(times)
        };
        let stretch = |side: &Side| {
            let given = self.holdings[side.chain.flights[0]].time;
            Window { from: given.min(side.to), to: given.max(side.to) }
        };
        let stretches = |sides: &[Side]| sides.iter().map(stretch).collect();
        let (asks, supplies) = sides.split_at(asked);
        let legs = sides.iter().copied().flat_map(legs).collect();
        (!supplies.is_empty()).then(|| Drawn { legs, rise, asks: stretches(asks), supplies: stretches(supplies) })
    }

    /// Some slot for some earlier one, put to the best use.
    fn ask(&self, given: usize, others: &[Side], rng: &mut Rng) -> Option<Side<'_>> {
        let before = self.others.partition_point(|&time| time < self.holdings[given].time);
        let up = 1 + (REACH.min(before) as f64 * rng.f64() * rng.f64() * rng.f64().sqrt()) as usize;
        let to = self.others[before.checked_sub(up)?];
        let sides =
            self.chains(given).iter().filter(|chain| chain.is_apart_from(others)).map(|chain| self.side(chain, to));
        sides.min_by(|a, b| a.rise.total_cmp(&b.rise)).filter(|side| side.rise < 0.0)
    }

    /// Some slot for the latest one that the ask pays for.
    fn supply(&self, given: usize, others: &[Side], budget: f64) -> Option<Side<'_>> {
        let mut later = &self.others[self.others.partition_point(|&time| time <= self.holdings[given].time)..];
        let mut best = None;
        for chain in self.chains(given) {
            let last = &self.holdings[chain.last()];
            let affordable = |&time: &Minute| time <= last.latest && chain.rise + last.cost(time) <= budget;
            if later.first().is_some_and(affordable) && chain.is_apart_from(others) {
                let reach = later.partition_point(affordable).max(1);
                let side = self.side(chain, later[reach - 1]);
                if side.rise <= budget {
                    (best, later) = (Some(side), &later[reach..]);
                }
            }
        }
        best
    }

    /// The offer with these legs, if it is safe. It stands no longer than it would be outside the freeze.
    pub(super) fn request(&self, legs: &Legs, until: Minute) -> Option<OfferRequest> {
        let legs: Vec<_> = legs.iter().map(|&(at, to)| (&self.holdings[at], self.holdings[at].leg(to))).collect();
        let windows = || legs.iter().filter_map(|&(holding, leg)| Some((holding, leg.ask.window()?)));
        let last = windows().map(|(holding, window)| holding.clear_until(window, self.limits)).fold(until, Minute::min);
        let legs = gains_enough(windows(), self.limits).then(|| legs.iter().map(|(_, leg)| *leg).collect())?;
        Some(OfferRequest { legs, until: Some(last), group: String::new() })
    }
}

/// Whether the airline gains wherever in their windows the flights land. Costs need not rise with delay.
pub(super) fn gains_enough<'a>(legs: impl Iterator<Item = (&'a Holding<'a>, Window)>, limits: Limits) -> bool {
    let worst = |(holding, window): (&Holding, Window)| {
        let times = holding.bends().into_iter().filter(|&time| window.contains(time)).chain([window.from, window.to]);
        times.map(|time| holding.cost(time)).fold(f64::MIN, f64::max) - holding.cost(holding.time)
    };
    legs.map(worst).sum::<f64>() < -limits.least_gain
}
