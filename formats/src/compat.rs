//! For programs that are written against the first release: readers that take no names of columns, and advisories that know
//! only events, and so no scope but a list of origins. [`Bulletin`] words them.

use std::path::Path;

use slotbook_engine::report::{self, Delays, Figures};
use slotbook_engine::{
    Action, Airport, BoardEvent, Event, GroundStop, Minute, Outlook, Phase, Program, Remarks, Scope, State,
};

use crate::advisory::bulletin::{Bulletin, BulletinFigures, ProgramTerms, StopPeriod, Subject};
use crate::{Costs, Error, Notation, Read, Reading, ScheduleOptions, ScheduleReading, ScheduleRow};

/// As [`ScheduleReading::flights`].
pub fn read_schedule(
    path: &Path,
    airport: Option<Airport>,
    options: &ScheduleOptions,
    progress: &dyn Fn(u64, Option<u64>),
) -> Result<Read<Vec<ScheduleRow>>, Error> {
    ScheduleReading { options: options.clone(), ..Default::default() }.flights(path, airport, progress)
}

/// As [`Reading::costs`].
pub fn read_costs(path: &Path, notation: &Notation) -> Result<Read<Costs>, Error> {
    reading(notation).costs(path)
}

/// As [`Reading::update`].
pub fn read_update(path: &Path, notation: &Notation, state: &State) -> Result<Read<Vec<Action>>, Error> {
    reading(notation).update(path, state)
}

fn reading(notation: &Notation) -> Reading {
    Reading { notation: notation.clone(), ..Reading::default() }
}

/// What an advisory announces.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// A program as issued or revised, with its delays.
    Program(Program, Delays),
    Proposed(Program, Delays),
    /// With the delays before it and after.
    Stop(GroundStop, Delays, Delays),
    StopLifted(GroundStop),
    Purged(Program),
}

impl Notice {
    /// The live program with its present delays.
    pub fn of_program(outlook: Outlook) -> Option<Notice> {
        let Figures { all, controlled, .. } = Figures::of_program(outlook);
        Some(Notice::Program(outlook.board.live()?.clone(), Delays { longest: all.longest, ..controlled }))
    }

    /// What an event announces, given the airport before and after its entry.
    pub fn of(event: &Event, before: Option<Outlook>, after: Outlook) -> Option<Notice> {
        let Event::Board(airport, event) = event else { return None };
        match event {
            _ if *airport != after.board.airport() => None,
            BoardEvent::Stop(Some(stop)) => {
                let previous = before.map(report::delays_ahead).unwrap_or_default();
                Some(Notice::Stop((**stop).clone(), previous, report::delays_ahead(after)))
            }
            BoardEvent::Stop(None) => {
                before?.board.stop().filter(|stop| stop.until > after.now).cloned().map(Notice::StopLifted)
            }
            BoardEvent::Program(new) if new.phase == Phase::Purged => Some(Notice::Purged((**new).clone())),
            BoardEvent::Program(new) => {
                let same_terms = |old: &Program| Program { settings: new.settings, ..old.clone() } == **new;
                Notice::of_program(after)
                    .filter(|_| !before.and_then(|before| before.board.live()).is_some_and(same_terms))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Advisory {
    pub number: usize,
    pub airport: Airport,
    pub time: Minute,
    pub notice: Notice,
}

impl Advisory {
    pub fn title(&self) -> String {
        self.bulletin().title()
    }

    /// Labels and values, in order. A bare line has no value.
    pub fn lines(&self) -> Vec<(String, Option<String>)> {
        self.bulletin().lines()
    }

    fn bulletin(&self) -> Bulletin {
        let of_program = |delays: &Delays| {
            Some(BulletinFigures::Program { maximum: delays.longest, average: delays.mean(), shift: None })
        };
        let (subject, remarks, figures) = match &self.notice {
            Notice::Program(program, delays) => {
                (Subject::Program(terms(program)), program.remarks.clone(), of_program(delays))
            }
            Notice::Proposed(program, delays) => {
                (Subject::Proposal(terms(program)), program.remarks.clone(), of_program(delays))
            }
            &Notice::Stop(ref stop, previous, new) => (
                Subject::Stop(period(stop, stop.since)),
                stop.remarks.clone(),
                Some(BulletinFigures::Stop { previous, new }),
            ),
            Notice::StopLifted(stop) => (Subject::Lift(period(stop, self.time)), Remarks::default(), None),
            Notice::Purged(program) => (Subject::Purge(program.end.max(self.time)), Remarks::default(), None),
        };
        let number = self.number.try_into().unwrap_or(u32::MAX);
        Bulletin { number, airport: self.airport, centre: None, time: self.time, subject, remarks, figures }
    }
}

fn terms(program: &Program) -> ProgramTerms {
    let (start, end, rates) = (program.start, program.end, program.rates.clone());
    ProgramTerms { start, end, rates_from: start, rates, scope: Scope::default() }
}

fn period(stop: &GroundStop, from: Minute) -> StopPeriod {
    StopPeriod { from, until: stop.until, scope: Scope::of_origins(stop.origins.clone()) }
}

impl std::fmt::Display for Advisory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.bulletin().fmt(f)
    }
}
