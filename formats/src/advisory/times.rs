//! Periods like `20/1700Z - 21/0359Z`, which have a day of the month and no more.

use slotbook_engine::limits::DAY;
use slotbook_engine::{Minute, When};

/// Days on either side of an advisory's date in which its periods may begin.
const DAYS_AROUND: i32 = 31;

pub(super) fn write_period(from: Minute, to: Minute) -> String {
    let stamp = |time: Minute| format!("{:02}/{:04}Z", time.stamp() / 10_000, time.stamp() % 10_000);
    format!("{} - {}", stamp(from), stamp(to))
}

/// It begins on the day with that number that is nearest to `date`, and ends on the one nearest to its beginning.
pub(super) fn read_period(text: &str, date: Minute) -> Result<(Minute, Minute), &'static str> {
    let read = || {
        let (from, to) = text.split_once(['-', '\u{2013}', '\u{2014}'])?;
        let from = read_stamp(from, date)?;
        Some((from, read_stamp(to, from)?))
    };
    let (from, to) = read().ok_or("is not a period like 20/1700Z - 21/0359Z")?;
    if to < from { Err("ends before it begins") } else { Ok((from, to)) }
}

fn read_stamp(text: &str, near: Minute) -> Option<Minute> {
    let (day, time) = text.trim().split_once('/')?;
    let (day, minutes) = (day.parse::<i8>().ok()?, read_time_of_day(time)?);
    let days = (-DAYS_AROUND..=DAYS_AROUND).filter_map(|days| Minute::new((near.floor(DAY) + days * DAY).get().into()));
    let with_that_number = days.filter(|midnight| midnight.civil().day() == day);
    Some(with_that_number.min_by_key(|&midnight| (midnight - near).abs())? + minutes)
}

/// `1730Z`, as minutes after midnight.
pub(super) fn read_time_of_day(text: &str) -> Option<i32> {
    if let When::Daily(minutes) = text.trim().parse().ok()? { Some(minutes) } else { None }
}
