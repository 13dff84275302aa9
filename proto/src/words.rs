//! Answers in plain words, the same in a terminal and on the console.

use std::collections::BTreeMap;
use std::fmt;

use slotbook_engine::{Control, SlotState};

use crate::scalars::{Twin, minute};
use crate::wire::{self, Milestone, change::Kind};

fn clock(minutes: i32) -> String {
    minute(minutes).map(|time| time.clock()).unwrap_or_default()
}

/// `1 flight`, `2 flights`.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl wire::Done {
    /// One line on what a command did. `entry` is `None` for a dry run.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn summary(&self, entry: Option<u64>) -> String {
        let parts = self.parts(entry.is_none());
        match (entry, self.changed) {
            (Some(entry), true) => format!("done, as entry {entry}{parts}"),
            (Some(_), false) => format!("nothing changed{parts}"),
            (None, true) => format!("dry run, so nothing changed{parts}"),
            (None, false) => "dry run: nothing would change".to_owned(),
        }
    }

    /// What follows the first words of that, each part after a semicolon.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn parts(&self, is_dry_run: bool) -> String {
        // One entry may move a flight several times.
        let mut shifts = BTreeMap::<&str, i64>::new();
        for change in self.changes.iter().filter(|change| change.kind() == Kind::Moved) {
            *shifts.entry(&change.flight).or_default() += i64::from(change.after) - i64::from(change.before);
        }
        let way = |sign: i64, word: &str| {
            let minutes: Vec<_> = shifts.values().map(|shift| shift * sign).filter(|&minutes| minutes > 0).collect();
            let (flights, total) = (count(minutes.len(), "flight"), minutes.iter().sum::<i64>());
            minutes.iter().max().map(|most| format!("{flights} {word} by {total} min in all, {most} at most"))
        };
        let parts = [
            (self.flights_added > 0).then(|| format!("{} added", count(self.flights_added as usize, "flight"))),
            (self.flights_amended > 0).then(|| format!("{} amended", count(self.flights_amended as usize, "flight"))),
            (self.turns > 0).then(|| format!("{} made", count(self.turns as usize, "turn"))),
            way(-1, "earlier"),
            way(1, "later"),
            (self.more_changes > 0).then(|| format!("{} more changes are not listed", self.more_changes)),
            (self.offer > 0).then(|| {
                if is_dry_run { "the offer would stand".to_owned() } else { format!("offer {} stands", self.offer) }
            }),
        ];
        parts.into_iter().flatten().map(|part| format!("; {part}")).collect()
    }
}

impl wire::Change {
    pub fn call_sign(&self) -> &str {
        name_part(&self.flight, 0)
    }

    pub fn origin(&self) -> &str {
        name_part(&self.flight, 1)
    }

    pub fn cause(&self) -> Option<Control> {
        Control::read(self.control).ok()
    }

    pub fn is_move(&self) -> bool {
        matches!(self.kind(), Kind::Moved | Kind::OpenSlotMoved)
    }

    /// A word or two for a table.
    pub fn verb(&self) -> &'static str {
        match self.milestone() {
            Milestone::Amended => "amended",
            Milestone::Departed => "departed",
            Milestone::Expected => "expected",
            Milestone::Landed => "landed",
            Milestone::DepartureTakenBack => "departure taken back",
            Milestone::LandingTakenBack => "landing taken back",
            Milestone::Tied => "tied",
            Milestone::Untied => "untied",
            Milestone::AircraftLate => "aircraft late",
            Milestone::Ready => "new ready time",
            Milestone::Unspecified => self.verb_of_kind(),
        }
    }

    fn verb_of_kind(&self) -> &'static str {
        match self.kind() {
            Kind::Moved if self.before == self.after => "keeps its time",
            Kind::Moved => "moved",
            Kind::OpenSlotMoved => "open slot moved",
            Kind::Cancelled => "cancelled",
            Kind::Held => "held",
            Kind::HoldEnded => "hold ended",
            Kind::Reinstated => "reinstated",
            Kind::Earliest => "new earliest time",
            Kind::Exempted => "exempted",
            Kind::ExemptionEnded => "exemption ended",
            Kind::Preferences => "preferences changed",
            Kind::NewOwner => "new owner",
            Kind::Unspecified => "changed",
        }
    }
}

impl fmt::Display for wire::Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (flight, airport) = (self.call_sign(), &self.airport);
        let (left, lands) = (clock(self.departure), clock(self.after));
        let (inbound, brought) = (name_part(&self.inbound, 0), clock(self.inbound_lands));
        match self.milestone() {
            Milestone::Tied => write!(f, "{flight} follows {inbound}, which brings its aircraft at {brought}"),
            Milestone::Untied if inbound.is_empty() => write!(f, "{flight} no longer follows a flight"),
            Milestone::Untied => write!(f, "{flight} no longer follows {inbound}"),
            Milestone::AircraftLate => write!(
                f,
                "{flight} is late because {inbound} brings its aircraft at {brought}; it can land no earlier than {lands}"
            ),
            Milestone::Ready if inbound.is_empty() => {
                write!(f, "{flight} waits for no aircraft, and can land no earlier than {lands}")
            }
            Milestone::Ready => {
                write!(
                    f,
                    "{flight} can land no earlier than {lands}, now that {inbound} brings its aircraft at {brought}"
                )
            }
            Milestone::Amended => write!(f, "the schedule is amended: {flight} can land no earlier than {lands}"),
            Milestone::Departed => write!(f, "{flight} departed at {left}, and is expected at {airport} at {lands}"),
            Milestone::Expected => write!(f, "{flight} is in the air, and is expected at {airport} at {lands}"),
            Milestone::Landed => write!(f, "{flight} landed at {airport} at {lands}"),
            Milestone::DepartureTakenBack => write!(f, "the departure of {flight} is taken back: it is on the ground"),
            Milestone::LandingTakenBack => {
                write!(f, "the landing of {flight} is taken back: it is expected at {lands}")
            }
            Milestone::Unspecified => self.write_kind(f),
        }
    }
}

impl wire::Change {
    fn write_kind(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (flight, before, after) = (self.call_sign(), clock(self.before), clock(self.after));
        let why = self.cause().map_or("an unknown cause", Control::words);
        match self.kind() {
            Kind::Moved => {
                match i64::from(self.after) - i64::from(self.before) {
                    0 => write!(f, "{flight} keeps its {after} at {}", self.airport)?,
                    up @ ..0 => write!(
                        f,
                        "{flight} moves up {} min to land at {} at {after} (was {before})",
                        -up, self.airport
                    )?,
                    down => write!(
                        f,
                        "{flight} moves back {down} min to land at {} at {after} (was {before})",
                        self.airport
                    )?,
                }
                write!(f, ": {why}; it departs at {}", clock(self.departure))
            }
            Kind::OpenSlotMoved => write!(f, "the open slot of {flight} is now {after} (was {before}): {why}"),
            Kind::Earliest => write!(f, "{flight} can land no earlier than {after}"),
            Kind::NewOwner => write!(f, "{flight} now belongs to {}", self.owner),
            Kind::Cancelled | Kind::Reinstated | Kind::Exempted => write!(f, "{flight} is {}", self.verb()),
            Kind::Held => write!(f, "the open slot of {flight} is held"),
            _ => write!(f, "{flight}: {}", self.verb()),
        }
    }
}

impl wire::SlotRow {
    pub fn call_sign(&self) -> &str {
        name_part(&self.flight, 0)
    }

    pub fn origin(&self) -> &str {
        name_part(&self.flight, 1)
    }

    pub fn state_word(&self) -> &'static str {
        SlotState::read(self.state).map_or("", SlotState::word)
    }

    /// The control code. A slot over capacity, and an empty one kept for pop-ups, say so here.
    pub fn control_code(&self) -> &'static str {
        match (self.kind(), Control::read(self.control)) {
            (wire::SlotKind::Extra, _) => "OVER",
            (_, Ok(control)) => control.code(),
            (wire::SlotKind::Reserved, _) => "RSVD",
            (wire::SlotKind::Ordinary, _) => "",
        }
    }
}

pub(crate) fn name_part(full_name: &str, at: usize) -> &str {
    full_name.split('/').nth(at).unwrap_or_default()
}
