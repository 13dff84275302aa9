//! Where airports are, from the table that `formats/airports/generate.py` makes of the `airportsdata` package.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::Airport;

/// The mean radius of the earth, in nautical miles.
const EARTH_RADIUS: f64 = 3440.065;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    pub in_contiguous_us: bool,
}

static POSITIONS: LazyLock<BTreeMap<Airport, Position>> =
    LazyLock::new(|| include_str!("../../airports/positions.txt").lines().filter_map(read_line).collect());

fn read_line(line: &str) -> Option<(Airport, Position)> {
    let mut words = line.split(' ');
    let airport = words.next()?.parse().ok()?;
    let (latitude, longitude) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    Some((airport, Position { latitude, longitude, in_contiguous_us: words.next().is_some() }))
}

impl Position {
    /// `None` unless the airport goes by an IATA code.
    pub fn of(airport: Airport) -> Option<Position> {
        POSITIONS.get(&airport).copied()
    }

    /// Of every airport in the table.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn all() -> impl Iterator<Item = Position> {
        POSITIONS.values().copied()
    }

    /// Along the great circle, to the nearest nautical mile.
    pub fn miles_to(self, other: Position) -> u32 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let narrowing = self.latitude.to_radians().cos() * other.latitude.to_radians().cos();
        let (north, east) = (other.latitude - self.latitude, other.longitude - self.longitude);
        let angle = 2.0 * (haversine(north) + narrowing * haversine(east)).min(1.0).sqrt().asin();
        (EARTH_RADIUS * angle).round() as u32
    }
}
