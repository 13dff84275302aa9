//! The flags for reading a schedule.

use std::ops::RangeInclusive;
use std::str::FromStr;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use slotbook_engine::{Airport, BadName};

use crate::cells::zones;
use crate::{ColumnNames, Notation, Reading, airport_code};

// A doc comment here would replace the help text of each command that flattens these flags.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct ScheduleOptions {
    #[command(flatten)]
    pub notation: Notation,
    /// Keep only flights that leave on this local day, or these: 2015-01-02 or 2015-01-01..2015-01-03
    #[arg(long, value_name = "DAYS", help_heading = "Reading files")]
    pub date: Option<Days>,
    /// An airport's time zone, like XXX=America/Chicago; may be repeated
    #[arg(long = "timezone", value_name = "AIRPORT=ZONE", help_heading = "Reading files")]
    pub timezones: Vec<AirportZone>,
}

// Those flags can gain no field without breaking the programs that build them.
#[derive(clap::Args, Clone, Debug, Default)]
#[non_exhaustive]
pub struct ScheduleReading {
    #[command(flatten)]
    pub options: ScheduleOptions,
    #[command(flatten)]
    pub names: ColumnNames,
}

impl ScheduleReading {
    /// For the files that are read beside a schedule.
    pub fn of_other_files(&self) -> Reading {
        Reading { notation: self.options.notation.clone(), names: self.names.clone() }
    }
}

/// `2015-01-02`, or `2015-01-01..2015-01-03` with both ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Days(RangeInclusive<Date>);

impl Days {
    pub(crate) fn contains(&self, date: Date) -> bool {
        self.0.contains(&date)
    }
}

impl FromStr for Days {
    type Err = BadName;
    fn from_str(text: &str) -> Result<Days, BadName> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let ends = first.parse().ok().zip(last.parse().ok()).filter(|(first, last)| first <= last);
        let bad = || BadName::new(text, "a day like 2015-01-02, or days like 2015-01-01..2015-01-03");
        ends.map(|(first, last)| Days(first..=last)).ok_or_else(bad)
    }
}

/// `XXX=America/Chicago`.
#[derive(Clone, Debug)]
pub struct AirportZone {
    pub(crate) airport: Airport,
    pub(crate) zone: TimeZone,
}

impl FromStr for AirportZone {
    type Err = BadName;
    fn from_str(text: &str) -> Result<AirportZone, BadName> {
        let bad = || BadName::new(text, "an airport and its zone, like XXX=America/Chicago");
        let (airport, zone) = text.split_once('=').ok_or_else(bad)?;
        Ok(AirportZone { airport: airport_code(airport)?, zone: zones::named(zone).ok_or_else(bad)? })
    }
}
