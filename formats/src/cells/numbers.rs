//! Numbers and yes-or-no cells, as spreadsheets in different countries save them.

use crate::DecimalMark::{self, Comma, Point};

const NOT_A_NUMBER: &str = "is not a number";
const AMBIGUOUS: &str = "could have decimals or thousands; pass --decimal-mark point or comma";

/// The ways in which tools write that they have no value.
pub(crate) fn missing(text: &str) -> bool {
    ["", "NA", "N/A", "\\N", "NULL", "NaN", "None"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(crate) fn flag(text: &str) -> Result<bool, &'static str> {
    const YES: &str = "true t yes y x cancelled canceled wahr vrai verdadero verdadeiro vero waar ja oui si sí";
    const NO: &str = "false f no n falsch faux falso onwaar nein non nee";
    let is = |words: &str| words.split(' ').any(|word| text.eq_ignore_ascii_case(word));
    match read(text, Point).or_else(|| read(text, Comma)) {
        Some(0.0) => Ok(false),
        Some(1.0) => Ok(true),
        _ if is(YES) => Ok(true),
        _ if is(NO) || missing(text) => Ok(false),
        _ => Err("is not true or false"),
    }
}

/// The mark that this number must have, if it reads in one way only.
pub(crate) fn mark_shown(text: &str) -> Option<DecimalMark> {
    match (read(text, Point), read(text, Comma)) {
        (Some(_), None) => Some(Point),
        (None, Some(_)) => Some(Comma),
        _ => None,
    }
}

pub(crate) fn real(text: &str, mark: Option<DecimalMark>) -> Result<f64, &'static str> {
    match (read(text, Point), read(text, Comma), mark) {
        (None, None, _) => Err(NOT_A_NUMBER),
        (number, _, Some(Point)) | (_, number, Some(Comma)) => number.ok_or("is not a number in this file's notation"),
        (Some(one), Some(other), None) if one != other => Err(AMBIGUOUS),
        (Some(number), _, None) | (_, Some(number), None) => Ok(number),
    }
}

/// `1,020` needs no flag here: only one of its readings is whole.
pub(crate) fn whole(text: &str, mark: Option<DecimalMark>) -> Result<i32, &'static str> {
    if let Ok(plain) = text.parse() {
        return Ok(plain);
    }
    let reading = |with| {
        let number = read(text, with).filter(|_| mark.is_none_or(|mark| mark == with))?;
        (number == f64::from(number as i32)).then_some(number as i32)
    };
    match (reading(Point), reading(Comma)) {
        (Some(one), Some(other)) if one != other => Err(AMBIGUOUS),
        (one, other) => one.or(other).ok_or("is not a whole number"),
    }
}

/// The number without the unit typed beside it, if that is minutes.
pub(crate) fn without_minutes(text: &str) -> &str {
    let number = text.trim_end_matches(char::is_alphabetic);
    let minutes =
        ["min", "mins", "minute", "minutes"].iter().any(|unit| text[number.len()..].eq_ignore_ascii_case(unit));
    if minutes { number.trim_end() } else { text }
}

/// The number without its currency, and that currency.
pub(crate) fn without_currency(text: &str) -> (String, Option<&'static str>) {
    const CURRENCIES: [(&str, &str); 4] = [("$", "USD"), ("€", "EUR"), ("£", "GBP"), ("¥", "JPY")];
    let found = CURRENCIES.iter().flat_map(|&(sign, code)| [(sign, code), (code, code)]).find_map(|(written, code)| {
        let (before, after) = text.split_once(written)?;
        let beside = [before, after].iter().any(|side| !side.contains(|c: char| c.is_ascii_digit()));
        beside.then(|| (format!("{}{}", before.trim(), after.trim()), Some(code)))
    });
    found.unwrap_or_else(|| (text.into(), None))
}

fn read(text: &str, mark: DecimalMark) -> Option<f64> {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negative = bracketed.or_else(|| text.strip_prefix(['-', '−'])).or_else(|| text.strip_suffix('-'));
    let unsigned = negative.unwrap_or_else(|| text.strip_prefix('+').unwrap_or(text));
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (decimal, thousands) = if mark == Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<_> = whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let grouped = match groups[..] {
        [first, _, ..] => (1..=3).contains(&first.len()) && !first.starts_with('0') && digits.len() == unsigned.len(),
        _ => true,
    };
    let plain = groups.iter().chain([&fraction]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    if !(plain && grouped && groups[1..].iter().all(|group| group.len() == 3)) {
        return None;
    }
    let size: f64 = format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok()?;
    size.is_finite().then_some(if negative.is_some() { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_that_read_one_way_need_no_flag() {
        for text in ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u{a0}234,5", "1'234.5", "1.2345E+03", "+1234.50"] {
            assert_eq!(real(text, None), Ok(1234.5), "{text}");
        }
        for text in ["-0.125", "−0,125", "(0.125)", ".125-"] {
            assert_eq!(real(text, None), Ok(-0.125), "{text}");
        }
    }

    #[test]
    fn the_rest_are_refused() {
        assert_eq!(real("1,234", None), Err(AMBIGUOUS));
        assert_eq!(real("1,234", Some(Comma)), Ok(1.234));
        assert_eq!((whole("1,020", None), whole("5.000", None)), (Ok(1020), Err(AMBIGUOUS)));
        for text in ["", ".", "-", "inf", "NaN", "1e999", "1,2,3", "12 5", "--1", "1e", "0x10", "about 5"] {
            assert_eq!(real(text, None), Err(NOT_A_NUMBER), "{text}");
        }
    }
}
