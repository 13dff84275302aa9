//! A day of several airports from a seed, with aircraft that fly between them. Only the codes are real.

use std::ops::RangeInclusive;

use fastrand::Rng;
use slotbook_engine::{Airline, Airport, BadName, Minute, Refusal, Scheduled, Tail};
use slotbook_formats::{ProgramRow, RotationRow, ScheduleRow};

use super::{START, draw_airline, draw_lateness};

/// A front over the north-east: each airport, the minutes after the first at which its program starts, and its rates.
const PROGRAMS: [(&str, i32, &str); 4] = [
    ("LGA", 0, "24/24/24/26/28/30"),
    ("BOS", 60, "22/22/24/26/28"),
    ("DCA", 0, "20/20/22/24/26"),
    ("PHL", 30, "18/18/20/22"),
];
const MINUTES: i32 = 7 * 60;
/// Each airline, and how many of a hundred flights are its own.
const AIRLINES: [(&str, u32); 7] = [("AA", 28), ("DL", 24), ("B6", 14), ("UA", 12), ("YX", 11), ("WN", 8), ("NK", 3)];
/// Airports with no program, and the minutes that a flight between one of them and the others takes.
#[rustfmt::skip]
const OUTSTATIONS: [(&str, i32); 16] = [
    ("BUF", 80), ("PIT", 85), ("ORF", 80), ("BTV", 85), ("RDU", 100), ("CLE", 100), ("CMH", 110), ("DTW", 115),
    ("CLT", 125), ("BNA", 140), ("ATL", 150), ("STL", 160), ("MSP", 175), ("MCO", 175), ("MIA", 190), ("DFW", 220),
];
/// The minutes between two airports that have programs.
const SHUTTLE: i32 = 80;
/// Scheduled arrivals for each slot of a program's first hour.
const DEMAND: f64 = 1.3;
/// Minutes on the ground, as scheduled.
const GROUND: RangeInclusive<i32> = 40..=75;
const CANCELLED: f64 = 0.04;
/// The most legs that an aircraft flies after its last in a program.
const LAST_LEGS: usize = 2;

pub(crate) fn programs() -> Result<Vec<ProgramRow>, Refusal> {
    let first: Minute = START.parse()?;
    let program = |(airport, later, rates): (&str, i32, &str)| {
        Ok(ProgramRow::new(airport.parse()?, first + later, first + later + MINUTES - 1, rates.parse()?))
    };
    PROGRAMS.into_iter().map(program).collect()
}

pub(crate) fn day(programs: &[ProgramRow], rng: &mut Rng) -> Result<Vec<RotationRow>, BadName> {
    let mut outstations = Vec::new();
    for (code, block) in OUTSTATIONS {
        let airport = code.parse()?;
        if programs.iter().all(|program| program.airport != airport) {
            outstations.push((airport, block));
        }
    }
    if outstations.is_empty() {
        outstations.push(("XXX".parse()?, SHUTTLE));
    }
    let mut arrivals: Vec<_> = programs.iter().flat_map(|program| arrivals(program, rng)).collect();
    arrivals.sort();
    let mut maker = Maker { outstations, fleet: Vec::new(), legs: Vec::new(), rng };
    for (time, airport) in arrivals {
        maker.bring_in(airport, time)?;
    }
    for aircraft in 0..maker.fleet.len() {
        maker.fly_on(aircraft)?;
    }
    Ok(maker.legs)
}

fn arrivals(program: &ProgramRow, rng: &mut Rng) -> Vec<(Minute, Airport)> {
    let rate = program.rates.hours().iter().find(|&&rate| rate > 0).map_or(1.0, |&rate| f64::from(rate));
    let (mut arrivals, mut elapsed) = (Vec::new(), 0.0);
    while program.start + elapsed as i32 <= program.furthest_end() {
        arrivals.push((program.start + elapsed as i32, program.airport));
        elapsed += 2.0 * rng.f64() * 60.0 / (DEMAND * rate);
    }
    arrivals
}

/// Where an aircraft last landed, and when.
#[derive(Clone, Copy)]
struct Aircraft {
    airline: Airline,
    tail: Option<Tail>,
    at: Airport,
    since: Minute,
}

struct Maker<'a> {
    outstations: Vec<(Airport, i32)>,
    fleet: Vec<Aircraft>,
    legs: Vec<RotationRow>,
    rng: &'a mut Rng,
}

impl Maker<'_> {
    /// Finds an aircraft for an arrival: one from another program's airport, one that has had time for a trip out and
    /// back, or else a new one.
    fn bring_in(&mut self, airport: Airport, time: Minute) -> Result<(), BadName> {
        let airline: Airline = draw_airline(&AIRLINES, self.rng).parse()?;
        let is_cancelled = self.rng.f64() < CANCELLED;
        for number in (0..self.fleet.len()).filter(|_| !is_cancelled) {
            let aircraft = self.fleet[number];
            let idle = time - aircraft.since;
            if aircraft.airline != airline || aircraft.tail.is_none() {
                continue;
            }
            if aircraft.at != airport && GROUND.contains(&(idle - SHUTTLE)) && self.rng.bool() {
                return self.fly(number, airport, time, SHUTTLE);
            }
            let fits = |&&(_, block): &&(Airport, i32)| GROUND.contains(&(idle / 2 - block));
            if let Some(&(outstation, block)) = self.outstations.iter().find(fits) {
                self.fly(number, outstation, aircraft.since + idle / 2, block)?;
                return self.fly(number, airport, time, block);
            }
        }
        let (at, block) = self.outstation();
        let tail = if is_cancelled { None } else { Some(format!("N{}{airline}", 100 + self.fleet.len()).parse()?) };
        self.fleet.push(Aircraft { airline, tail, at, since: time - block });
        self.fly(self.fleet.len() - 1, airport, time, block)
    }

    fn fly_on(&mut self, number: usize) -> Result<(), BadName> {
        for _ in 0..self.rng.usize(..=LAST_LEGS) {
            let (aircraft, (to, block)) = (self.fleet[number], self.outstation());
            if aircraft.tail.is_some() && to != aircraft.at {
                let ground = self.rng.i32(GROUND);
                self.fly(number, to, aircraft.since + ground + block, block)?;
            }
        }
        Ok(())
    }

    fn outstation(&mut self) -> (Airport, i32) {
        self.outstations[self.rng.usize(..self.outstations.len())]
    }

    /// A flight with no tail is one that will be cancelled.
    fn fly(&mut self, number: usize, destination: Airport, arrival: Minute, block: i32) -> Result<(), BadName> {
        let Aircraft { airline, tail, at, .. } = self.fleet[number];
        let flight = Scheduled {
            call_sign: format!("{airline}{}", 100 + self.legs.len()).parse()?,
            carrier: airline,
            origin: at,
            destination,
            departure: arrival - block,
            arrival,
            cancelled: tail.is_none(),
        };
        self.legs.push((ScheduleRow { flight, late: draw_lateness(&flight, self.rng) }, tail));
        self.fleet[number] = Aircraft { airline, tail, at: destination, since: arrival };
        Ok(())
    }
}
