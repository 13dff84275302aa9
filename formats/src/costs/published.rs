//! What delay costs, by published figures. Euros and dollars are taken as equal.
//!
//! The costs at the gate and of a cancellation are the University of Westminster's, by way of EUROCONTROL, in euros of
//! 2022. The value of a passenger's time is the FAA's. The seats of each type are our own round figures.

use super::curves::between;

/// Minutes of delay at the gate.
pub(super) const DELAYS: [i32; 3] = [5, 15, 30];
/// Seats, and the cost of each of those delays: an ATR 72, an A320, a 737-800 and a 747-400.
const AT_THE_GATE: [(f64, [f64; 3]); 4] = [
    (70.0, [47.0, 286.0, 974.0]),
    (165.0, [95.0, 594.0, 2_162.0]),
    (180.0, [107.0, 641.0, 2_305.0]),
    (400.0, [286.0, 1_627.0, 5_939.0]),
];
/// Seats, and the cost of a cancellation.
const CANCELLATION: [(f64, f64); 4] = [(50.0, 6_790.0), (120.0, 16_640.0), (180.0, 25_720.0), (250.0, 85_570.0)];
/// A passenger's minute.
pub(super) const PASSENGER_MINUTE: f64 = 47.0 / 60.0;

/// Past the longest published delay, each minute costs what the last did.
pub(super) fn at_the_gate(seats: f64, delay: f64) -> f64 {
    let at = |index: usize| {
        (f64::from(DELAYS[index]), by_seats(&AT_THE_GATE.map(|(size, costs)| (size, costs[index])), seats))
    };
    between(&[(0.0, 0.0), at(0), at(1), at(2)], delay)
}

pub(super) fn cancellation(seats: f64) -> f64 {
    by_seats(&CANCELLATION, seats)
}

/// Beyond the smallest and the largest aircraft, in proportion to the seats.
fn by_seats(table: &[(f64, f64); 4], seats: f64) -> f64 {
    let nearest = seats.clamp(table[0].0, table[3].0);
    between(table, nearest) * seats / nearest
}
