//! From costs to a flex offer. Points keep the shape of the costs and lose their size, so the money stays at home.

use slotbook_engine::limits::{DAY, MAX_CORNERS, MAX_POINTS};
use slotbook_engine::{Connection, Curve, FlightName, FlightRef, Minute, Window};
use slotbook_proto::wire;

use super::book::Book;
use super::holding::Holding;

/// The points of the largest figure in an offer, whatever it stands for.
const TOP: f64 = 1_000.0;

/// A flight with its points.
pub(super) struct Pointed {
    pub flight: FlightRef,
    pub name: FlightName,
    pub curve: Curve,
    pub deadline: Minute,
    pub allowed: Option<Window>,
}

/// The costs of some books and connections, as points.
pub(super) struct Points {
    pub curves: Vec<Pointed>,
    pub connections: Vec<Connection>,
    /// What one point stands for.
    pub worth: f64,
}

impl Points {
    pub(super) fn of(books: &[Book], connections: &[Connection]) -> Points {
        let holdings = || books.iter().flat_map(|book| book.holdings.iter().map(move |holding| (book, holding)));
        let costs: Vec<_> = holdings().map(|(book, holding)| corners(holding, horizon(book))).collect();
        let figures = costs.iter().flatten().map(|(_, cost)| cost.abs());
        let largest = figures.chain(connections.iter().map(|each| each.points)).fold(f64::MIN_POSITIVE, f64::max);

        let mut curves = Vec::new();
        for ((book, holding), corners) in holdings().zip(costs) {
            let points = corners.into_iter().map(|(time, cost)| (time, cost / largest * TOP)).collect();
            let (flight, name) = (book.place_of(holding), holding.flight.name());
            let Holding { deadline, allowed, .. } = *holding;
            curves.extend(Curve::new(points).map(|curve| Pointed { flight, name, curve, deadline, allowed }));
        }
        // So that a new order of the same flights is the same offer.
        curves.sort_by_key(|pointed| pointed.flight);
        let scaled = |each: &Connection| Connection::new(each.from, each.to, each.minutes, each.points / largest * TOP);
        Points { curves, connections: connections.iter().map(scaled).collect(), worth: largest / TOP }
    }
}

/// One offer with one total. `None` if the airline has no flight to offer.
pub(crate) fn offer(books: &[Book], connections: &[Connection]) -> Option<wire::FlexRequest> {
    if !books.iter().any(Book::has_a_flight) {
        return None;
    }
    let (Points { curves, connections, worth }, limits) = (Points::of(books, connections), books.first()?.limits);
    let named = |Pointed { name, curve, .. }: &Pointed| wire::FlightCurve {
        flight: name.to_string(),
        curve: Some(curve.into()),
    };
    let asked = |connection: &Connection| wire::ConnectionRequest {
        from: connection.from.name().to_string(),
        to: connection.to.name().to_string(),
        minutes: connection.minutes.unsigned_abs(),
        points: connection.points,
    };
    let deadline = |pointed: &Pointed| {
        let latest = Minute::new(pointed.deadline.get().max(0).into())?.get();
        Some(wire::Deadline { flight: pointed.name.to_string(), latest })
    };
    let least_gain = (limits.least_gain / worth).min(MAX_POINTS);
    let airport = curves.first()?.flight.airport;
    let is_at_one_airport = curves.iter().all(|pointed| pointed.flight.airport == airport);
    Some(wire::FlexRequest {
        airport: if is_at_one_airport { airport.to_string() } else { String::new() },
        flights: curves.iter().map(named).collect(),
        connections: connections.iter().map(asked).collect(),
        guardrails: Some(wire::Guardrails { freeze: limits.freeze.unsigned_abs(), least_gain }),
        deadlines: curves.iter().filter_map(deadline).collect(),
    })
}

/// A time past any slot that the board is likely to get.
fn horizon(book: &Book) -> Minute {
    book.outlook.board.slots().last().map_or(Minute::EPOCH, |slot| slot.time + DAY)
}

/// What each whole minute up to `last` costs beyond landing on time. Exact, unless the curve has too many corners.
fn corners(holding: &Holding, last: Minute) -> Vec<(Minute, f64)> {
    let arrival = holding.flight.arrival;
    if !holding.flight.active() {
        return vec![(arrival, 0.0)];
    }
    let mut times = holding.bends();
    times.retain(|&time| arrival < time && time < last);
    times.extend([arrival, holding.counts_from, last]);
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
