//! CDM-style advisories. They have only the lines that there are facts for, and are no FAA product.

use slotbook_engine::report::{self, Delays, Report};
use slotbook_engine::{Airport, BoardEvent, Event, GroundStop, Minute, Outlook, Phase, Program, Remarks};

use crate::printable;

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
        Some(Notice::Program(outlook.board.live()?.clone(), Report::of(outlook).all))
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
    /// Counted from 1 at each airport.
    pub number: usize,
    pub airport: Airport,
    pub time: Minute,
    pub notice: Notice,
}

fn stamp(time: Minute) -> String {
    format!("{:02}/{:04}Z", time.stamp() / 10_000, time.stamp() % 10_000)
}

fn period(from: Minute, to: Minute) -> String {
    format!("{} - {}", stamp(from), stamp(to))
}

fn three(delays: &Delays) -> String {
    format!("{} / {} / {}", delays.total, delays.longest, delays.mean().round())
}

impl Advisory {
    pub fn title(&self) -> String {
        let kind = match self.notice {
            Notice::Program(..) => "GROUND DELAY PROGRAM",
            Notice::Proposed(..) => "PROPOSED GROUND DELAY PROGRAM",
            Notice::Stop(..) => "GROUND STOP",
            Notice::StopLifted(_) => "GS CNX",
            Notice::Purged(_) => "GROUND DELAY PROGRAM CNX",
        };
        format!(
            "ATCSCC ADVZY {:03} {} {} CDM {kind}",
            self.number,
            self.airport,
            self.time.civil().strftime("%m/%d/%Y")
        )
    }

    /// Labels and values, in order. A bare line has no value.
    pub fn lines(&self) -> Vec<(String, Option<String>)> {
        let mut lines = Vec::new();
        let mut line =
            |label: &str, value: String| lines.extend((!value.is_empty()).then(|| (label.to_owned(), Some(value))));
        line("CTL ELEMENT", self.airport.to_string());
        line("ELEMENT TYPE", "APT".to_owned());
        line("ADL TIME", self.time.clock().replace(':', ""));
        let Remarks { condition, comment } = match &self.notice {
            Notice::Program(program, delays) | Notice::Proposed(program, delays) => {
                let anticipated = if let Notice::Proposed(..) = self.notice { "ANTICIPATED " } else { "" };
                line("ARRIVALS ESTIMATED FOR", period(program.start, program.end));
                line(&format!("{anticipated}CUMULATIVE PROGRAM PERIOD"), period(program.start, program.end));
                line("PROGRAM RATE", program.rates.to_string());
                line("MAXIMUM DELAY", delays.longest.to_string());
                line("AVERAGE DELAY", delays.mean().round().to_string());
                program.remarks.clone()
            }
            Notice::Stop(stop, previous, new) => {
                line("GROUND STOP PERIOD", period(stop.since, stop.until));
                line("PREVIOUS TOTAL, MAXIMUM, AVERAGE DELAYS", three(previous));
                line("NEW TOTAL, MAXIMUM, AVERAGE DELAYS", three(new));
                stop.remarks.clone()
            }
            Notice::StopLifted(stop) => {
                line("GS CNX PERIOD", period(self.time, stop.until));
                Remarks::default()
            }
            Notice::Purged(program) => {
                line("GDP CNX PERIOD", period(self.time, program.end.max(self.time)));
                Remarks::default()
            }
        };
        line("IMPACTING CONDITION", condition);
        line("COMMENTS", comment);
        if let Notice::Purged(_) = self.notice {
            lines.push((format!("DISREGARD EDCTS FOR DEST {}", self.airport), None));
        }
        lines
    }
}

impl std::fmt::Display for Advisory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "{}", self.title())?;
        self.lines().iter().try_for_each(|(label, value)| match value {
            Some(value) => writeln!(f, "{label}: {}", printable(value)),
            None => writeln!(f, "{label}"),
        })
    }
}
