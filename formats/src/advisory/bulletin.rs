//! What an advisory says.

use slotbook_engine::limits::DAY;
use slotbook_engine::report::Delays;
use slotbook_engine::{Airport, Centre, Minute, Rates, Remarks, Scope};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bulletin {
    /// From 1 each day (UTC), in one series for all airports.
    pub number: u32,
    pub airport: Airport,
    pub centre: Option<Centre>,
    pub time: Minute,
    pub subject: Subject,
    pub remarks: Remarks,
    /// In one that is read from a file there are none: the figures of another schedule mean nothing here.
    pub figures: Option<BulletinFigures>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Subject {
    /// As issued or revised.
    Program(ProgramTerms),
    Proposal(ProgramTerms),
    /// With the end that the program had.
    Purge(Minute),
    Stop(StopPeriod),
    Lift(StopPeriod),
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProgramTerms {
    pub start: Minute,
    pub end: Minute,
    /// When the rates begin. In a revision it may be after the start.
    pub rates_from: Minute,
    pub rates: Rates,
    pub scope: Scope,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StopPeriod {
    /// When it was imposed; or for a lift, when it was lifted.
    pub from: Minute,
    pub until: Minute,
    pub scope: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum BulletinFigures {
    Program {
        maximum: i32,
        average: f64,
        /// The minutes, if it announces a shift.
        shift: Option<i32>,
    },
    /// Of the flights that it holds.
    Stop { previous: Delays, new: Delays },
}

impl Bulletin {
    /// The same by whole days sooner or later, so that its period is under way at `now`, or is the next to come.
    /// A stop cannot wait to begin, so one that is not under way starts now, and keeps its length.
    pub fn moved_to(mut self, now: Minute) -> Bulletin {
        let end = match &self.subject {
            Subject::Program(terms) | Subject::Proposal(terms) => terms.end,
            Subject::Stop(stop) | Subject::Lift(stop) => stop.until - 1,
            Subject::Purge(end) => *end,
        };
        let whole_days = -(end - now).div_euclid(DAY) * DAY;
        let minutes =
            if let Subject::Stop(stop) = &self.subject { whole_days.min(now - stop.from) } else { whole_days };
        let times = match &mut self.subject {
            Subject::Program(terms) | Subject::Proposal(terms) => {
                vec![&mut terms.start, &mut terms.end, &mut terms.rates_from]
            }
            Subject::Stop(stop) | Subject::Lift(stop) => vec![&mut stop.from, &mut stop.until],
            Subject::Purge(end) => vec![end],
        };
        for time in times.into_iter().chain([&mut self.time]) {
            *time = *time + minutes;
        }
        self
    }
}
