//! From costs to a flex offer. Points keep the shape of the costs and lose their size, so the money stays at home.

use slotbook_engine::Minute;
use slotbook_engine::limits::{DAY, MAX_CORNERS};
use slotbook_formats::CostCurve;
use slotbook_proto::wire;

use super::{Holding, Trader};

/// The points of the largest figure in an offer, whatever it stands for.
const TOP: f64 = 1_000.0;

impl Trader<'_> {
    /// `None` if the airline has no flight to offer.
    pub fn flex(&self) -> Option<wire::FlexRequest> {
        let last = self.outlook.board.slots().last()?.time + DAY;
        let holdings = self.holdings();
        let curves: Vec<_> = holdings.iter().map(|holding| corners(holding, last)).collect();
        let largest = curves.iter().flatten().fold(f64::MIN_POSITIVE, |most, (_, cost)| cost.abs().max(most));
        let named = |(holding, corners): (&Holding, Vec<(Minute, f64)>)| {
            let (times, points) = corners.iter().map(|(time, cost)| (time.get(), cost / largest * TOP)).unzip();
            wire::FlightCurve { flight: holding.flight.name().to_string(), curve: Some(wire::Curve { times, points }) }
        };
        let flights = holdings.iter().zip(curves).map(named).collect();
        let flying = holdings.iter().any(|holding| holding.flight.active());
        flying.then(|| wire::FlexRequest { airport: self.outlook.board.airport().to_string(), flights })
    }
}

/// What each whole minute up to `last` costs beyond landing on time. Exact, unless the curve has too many corners.
fn corners(holding: &Holding, last: Minute) -> Vec<(Minute, f64)> {
    let (arrival, earliest) = (holding.flight.arrival, holding.flight.earliest);
    let Some(points) = holding.curve.map(CostCurve::points) else { return vec![(arrival, 0.0)] };
    let delays = points.iter().flat_map(|&(delay, _)| [delay.floor(), delay.ceil()]);
    let inside = delays.filter(|&delay| f64::from(earliest - arrival) < delay && delay < f64::from(last - arrival));
    let mut times: Vec<_> = inside.map(|delay| arrival + delay as i32).chain([arrival, earliest, last]).collect();
    times.sort_unstable();
    times.dedup();
    let mut corners: Vec<_> =
        times.into_iter().map(|time| (time, holding.cost(time) - holding.cost(arrival))).collect();
    while corners.len() > MAX_CORNERS {
        let bend = |at: &usize| {
            let ((x0, y0), (x1, y1), (x2, y2)) = (corners[at - 1], corners[*at], corners[at + 1]);
            (y0 + (y2 - y0) * f64::from(x1 - x0) / f64::from(x2 - x0) - y1).abs()
        };
        let flattest = (1..corners.len() - 1).min_by(|a, b| bend(a).total_cmp(&bend(b)));
        corners.remove(flattest.unwrap_or(1));
    }
    corners
}
