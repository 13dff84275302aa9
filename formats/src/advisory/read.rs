//! Reading an advisory: ours, or one in the FAA's words.

use std::path::Path;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use slotbook_engine::{Airport, Centre, Minute, Rates, Remarks, Scope};

use super::bulletin::{Bulletin, ProgramTerms, StopPeriod, Subject};
use super::fields::Fields;
use super::labels::*;
use super::scope::{read_canadian, read_facilities, read_flights};
use super::times::{read_period, read_time_of_day};
use crate::error::{Cause, file_name, quoted};
use crate::input::report::{BadRows, Report, counted};
use crate::limits::IGNORED_SHOWN;
use crate::{Error, Read, airport_code, read_text};

/// Its notices name the lines that were ignored. The centres of its scope come without their airports, which
/// [`Centres::fill`](crate::Centres::fill) adds. A path of `-` is standard input.
pub fn read_advisory(path: &Path) -> Result<Read<Bulletin>, Error> {
    let (text, file) = (read_text(path)?, file_name(path));
    let mut report = Report::new(&file, BadRows::NeverSkip);
    let read = bulletin(&text, &mut report).and_then(|value| Ok(Read { value, notices: report.close(true)? }));
    read.map_err(|cause| cause.in_file(&file))
}

fn bulletin(text: &str, report: &mut Report) -> Result<Bulletin, Cause> {
    let mut fields = Fields::of(text)?;
    let not_a_title = || fields.title.fault("is not like ATCSCC ADVZY 072 LGA/ZNY 05/20/2026 CDM GROUND STOP");
    let Title { number, airport, centre, date, kind } = Title::of(&fields.title.value).ok_or_else(not_a_title)?;
    let subject = match kind.as_str() {
        PROGRAM => Subject::Program(program(&mut fields, date)?),
        PROPOSAL => Subject::Proposal(program(&mut fields, date)?),
        PURGE => Subject::Purge(fields.require(PURGE_PERIOD, |text| read_period(text, date))?.1),
        STOP => Subject::Stop(stop(&mut fields, STOP_PERIOD, date)?),
        LIFT => Subject::Lift(stop(&mut fields, LIFT_PERIOD, date)?),
        _ => {
            return Err(Cause::File(format!(
                "is about {}, and not a ground delay program or a ground stop",
                quoted(&kind)
            )));
        }
    };
    let is_the_airport = |text: &str| airport_code(text).is_ok_and(|element| element == airport);
    fields
        .take(ELEMENT, |text| is_the_airport(text).then_some(()).ok_or(format!("is not {airport}, as in the title")))?;
    fields.take(ELEMENT_TYPE, |text| text.eq_ignore_ascii_case("APT").then_some(()).ok_or("is not APT, an airport"))?;
    let minutes = fields.take(TIME, |text| read_time_of_day(text).ok_or("is not a time like 1526Z"))?;
    let mut free_text =
        |label| fields.take(label, |text| Ok::<_, &str>(text.to_owned())).map(Option::unwrap_or_default);
    let remarks = Remarks { condition: free_text(CONDITION)?, comment: free_text(COMMENTS)? };
    notice_ignored(&fields, report);
    Ok(Bulletin { number, airport, centre, time: date + minutes.unwrap_or(0), subject, remarks, figures: None })
}

struct Title {
    number: u32,
    airport: Airport,
    centre: Option<Centre>,
    /// Its midnight.
    date: Minute,
    kind: String,
}

impl Title {
    fn of(text: &str) -> Option<Title> {
        let mut words = text.strip_prefix(TITLE_START)?.split_whitespace();
        let (number, mut places) = (words.next()?.parse().ok()?, words.next()?.split('/'));
        let airport = airport_code(places.next()?).ok()?;
        let centre = places.next().map(str::parse).transpose().ok()?;
        let date = Date::strptime("%m/%d/%Y", words.next()?).ok()?;
        let date = Minute::of(date.to_zoned(TimeZone::UTC).ok()?.timestamp())?;
        let kind = Vec::from_iter(words.skip_while(|&word| word == "CDM")).join(" ");
        Some(Title { number, airport, centre, date, kind })
    }
}

fn program(fields: &mut Fields, date: Minute) -> Result<ProgramTerms, Cause> {
    let whole = fields.take(PROGRAM_PERIOD, |text| read_period(text, date))?;
    let (rates_from, last) = fields.require(RATES_PERIOD, |text| match (read_period(text, date)?, whole) {
        ((from, _), Some((start, _))) if from < start => Err("begins before the program does"),
        (period, _) => Ok(period),
    })?;
    let (start, end) = whole.unwrap_or((rates_from, last));
    let rates = fields.require(RATE, |text| text.parse::<Rates>().map_err(|why| format!("will not do: {why}")))?;
    let mut scope = Scope::default();
    fields.take(FLIGHTS, |text| read_flights(text, &mut scope))?;
    fields.take(SCOPE, |text| read_facilities(text, &mut scope))?;
    fields.take(CANADIAN, |text| read_canadian(text, &mut scope))?;
    Ok(ProgramTerms { start, end, rates_from, rates, scope })
}

fn stop(fields: &mut Fields, period: &str, date: Minute) -> Result<StopPeriod, Cause> {
    let (from, until) = fields.require(period, |text| read_period(text, date))?;
    let mut scope = Scope::default();
    fields.take(FLIGHTS, |text| read_flights(text, &mut scope))?;
    let has_scope = fields.take(FACILITIES, |text| read_facilities(text, &mut scope))?.is_some();
    // A text that was cut short must not stop the whole country.
    if !has_scope && period == STOP_PERIOD {
        return Err(Cause::File(format!("has no line {FACILITIES}")));
    }
    Ok(StopPeriod { from, until, scope })
}

fn notice_ignored(fields: &Fields, report: &mut Report) {
    let above = (fields.above > 0).then(|| format!("{} above the title", counted(fields.above, "line")));
    let labels = fields.rest.iter().take(IGNORED_SHOWN).map(|field| quoted(&field.label));
    let more = fields.rest.len().checked_sub(IGNORED_SHOWN).filter(|&more| more > 0).map(|more| format!("{more} more"));
    let ignored: Vec<_> = above.into_iter().chain(labels).chain(more).collect();
    if !ignored.is_empty() {
        report.notice(format!("lines ignored: {}", ignored.join(", ")));
    }
}
