//! A day and its costs from a seed. The airline and airport codes are real; nothing else here is.

pub(super) mod extras;
pub(super) mod network;

use fastrand::Rng;
use slotbook_engine::{BadName, Scheduled};
use slotbook_formats::{CostCurve, ProgramRow, ScheduleRow};

pub(super) const AIRPORT: &str = "SFO";
pub(super) const START: &str = "2031-03-09T16:00Z";
pub(super) const MINUTES: i32 = 8 * 60;
/// A low ceiling that lifts through the afternoon.
pub(super) const RATES: &str = "22/22/22/24/26/28/30/34";

/// Each airline, and how many of a hundred flights are its own.
const AIRLINES: [(&str, u32); 8] =
    [("UA", 32), ("OO", 20), ("AS", 12), ("DL", 10), ("AA", 9), ("WN", 8), ("B6", 5), ("F9", 4)];
/// Origins, and block times in minutes.
#[rustfmt::skip]
const ORIGINS: [(&str, i32); 20] = [
    ("LAX", 90), ("SAN", 100), ("BUR", 80), ("SNA", 95), ("SBA", 75), ("RNO", 65), ("LAS", 100), ("PDX", 110),
    ("SEA", 135), ("PHX", 130), ("SLC", 125), ("BOI", 115), ("DEN", 165), ("DFW", 240), ("ORD", 280), ("MSP", 250),
    ("ATL", 325), ("JFK", 385), ("BOS", 400), ("HNL", 310),
];
/// The regional airline flies only from this many of the first origins.
const NEAR: usize = 12;
/// Minutes between arrivals in a bank, between banks, and from one bank's start to the next.
const SPACING: (f64, f64, i32) = (1.3, 2.7, 150);
/// Shares of the flights that are cancelled, and that run late.
const CANCELLED: f64 = 0.06;
const LATE: f64 = 0.2;

/// One of some airlines, each of which has so many of a hundred flights.
fn draw_airline(airlines: &[(&'static str, u32)], rng: &mut Rng) -> &'static str {
    let mut lot = rng.u32(..100);
    let picks = |(_, share): &&(&str, u32)| lot.checked_sub(*share).map(|rest| lot = rest).is_none();
    airlines.iter().find(picks).unwrap_or(&airlines[0]).0
}

/// The minutes by which a flight runs late, if it flies.
fn draw_lateness(flight: &Scheduled, rng: &mut Rng) -> i32 {
    if !flight.cancelled && rng.f64() < LATE { 5 + (150.0 * rng.f64().powi(3)) as i32 } else { 0 }
}

pub(super) fn day(program: &ProgramRow, rng: &mut Rng) -> Result<Vec<ScheduleRow>, BadName> {
    let (airport, start, end) = (program.airport, program.start, program.furthest_end());
    let (mut rows, mut elapsed) = (Vec::new(), 0.0);
    while start + elapsed as i32 <= end {
        let airline = draw_airline(&AIRLINES, rng);
        let regional = airline == "OO";
        let (origin, block) = ORIGINS[rng.usize(..if regional { NEAR } else { ORIGINS.len() })];
        let number = if regional { 5_000 } else { 100 } + 7 * rows.len() + rng.usize(..7);
        let arrival = start + elapsed as i32;
        let flight = Scheduled {
            call_sign: format!("{airline}{number}").parse()?,
            carrier: airline.parse()?,
            origin: origin.parse()?,
            destination: airport,
            departure: (arrival - block).floor(5),
            arrival,
            cancelled: rng.f64() < CANCELLED,
        };
        rows.push(ScheduleRow { flight, late: draw_lateness(&flight, rng) });
        let banked = elapsed as i32 % SPACING.2 < SPACING.2 / 2;
        elapsed += 2.0 * rng.f64() * if banked { SPACING.0 } else { SPACING.1 };
    }
    Ok(rows)
}

/// The price of a minute rises with the delay and with the size of the aircraft, and one missed connection adds a step.
pub(super) fn costs(flight: &Scheduled, rng: &mut Rng) -> Option<CostCurve> {
    let size = (0.5 + f64::from(flight.arrival - flight.departure) / 240.0) * (0.4 + 1.6 * rng.f64().powi(2));
    let (missed, step) = (rng.i32(25..150), 1_500.0 + 7_000.0 * rng.f64());
    let cost = |delay: i32| {
        let minutes = f64::from(delay);
        size * (20.0 * minutes + 0.3 * minutes * minutes + if delay > missed { step } else { 0.0 })
    };
    let mut delays = vec![0, 15, 30, 60, 120, 180, 300, missed, missed + 1];
    delays.sort_unstable();
    delays.dedup();
    CostCurve::new(delays.into_iter().map(|delay| (delay.into(), cost(delay).round())).collect())
}
