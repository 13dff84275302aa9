//! What a traffic manager compares before issuing a program, or revising one.

use super::counted::Counted;
use super::demand::{Demand, demand, span};
use super::figures::Figures;
use crate::Outlook;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prospect {
    pub figures: Figures,
    /// Flights that land after the program's end.
    pub past_end: u32,
    /// By the hour, from its start to its last slot.
    pub demand: Vec<Demand>,
}

impl Prospect {
    /// `None` if the board has no program.
    pub fn of(outlook: Outlook) -> Option<Prospect> {
        let (program, (start, last)) = outlook.board.program().zip(span(outlook.board))?;
        let flights = Counted::of_program(outlook);
        let past_end = flights.iter().filter(|flight| flight.scheduled + flight.delay > program.end).count() as u32;
        Some(Prospect { figures: Figures::of(&flights), past_end, demand: demand(outlook, start, last, 60) })
    }

    /// Arrivals over the rate, in all its hours.
    pub fn excess(&self) -> u32 {
        self.demand.iter().map(Demand::excess).sum()
    }
}
