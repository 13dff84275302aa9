//! A ground delay program: its rates, its settings and its terms.

use std::fmt;
use std::str::FromStr;

use crate::limits::{MAX_DURATION, MAX_PROGRAM_HOURS, MAX_RATE, MAX_TEXT};
use crate::{Airport, BadName, Flight, Kind, Minute, Refusal, Slot, refusal, require};

/// Arrivals for each hour from a program's start. Never empty; the last goes on, and is not 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rates(Vec<u16>);

impl Rates {
    pub fn new(rates: impl IntoIterator<Item = u32>) -> Result<Rates, Refusal> {
        let narrow = |rate| u16::try_from(rate).ok().filter(|&rate| rate <= MAX_RATE);
        let rates: Option<Vec<u16>> = rates.into_iter().map(narrow).collect();
        let rates = rates.ok_or_else(|| refusal!(Limit, "a rate is at most {MAX_RATE} an hour"))?;
        require!(rates.len() <= MAX_PROGRAM_HOURS, Limit, "a program has rates for at most {MAX_PROGRAM_HOURS} hours");
        require!(rates.last().is_some_and(|&last| last > 0), Invalid, "the last rate goes on, so it must be above 0");
        Ok(Rates(rates))
    }

    pub fn hours(&self) -> &[u16] {
        &self.0
    }

    pub fn at(&self, hour: usize) -> u16 {
        self.0[hour.min(self.0.len() - 1)]
    }

    pub fn last(&self) -> u16 {
        self.at(usize::MAX)
    }

    /// The slots from `from` on, if the first hour begins at `start`.
    pub(crate) fn slots(&self, start: Minute, reserve: u16, from: Minute) -> impl Iterator<Item = Slot> + use<'_> {
        let hour = move |hour: i32| {
            let rate = i32::from(self.at(hour as usize));
            (0..rate).map(move |k| {
                let kind = if k < rate - i32::from(reserve) { Kind::Ordinary } else { Kind::Reserved };
                Slot::unassigned(start + 60 * hour + 60 * k / rate, kind)
            })
        };
        ((from - start).max(0) / 60..).flat_map(hour).skip_while(move |slot| slot.time < from)
    }
}

impl From<&Rates> for Vec<u32> {
    fn from(rates: &Rates) -> Vec<u32> {
        rates.0.iter().copied().map(u32::from).collect()
    }
}

impl FromStr for Rates {
    type Err = Refusal;
    fn from_str(text: &str) -> Result<Rates, Refusal> {
        let rates: Result<Vec<u32>, _> = text.split('/').map(|rate| rate.trim().parse()).collect();
        Rates::new(rates.map_err(|_| BadName::new(text, "a list of hourly rates like 30/30/36"))?)
    }
}

impl fmt::Display for Rates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(u16::to_string).collect::<Vec<_>>().join("/"))
    }
}

/// What the operator can change without a revision. Numbers are minutes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub trading: bool,
    pub adaptive: bool,
    /// 0 for no timer.
    pub compress_every: i32,
    /// 0 for no timer.
    pub clear_every: i32,
    /// The least warning before a departure that the airline did not ask for.
    pub notice: i32,
    /// How far a flight's earliest time may pass its slot before it is late.
    pub grace: i32,
    /// How long before its slot a hold lapses.
    pub hold_lapse: i32,
    /// The delay at which a pop-up gets a slot over capacity.
    pub popup_limit: i32,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            trading: true,
            adaptive: false,
            compress_every: 0,
            clear_every: 0,
            notice: 30,
            grace: 5,
            hold_lapse: 120,
            popup_limit: 180,
        }
    }
}

/// `None` leaves a [setting](Settings) as it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct SettingsChange {
    pub trading: Option<bool>,
    pub adaptive: Option<bool>,
    pub compress_every: Option<u32>,
    pub clear_every: Option<u32>,
    pub notice: Option<u32>,
    pub grace: Option<u32>,
    pub hold_lapse: Option<u32>,
    pub popup_limit: Option<u32>,
}

impl Settings {
    pub fn with(self, change: SettingsChange) -> Result<Settings, Refusal> {
        let minutes = |what, new: Option<u32>, old| new.map_or(Ok(old), |new| duration(what, new));
        Ok(Settings {
            trading: change.trading.unwrap_or(self.trading),
            adaptive: change.adaptive.unwrap_or(self.adaptive),
            compress_every: minutes("Compression timer", change.compress_every, self.compress_every)?,
            clear_every: minutes("clearing timer", change.clear_every, self.clear_every)?,
            notice: minutes("notice", change.notice, self.notice)?,
            grace: minutes("grace", change.grace, self.grace)?,
            hold_lapse: minutes("hold lapse", change.hold_lapse, self.hold_lapse)?,
            popup_limit: minutes("pop-up limit", change.popup_limit, self.popup_limit)?,
        })
    }
}

pub(crate) fn duration(what: &str, minutes: u32) -> Result<i32, Refusal> {
    let fitting = i32::try_from(minutes).ok().filter(|&minutes| minutes <= MAX_DURATION);
    fitting.ok_or_else(|| refusal!(Limit, "the {what} is at most {MAX_DURATION} minutes"))
}

/// The operator's free text, for the advisory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Remarks {
    pub condition: String,
    pub comment: String,
}

impl Remarks {
    pub(crate) fn checked(&self) -> Result<Remarks, Refusal> {
        let longest = self.condition.len().max(self.comment.len());
        require!(longest <= MAX_TEXT, Limit, "a condition or a comment has at most {MAX_TEXT} bytes");
        Ok(self.clone())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Live,
    Purged,
    Ended,
}

impl Phase {
    pub fn word(self) -> &'static str {
        match self {
            Phase::Live => "live",
            Phase::Purged => "purged",
            Phase::Ended => "ended",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub start: Minute,
    /// Inclusive.
    pub end: Minute,
    pub rates: Rates,
    /// Slots at the end of each hour that are kept for pop-ups.
    pub reserve: u16,
    pub settings: Settings,
    pub exempt_origins: Vec<Airport>,
    /// Flights with at least this block time are exempt.
    pub exempt_block: Option<i32>,
    pub remarks: Remarks,
    pub phase: Phase,
    /// How many flights the airport had when the program was issued. Those with later ids are pop-ups.
    pub known_flights: u32,
    /// When it was last issued, revised or closed.
    pub announced: Minute,
}

impl Program {
    pub fn covers(&self, flight: &Flight) -> bool {
        (self.start..=self.end).contains(&flight.arrival)
    }

    /// The slots that its hourly rates give from `from` on, without end. A board's [`Timetable`](crate::Timetable) also
    /// has the changes between hours.
    pub fn grid(&self, from: Minute) -> impl Iterator<Item = Slot> + use<'_> {
        self.rates.slots(self.start, self.reserve, from)
    }
}
