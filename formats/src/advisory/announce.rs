//! The advisories that follow from what an entry did.
//!
//! An issued text never changes, and a server writes the texts again whenever it builds its history. So a change here,
//! in the writer or in the figures must leave the advisories of existing entries as they are.

use slotbook_engine::report::{self, Act, Counted, Figures};
use slotbook_engine::{Board, Effect, Extension, Minute, Outlook, Rates, Remarks, Stop, Timetable};

use super::bulletin::{Bulletin, BulletinFigures, ProgramTerms, StopPeriod, Subject};

/// One entry, at one airport.
#[derive(Clone, Copy)]
pub struct Occasion<'a> {
    before: Outlook<'a>,
    after: Outlook<'a>,
    effects: &'a [Effect],
}

impl<'a> Occasion<'a> {
    pub fn new(before: &'a Board, after: &'a Board, time: Minute, effects: &'a [Effect]) -> Occasion<'a> {
        Occasion { before: Outlook::new(before, time), after: Outlook::new(after, time), effects }
    }

    pub fn acts(self) -> Vec<Act<'a>> {
        report::acts(self.before.board, self.after.board, self.after.now, self.effects)
    }

    /// The advisory for one of its acts, if that calls for any.
    pub fn bulletin(self, act: Act, number: u32) -> Option<Bulletin> {
        let (board, time) = (self.after.board, self.after.now);
        let (subject, remarks, figures) = match act {
            Act::Issued | Act::Revised | Act::Shifted(_) => {
                let shift = if let Act::Shifted(minutes) = act { Some(minutes) } else { None };
                let figures = Figures::of_program(self.after);
                let figures = BulletinFigures::Program {
                    maximum: figures.all.longest,
                    average: figures.controlled.mean(),
                    shift,
                };
                (Subject::Program(self.terms()?), board.program()?.remarks.clone(), Some(figures))
            }
            Act::Purged => (Subject::Purge(board.program()?.end.max(time)), self.comment(), None),
            Act::Stopped(stop) | Act::StopChanged(stop) => {
                (Subject::Stop(period(stop, stop.terms.since)), stop.terms.remarks.clone(), Some(self.held_by(stop)))
            }
            Act::StopLifted(stop) | Act::StopReplaced { old: stop, frees: true } => {
                (Subject::Lift(period(stop, time)), self.comment(), None)
            }
            _ => return None,
        };
        Some(Bulletin { number, airport: board.airport(), centre: board.centre(), time, subject, remarks, figures })
    }

    /// The advisory for a program that a dry run has issued or revised, or has left as it is.
    pub fn proposal(self, number: u32) -> Option<Bulletin> {
        Some(Bulletin { subject: Subject::Proposal(self.terms()?), ..self.bulletin(Act::Revised, number)? })
    }

    fn terms(self) -> Option<ProgramTerms> {
        let (program, timetable) = self.after.board.live().zip(self.after.board.timetable())?;
        let old = self.before.board.live().and(self.before.board.timetable());
        let (rates_from, rates) = revised_rates(timetable, old, program.end)?;
        let scope = self.after.board.scope().clone();
        Some(ProgramTerms { start: program.start, end: program.end, rates_from, rates, scope })
    }

    fn held_by(self, stop: &Stop) -> BulletinFigures {
        let delays = |outlook| Figures::of(&Counted::of_stop(stop, self.after, outlook)).all;
        BulletinFigures::Stop { previous: delays(self.before), new: delays(self.after) }
    }

    fn comment(self) -> Remarks {
        let comment = self.effects.iter().find_map(|effect| match effect {
            Effect::Extension(Extension::Comment(_, text)) => Some(text.clone()),
            _ => None,
        });
        Remarks { condition: String::new(), comment: comment.unwrap_or_default() }
    }
}

fn period(stop: &Stop, from: Minute) -> StopPeriod {
    StopPeriod { from, until: stop.terms.until, scope: (*stop.scope).clone() }
}

/// The latest rates, and when they begin, without the first hours if those are as they were, or had passed.
fn revised_rates(new: Timetable, old: Option<Timetable>, end: Minute) -> Option<(Minute, Rates)> {
    let (from, rates) = new.latest_rates();
    let differs = |&minutes: &i32| old.is_some_and(|old| old.rate_at(from + minutes) != new.rate_at(from + minutes));
    let past = new.changes().last().map_or(0, |change| change.since - from);
    let same_hours = (past..=end - from).find(differs).unwrap_or(past) / 60;
    let later = &rates.hours()[(same_hours as usize).min(rates.hours().len() - 1)..];
    Some((from + 60 * same_hours, Rates::new(later.iter().copied().map(u32::from)).ok()?))
}
