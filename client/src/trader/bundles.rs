//! Trading with windows alone.
//!
//! A leg that moves up asks for a stretch of the board, and a leg that yields supplies one. Offers execute together
//! when each stretch that is asked for lies inside one that is supplied; bridges take up the slack. Nobody can see the
//! others' offers, so the trader draws many, each as generous as it can afford, and keeps those that supply most for
//! what they ask. Even the worst outcome of each lowers its cost.

use fastrand::Rng;
use slotbook_engine::{Airline, Ask, Board, Kind, LegRequest, Minute, OfferRequest, Status};
use slotbook_proto::pb::{self, request::Body};

use super::{Holding, Trader};

/// The trader's offers each have a group of their own that starts with this, which tells them from a coordinator's.
const AUTOMATIC: &str = "auto-";

/// The request that withdraws the offers made by [`Trader::bundles`], if any stand.
pub fn withdraw_bundles(board: &Board, airline: Airline) -> Option<Body> {
    let any = board.offers().any(|offer| offer.airline == airline && offer.group.starts_with(AUTOMATIC));
    let standing = pb::withdraw::Standing { airport: board.airport().to_string(), group_prefix: AUTOMATIC.to_owned() };
    any.then_some(Body::Withdraw(pb::Withdraw { which: Some(pb::withdraw::Which::Standing(standing)) }))
}

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// One side of an offer: the airline gives up one slot and gets another, and its own flights shift between the two.
struct Side {
    /// Holdings, and the latest time that each accepts.
    legs: Vec<(usize, Minute)>,
    /// Minutes between the slot given up and the one got.
    stretch: i32,
    /// What it costs; below 0 if it saves.
    rise: f64,
}

struct Drawer<'a> {
    holdings: Vec<Holding<'a>>,
    /// The times of other airlines' slots, which is where a trade can lead.
    others: Vec<Minute>,
    /// For each holding, the cheapest shifts of own flights that empty its slot, by the flight that they push out.
    chains: Vec<Option<Vec<Chain>>>,
}

#[derive(Clone)]
struct Chain {
    /// Each takes the slot of the next, and the last needs a slot from outside.
    flights: Vec<usize>,
    rise: f64,
}

impl Trader<'_> {
    /// Up to `count` standing offers, best first. Each keeps at least `margin` of what its legs that move up save.
    pub fn bundles(&self, count: usize, margin: f64, until: Minute, rng: &mut Rng) -> Vec<OfferRequest> {
        let board = self.outlook.board;
        let mut holdings = self.holdings();
        holdings.retain(|h| h.kind == Kind::Ordinary && h.flight.status != Status::Held && h.time > self.outlook.now);
        let foreign = board.slots().iter().filter(|slot| board.carried(slot).is_some_and(|f| f.owner != self.airline));
        let mut others: Vec<_> = foreign.map(|slot| slot.time).collect();
        others.dedup();
        if holdings.len() < 2 {
            return Vec::new();
        }
        let mut drawer = Drawer { chains: vec![None; holdings.len()], holdings, others };
        let (mut drawn, tries, ups) = (Vec::new(), knob("TRIES", 4.0) as usize, knob("UPS", 2.0) as usize);
        for _ in 0..count {
            let up = (0..ups)
                .filter_map(|_| drawer.ask(rng))
                .min_by(|a, b| (a.rise / f64::from(a.stretch)).total_cmp(&(b.rise / f64::from(b.stretch))));
            let Some(up) = up else { continue };
            let down = (0..tries)
                .filter_map(|_| drawer.supply(&up, -up.rise * (1.0 - margin), rng))
                .max_by_key(|side| side.stretch);
            drawn.extend(down.map(|down| (up.rise, [up.legs, down.legs].concat())));
        }
        drawn.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
        drawn.dedup();
        let offers = drawn.into_iter().filter_map(|(_, legs)| drawer.safe_legs(&legs));
        let offer = |(legs, n)| OfferRequest { legs, until: Some(until), group: format!("{AUTOMATIC}{n}") };
        offers.zip(self.outlook.board.offers().len()..).map(offer).collect()
    }
}

impl Drawer<'_> {
    fn chains(&mut self, first: usize) -> Vec<Chain> {
        let holdings = &self.holdings;
        let build = || {
            let mut chains: Vec<Option<Chain>> = vec![None; holdings.len()];
            chains[first] = Some(Chain { flights: vec![first], rise: 0.0 });
            for _ in 1..knob("DEPTH", 3.0) as usize {
                for chain in chains.clone().into_iter().flatten() {
                    let mover = &holdings[chain.flights[chain.flights.len() - 1]];
                    let now = mover.cost(mover.time);
                    for (next, place) in holdings.iter().enumerate() {
                        if place.time < mover.ready || place.time == mover.time || chain.flights.contains(&next) {
                            continue;
                        }
                        let rise = chain.rise + mover.cost(place.time) - now;
                        if chains[next].as_ref().is_none_or(|known| rise < known.rise - 1e-9) {
                            chains[next] = Some(Chain { flights: [&chain.flights[..], &[next]].concat(), rise });
                        }
                    }
                }
            }
            chains.into_iter().flatten().collect()
        };
        self.chains[first].get_or_insert_with(build).clone()
    }

    fn side(&self, chain: &Chain, to: Minute) -> Side {
        let (first, last) = (&self.holdings[chain.flights[0]], &self.holdings[chain.flights[chain.flights.len() - 1]]);
        let times = chain.flights[1..].iter().map(|&next| self.holdings[next].time).chain([to]);
        Side {
            legs: chain.flights.iter().copied().zip(times).collect(),
            stretch: (to - first.time).abs(),
            rise: chain.rise + last.cost(to) - last.cost(last.time),
        }
    }

    fn ask(&mut self, rng: &mut Rng) -> Option<Side> {
        let given = rng.usize(..self.holdings.len());
        let before = self.others.partition_point(|&time| time < self.holdings[given].time);
        let back =
            (knob("REACH", 100.0).min(before as f64 + 1.0).powf(rng.f64().powf(knob("SKEW", 1.0))) as usize).max(1);
        let to = self.others[before.checked_sub(back)?];
        let chains = self.chains(given);
        let rise = |chain: &Chain| {
            let last = &self.holdings[chain.flights[chain.flights.len() - 1]];
            (to >= last.ready && to != last.time).then(|| chain.rise + last.cost(to) - last.cost(last.time))
        };
        let (_, best) =
            chains.iter().filter_map(|chain| Some((rise(chain)?, chain))).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.side(best, to)).filter(|side| side.rise < 0.0)
    }

    fn supply(&mut self, up: &Side, budget: f64, rng: &mut Rng) -> Option<Side> {
        let given = rng.usize(..self.holdings.len());
        let chains = self.chains(given);
        let later = &self.others[self.others.partition_point(|&time| time <= self.holdings[given].time)..];
        let (mut reach, mut best) = (0, None);
        for chain in chains.iter().filter(|chain| up.legs.iter().all(|(used, _)| !chain.flights.contains(used))) {
            let last = &self.holdings[chain.flights[chain.flights.len() - 1]];
            let most = budget - chain.rise + last.cost(last.time);
            if later.get(reach).is_some_and(|&time| last.cost(time) <= most) {
                let further = later.partition_point(|&time| last.cost(time) <= most);
                if further > reach && later[further - 1] >= last.ready && later[further - 1] != last.time {
                    (reach, best) = (further, Some(chain));
                }
            }
        }
        Some(self.side(best?, later[reach - 1]))
    }

    /// The legs, if the airline gains wherever in their windows the flights land. Costs need not rise with delay.
    fn safe_legs(&self, legs: &[(usize, Minute)]) -> Option<Vec<LegRequest>> {
        let legs: Vec<_> = legs.iter().map(|&(at, to)| (&self.holdings[at], self.holdings[at].leg(to))).collect();
        let worst = |(holding, leg): &(&Holding, LegRequest)| {
            let (Ask::Land(window), Some(curve)) = (leg.ask, holding.curve) else { return 0.0 };
            let delay = |time: Minute| f64::from(time - holding.flight.arrival);
            let inside = curve.points().iter().filter(|(at, _)| (delay(window.from)..delay(window.to)).contains(at));
            let ends = holding.cost(window.from).max(holding.cost(window.to));
            inside.fold(ends, |worst, &(_, cost)| worst.max(cost)) - holding.cost(holding.time)
        };
        (legs.iter().map(worst).sum::<f64>() < 0.0).then(|| legs.iter().map(|(_, leg)| *leg).collect())
    }
}
