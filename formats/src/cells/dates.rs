//! Dates and times of day, as they are spelled.

use jiff::civil::{Date, date};
use jiff::tz::{Offset, TimeZone};
use slotbook_engine::limits::DAY;

use crate::DateOrder;
use crate::cells::numbers;

/// A written date under each order of day and month. Most spellings mean the same under both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Day {
    day_first: Option<Date>,
    month_first: Option<Date>,
}

impl Day {
    pub(crate) fn sure(date: Date) -> Day {
        Day { day_first: Some(date), month_first: Some(date) }
    }

    pub(crate) fn order_shown(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// Only the readings that pass a test, if any does.
    pub(crate) fn narrowed(self, fits: impl Fn(&Date) -> bool) -> Day {
        let narrow = Day { day_first: self.day_first.filter(&fits), month_first: self.month_first.filter(&fits) };
        if narrow.day_first.or(narrow.month_first).is_some() { narrow } else { self }
    }

    pub(crate) fn date(self, order: Option<DateOrder>) -> Result<Date, &'static str> {
        match order.or(self.order_shown()) {
            Some(DateOrder::DayFirst) => self.day_first.ok_or("is not a date with the day first"),
            Some(DateOrder::MonthFirst) => self.month_first.ok_or("is not a date with the month first"),
            None => (self.day_first.filter(|_| self.day_first == self.month_first))
                .ok_or("could have the day or the month first; pass --date-order day-first or month-first"),
        }
    }
}

/// A time of day, with its date and its zone if it has them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stamp {
    pub day: Option<Day>,
    /// After midnight. `2400` is the day's end, and `25:30` is in the next.
    pub minutes: i32,
    pub zone: Option<TimeZone>,
    /// Whether it had seconds, and so stands for the nearest minute.
    pub rounded: bool,
}

/// A date, with any time of day after it: spreadsheets add a midnight.
pub(crate) fn day(text: &str) -> Result<Day, &'static str> {
    let found = leading_day(text).filter(|(_, rest)| rest.is_empty() || time_of_day(rest).is_some());
    let whole = || serial(text)?.day;
    found.map(|(day, _)| day).or_else(whole).ok_or("is not a date like 2015-01-02")
}

pub(crate) fn stamp(text: &str) -> Result<Stamp, &'static str> {
    let found = match leading_day(text) {
        Some((_, "")) => {
            // 10.05.00 is a time, but 10.05.15 is as likely a date.
            return time_of_day(text).filter(|stamp| !stamp.rounded).ok_or("is a date, and has no time of day");
        }
        Some((day, rest)) => time_of_day(rest).map(|stamp| Stamp { day: Some(day), ..stamp }),
        None => time_of_day(text).or_else(|| serial(text)),
    };
    found.ok_or("is not a time like 2015-01-02T16:00Z or 1600")
}

/// Minutes, from a length of time like `6:30` or `-0:05`.
pub(crate) fn duration(text: &str) -> Result<i32, &'static str> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let length = time_of_day(unsigned).filter(|stamp| stamp.zone.is_none());
    length.map(|stamp| sign * stamp.minutes).ok_or("is not a length of time like 390 or 6:30")
}

/// Days since the end of 1899, as spreadsheets count them. Five digits cover 1927 to 2173.
fn serial(text: &str) -> Option<Stamp> {
    let days = numbers::real(text, None).ok().filter(|days| (25_569.0..100_000.0).contains(days))?;
    let minutes = (days * f64::from(DAY)).round() as i32;
    let date = date(1899, 12, 30).checked_add(jiff::Span::new().days(minutes / DAY)).ok()?;
    let seconds_off = (days * f64::from(DAY) - f64::from(minutes)).abs() * 60.0;
    Some(Stamp { day: Some(Day::sure(date)), minutes: minutes % DAY, zone: None, rounded: seconds_off >= 0.5 })
}

/// The next run of digits or of letters, and what follows it.
fn word(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start_matches([' ', '-', '/', '.', ',']);
    let digits = text.bytes().next()?.is_ascii_digit();
    let same = |byte: &u8| if digits { byte.is_ascii_digit() } else { byte.is_ascii_alphabetic() };
    Some(text.split_at(text.bytes().take_while(same).count())).filter(|(word, _)| !word.is_empty())
}

/// The place, from 1, of the name that `word` is or abbreviates.
fn named(word: &str, names: &str) -> Option<i8> {
    let fits = |name: &str| word.len() >= 3 && name.get(..word.len()).is_some_and(|n| n.eq_ignore_ascii_case(word));
    let lettered = word.starts_with(|c: char| c.is_ascii_alphabetic());
    lettered.then(|| names.split(' ').position(fits))?.map(|at| at as i8 + 1)
}

pub(crate) fn month(text: &str) -> Option<i8> {
    named(text, "january february march april may june july august september october november december")
}

fn civil(year: &str, month: Option<i8>, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (2, year @ 70..) => 1900 + year,
        (2, year) => 2000 + year,
        _ => return None,
    };
    Date::new(year, month?, day.parse().ok()?).ok()
}

fn leading_day(text: &str) -> Option<(Day, &str)> {
    let weekday = |word| named(word, "monday tuesday wednesday thursday friday saturday sunday").is_some();
    let (a, after_a) =
        word(text).and_then(|(first, rest)| if weekday(first) { word(rest) } else { Some((first, rest)) })?;
    let (day, rest) = if a.len() == 8 && month(a).is_none() {
        (Day::sure(civil(&a[..4], a[4..6].parse().ok(), &a[6..])?), after_a)
    } else {
        let (b, rest) = word(after_a)?;
        let (c, rest) = word(rest)?;
        let day = match (month(a), month(b)) {
            (Some(month), _) => Day::sure(civil(c, Some(month), b)?),
            (_, month) if a.len() == 4 => Day::sure(civil(a, month.or(b.parse().ok()), c)?),
            (_, Some(month)) => Day::sure(civil(c, Some(month), a)?),
            // No country that writes dots puts the month first.
            _ if after_a.starts_with('.') => Day::sure(civil(c, b.parse().ok(), a)?),
            // 15-01-02 could also have the year first.
            _ if c.len() == 2 && !after_a.starts_with('/') => return None,
            _ => Day { day_first: civil(c, b.parse().ok(), a), month_first: civil(c, a.parse().ok(), b) },
        };
        (day, rest)
    };
    day.day_first.or(day.month_first).map(|_| (day, rest.trim_start_matches([' ', ',', 'T', 't'])))
}

fn time_of_day(text: &str) -> Option<Stamp> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let (digits, rest) = text.split_at(end);
    let Dial { hour, minute, second } = dial(digits)?;
    let rest = rest.trim_start().to_ascii_uppercase();
    let (hour, rest) = match rest.split_at_checked(2) {
        Some((half @ ("AM" | "PM"), rest)) if digits.contains(':') && (1..=12).contains(&hour) => {
            (hour % 12 + if half == "PM" { 12 } else { 0 }, rest.trim_start())
        }
        _ => (hour, rest.as_str()),
    };
    let minutes = hour * 60 + minute + i32::from(second >= 30.0);
    let zone = if rest.is_empty() { None } else { Some(offset(rest)?) };
    (minute < 60 && second < 60.0).then_some(Stamp { day: None, minutes, zone, rounded: second > 0.0 })
}

struct Dial {
    hour: i32,
    minute: i32,
    second: f64,
}

/// `hh:mm`, `hh:mm:ss` or `hh.mm.ss`, which may run into the next day; or the number `hhmm`.
fn dial(digits: &str) -> Option<Dial> {
    let mark = if !digits.contains(':') && digits.matches('.').count() == 2 { '.' } else { ':' };
    let Some((hour, rest)) = digits.split_once(mark) else {
        // Six digits are hhmmss or DDhhmm, however small their value.
        let short = digits.bytes().take_while(u8::is_ascii_digit).count() <= 4;
        let number = numbers::whole(digits, None).ok().filter(|&number| short && number <= 2400)?;
        return Some(Dial { hour: number / 100, minute: number % 100, second: 0.0 });
    };
    let (minute, second) = rest.split_once(mark).filter(|(_, second)| !second.is_empty()).unwrap_or((rest, "0"));
    let hour = hour.parse::<u8>().ok().filter(|&hour| hour < 48)?;
    let minute = minute.parse::<u8>().ok().filter(|_| minute.len() == 2)?;
    Some(Dial { hour: hour.into(), minute: minute.into(), second: second.replace(',', ".").parse().ok()? })
}

fn offset(text: &str) -> Option<TimeZone> {
    let signed = ["Z", "UTC", "GMT"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    if signed.is_empty() {
        return Some(TimeZone::UTC);
    }
    let digits = signed.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match digits.len() {
        1 | 2 => (digits, "00"),
        _ => digits.split_once(':').or_else(|| digits.split_at_checked(2))?,
    };
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok().filter(|_| minutes.len() == 2)?);
    let seconds = (i32::from(hours) * 60 + i32::from(minutes)) * if signed.starts_with('-') { -60 } else { 60 };
    Offset::from_seconds(seconds).ok().filter(|_| hours <= 14 && minutes < 60).map(TimeZone::fixed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_date_has_many_spellings() {
        let spellings = "2024-01-31|2024/1/31|20240131|31.01.2024|31.1.24|31/01/2024|1/31/24|31 Jan 2024|31-JAN-24|\
            31JAN24|January 31, 2024|Wed, 31 Jan 2024|45322|45322.0|1/31/2024 12:00:00 AM|2024-01-31T00:00:00.000Z";
        for text in spellings.split('|') {
            assert_eq!(day(text).and_then(|day| day.date(None)), Ok(date(2024, 1, 31)), "{text}");
        }
        for text in ["", "2024-02-30", "13/13/2024", "24-01-31", "2024-01", "2024-01-31 soon", "1/2/2024", "abcdefgh"] {
            assert!(day(text).and_then(|day| day.date(None)).is_err(), "{text}");
        }
    }

    #[test]
    fn times_of_day() {
        let cases = [
            ("5", 5),
            ("0905", 545),
            ("905.0", 545),
            ("9:05:00", 545),
            ("9:05 pm", 1265),
            ("12:05 AM", 5),
            ("2400", DAY),
            ("10.30.00", 630),
            ("10.05.00", 605),
            ("25:30", DAY + 90),
        ];
        for (text, minutes) in cases {
            assert_eq!(stamp(text), Ok(Stamp { day: None, minutes, zone: None, rounded: false }), "{text}");
        }
        for (text, minutes) in [("10:33:41", 634), ("10:33:29.9", 633), ("10.33.30", 634)] {
            assert_eq!(stamp(text), Ok(Stamp { day: None, minutes, zone: None, rounded: true }), "{text}");
        }
        let bad = "|960|2401|-5|9:5|9:05:60|48:00|13:00 PM|9.05|0905 EST|2024-01-31|02.01.15|001200";
        for text in bad.split('|') {
            assert!(stamp(text).is_err(), "{text}");
        }
    }
}
