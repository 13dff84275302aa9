//! The flags that settle what a file leaves open, and the evidence that usually makes them needless.

use std::str::FromStr;

use jiff::tz::TimeZone;
use slotbook_engine::BadName;

use crate::cells::zones;
use crate::error::{Fault, quoted};
use crate::input::report::BadRows;

// A doc comment here would replace the help text of each command that flattens these flags.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct Notation {
    /// How to read dates like 01/02/2015, if the file does not show it
    #[arg(long, value_name = "ORDER", help_heading = "Reading files")]
    pub date_order: Option<DateOrder>,
    /// The zone of times that name none: utc, local (each airport's own) or a name like Europe/Paris
    #[arg(long, value_name = "ZONE", help_heading = "Reading files")]
    pub times_in: Option<TimesIn>,
    /// How to read numbers like 1,234, if the file does not show it
    #[arg(long, value_name = "MARK", help_heading = "Reading files")]
    pub decimal_mark: Option<DecimalMark>,
    /// The sheet of a workbook, or the file in a zip, to read
    #[arg(long, value_name = "NAME", help_heading = "Reading files")]
    pub sheet: Option<String>,
    /// Take the good rows, and count the bad ones. An update or a plan is never taken in part
    #[arg(long, help_heading = "Reading files")]
    pub skip_bad_rows: bool,
}

impl Notation {
    pub(crate) fn bad_rows(&self) -> BadRows {
        if self.skip_bad_rows { BadRows::Skip } else { BadRows::Refuse }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    #[value(alias = "dmy")]
    DayFirst,
    #[value(alias = "mdy")]
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Debug)]
pub enum TimesIn {
    /// Departures in the origin's zone, arrivals in the destination's.
    Local,
    Zone(TimeZone),
}

impl FromStr for TimesIn {
    type Err = BadName;
    fn from_str(text: &str) -> Result<TimesIn, BadName> {
        if text.eq_ignore_ascii_case("local") {
            return Ok(TimesIn::Local);
        }
        zones::named(text)
            .map(TimesIn::Zone)
            .ok_or_else(|| BadName::new(text, "utc, local or a zone like Europe/Paris"))
    }
}

/// One of two ways of writing, which must hold for a whole file.
pub(crate) trait Convention: Copy + PartialEq {
    const FLAG: &str;
    fn describe(self) -> &'static str;
}

impl Convention for DateOrder {
    const FLAG: &str = "--date-order day-first or month-first";
    fn describe(self) -> &'static str {
        if self == DateOrder::DayFirst { "the day first" } else { "the month first" }
    }
}

impl Convention for DecimalMark {
    const FLAG: &str = "--decimal-mark point or comma";
    fn describe(self) -> &'static str {
        if self == DecimalMark::Point { "a decimal point" } else { "a decimal comma" }
    }
}

/// A convention as the user states it, or else as the file's own values show it.
pub(crate) struct Evidence<T> {
    stated: Option<T>,
    shown: Option<(T, u64)>,
}

impl<T: Convention> Evidence<T> {
    pub(crate) fn new(stated: Option<T>) -> Self {
        Evidence { stated, shown: None }
    }

    pub(crate) fn get(&self) -> Option<T> {
        self.stated.or(self.shown.map(|(shown, _)| shown))
    }

    /// A file that shows both ways is refused whole, since any value that fits both may be misread.
    pub(crate) fn learn(&mut self, shown: Option<T>, text: &str, line: u64) -> Result<(), Fault> {
        let (None, Some(now)) = (self.stated, shown) else { return Ok(()) };
        let (before, at) = *self.shown.get_or_insert((now, line));
        if before == now {
            return Ok(());
        }
        let (text, now, before) = (quoted(text), now.describe(), before.describe());
        Err(Fault { line, what: format!("{text} has {now}, but line {at} has {before}; mend it, or pass {}", T::FLAG) })
    }
}
