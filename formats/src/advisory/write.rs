//! An advisory as text.

use std::fmt;

use slotbook_engine::Remarks;
use slotbook_engine::report::Delays;

use super::bulletin::{Bulletin, BulletinFigures, ProgramTerms, StopPeriod, Subject};
use super::labels::*;
use super::scope;
use super::times::write_period;
use crate::printable;

type Line = (String, String);

impl Bulletin {
    pub fn title(&self) -> String {
        let kind = match self.subject {
            Subject::Program(_) => PROGRAM,
            Subject::Proposal(_) => PROPOSAL,
            Subject::Purge(_) => PURGE,
            Subject::Stop(_) => STOP,
            Subject::Lift(_) => LIFT,
        };
        let centre = self.centre.map(|centre| format!("/{centre}")).unwrap_or_default();
        let date = self.time.civil().strftime("%m/%d/%Y");
        format!("{TITLE_START} {:03} {}{centre} {date} CDM {kind}", self.number, self.airport)
    }

    /// Labels and values, in order. A bare line has no value.
    pub fn lines(&self) -> Vec<(String, Option<String>)> {
        let mut lines = vec![
            line(ELEMENT, self.airport),
            line(ELEMENT_TYPE, "APT"),
            line(TIME, self.time.clock().replace(':', "")),
        ];
        lines.extend(match &self.subject {
            Subject::Program(terms) => self.of_program(terms, ""),
            Subject::Proposal(terms) => self.of_program(terms, ANTICIPATED),
            Subject::Purge(end) => vec![line(PURGE_PERIOD, write_period(self.time, *end))],
            Subject::Stop(stop) => self.of_stop(stop, STOP_PERIOD),
            Subject::Lift(stop) => self.of_stop(stop, LIFT_PERIOD),
        });
        let Remarks { condition, comment } = &self.remarks;
        let is_cancellation = matches!(self.subject, Subject::Purge(_) | Subject::Lift(_));
        lines.extend((!condition.is_empty()).then(|| line(CONDITION, condition)));
        lines.extend((!comment.is_empty() || is_cancellation).then(|| line(COMMENTS, comment)));
        let disregard =
            matches!(self.subject, Subject::Purge(_)).then(|| (format!("{DISREGARD} {}", self.airport), None));
        lines.into_iter().map(|(label, value)| (label, Some(value))).chain(disregard).collect()
    }

    fn of_program(&self, terms: &ProgramTerms, anticipated: &str) -> Vec<Line> {
        let label = |label| format!("{anticipated}{label}");
        let mut lines = vec![
            line(RATES_PERIOD, write_period(terms.rates_from, terms.end.max(terms.rates_from))),
            line(&label(PROGRAM_PERIOD), write_period(terms.start, terms.end)),
            line(&label(RATE), &terms.rates),
        ];
        lines.extend(scope::program_lines(&terms.scope).into_iter().map(|(label, value)| line(label, value)));
        if let Some(BulletinFigures::Program { maximum, average, shift }) = self.figures {
            lines.extend(shift.map(|minutes| line(BLANKET, format!("{minutes:+} MINUTES"))));
            lines.extend([line(&label(MAXIMUM), maximum), line(&label(AVERAGE), average.round())]);
        }
        lines
    }

    fn of_stop(&self, stop: &StopPeriod, period: &str) -> Vec<Line> {
        let mut lines = vec![line(period, write_period(stop.from, stop.until))];
        lines.extend(scope::flights_line(&stop.scope).map(|(label, value)| line(label, value)));
        lines.push(line(FACILITIES, scope::of_stop(&stop.scope)));
        if let Some(BulletinFigures::Stop { previous, new }) = self.figures {
            lines.extend([line(PREVIOUS_DELAYS, three_figures(previous)), line(NEW_DELAYS, three_figures(new))]);
        }
        lines
    }
}

fn line(label: &str, value: impl fmt::Display) -> Line {
    (label.to_owned(), value.to_string())
}

fn three_figures(delays: Delays) -> String {
    format!("{} / {} / {}", delays.total, delays.longest, delays.mean().round())
}

impl fmt::Display for Bulletin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.title())?;
        self.lines().iter().try_for_each(|(label, value)| match value.as_deref() {
            Some("") => writeln!(f, "{label}:"),
            Some(value) => writeln!(f, "{label}: {}", printable(value)),
            None => writeln!(f, "{label}"),
        })
    }
}
