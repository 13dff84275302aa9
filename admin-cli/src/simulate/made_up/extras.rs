//! Flights that no schedule has, and no agent trades.

use fastrand::Rng;
use slotbook_engine::{Airline, Minute, Refusal, Scheduled};
use slotbook_formats::{ProgramRow, RotationRow};

use super::{NEAR, ORIGINS};

/// The owner of all other traffic.
const OTHER: &str = "OTHER";
/// Minutes before a program's start from which pop-ups are filed. None that is filed sooner lands in it.
const FIRST_FILING: i32 = 5 * 60;

/// So many arrivals in each hour of each program. Each comes the way of one of the schedule's own.
pub(crate) fn other_traffic(
    programs: &[ProgramRow],
    legs: &[RotationRow],
    per_hour: u8,
    rng: &mut Rng,
) -> Result<Vec<Scheduled>, Refusal> {
    let mut flights = Vec::new();
    for program in programs {
        let models: Vec<_> = legs.iter().map(|(row, _)| row.flight).filter(|flight| program.covers(flight)).collect();
        let minutes = program.furthest_end() + 1 - program.start;
        for number in 0..minutes * i32::from(per_hour) / 60 {
            let arrival = program.start + (60 * number + rng.i32(0..60)) / i32::from(per_hour);
            let Some(model) = rng.choice(&models) else { break };
            flights.push(Scheduled {
                call_sign: format!("OTH{}", flights.len() + 1).parse()?,
                carrier: OTHER.parse()?,
                departure: arrival - (model.arrival - model.departure),
                arrival,
                cancelled: false,
                ..*model
            });
        }
    }
    Ok(flights)
}

/// Private flights, each with the time at which it files: about an hour before it would leave.
pub(crate) fn popups(
    programs: &[ProgramRow],
    per_hour: u8,
    rng: &mut Rng,
) -> Result<Vec<(Minute, Scheduled)>, Refusal> {
    let mut popups = Vec::new();
    for program in programs {
        for filed in (-FIRST_FILING..=program.furthest_end() - program.start).map(|minutes| program.start + minutes) {
            let ((origin, block), departure) = (ORIGINS[rng.usize(..NEAR)], filed + rng.i32(40..90));
            let flight = Scheduled {
                call_sign: format!("N{}PU", 100 + popups.len()).parse()?,
                carrier: Airline::GENERAL,
                origin: origin.parse()?,
                destination: program.airport,
                departure,
                arrival: departure + block,
                cancelled: false,
            };
            if rng.u8(..60) < per_hour && program.covers(&flight) {
                popups.push((filed, flight));
            }
        }
    }
    Ok(popups)
}
