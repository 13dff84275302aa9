//! Flights, airlines and airports as people type them.

use slotbook_engine::{Airline, Airport, CallSign, FlightName, Tail};

use crate::airport_code;
use crate::cells::numbers;

pub(crate) fn airport(text: &str) -> Result<Airport, &'static str> {
    airport_code(text).map_err(|_| "is not an airport code like SFO or KSFO")
}

/// BTS tells apart airlines that have had the same code as `PA (1)` and `PA(2)`.
pub(crate) fn airline(text: &str) -> Result<Airline, &'static str> {
    let code = text.split_once('(').map_or(text, |(code, _)| code.trim_end());
    code.parse().map_err(|_| "is not an airline code like UA")
}

/// `None` for what stands in for a tail number that nobody knew, and for one that cannot be read. A registration may be
/// written with a hyphen or without.
pub(crate) fn tail(text: &str) -> Option<Tail> {
    const STAND_INS: [&str; 7] = ["UNKNOW", "UNKNOWN", "UNK", "NONE", "TBA", "TBD", "TBN"];
    let tail: Tail = text.replace(['-', ' '], "").parse().ok()?;
    let is_zeros = tail.as_str().trim_start_matches('N').bytes().all(|byte| byte == b'0');
    (!is_zeros && !STAND_INS.contains(&tail.as_str()) && !numbers::missing(text)).then_some(tail)
}

/// `0557`, `557.0` or `557A`, without its padding. `9E557` is a call sign, whatever a spreadsheet thinks.
fn flight_number(text: &str) -> Option<&str> {
    let number = match text.split_once(['.', ',']) {
        Some((whole, zeros)) => matches!(zeros, "0" | "00").then_some(whole)?,
        None => text,
    };
    let digits = number.strip_suffix(|c: char| c.is_ascii_alphabetic()).unwrap_or(number);
    let padding = digits.len().checked_sub(1)?.min(digits.len() - digits.trim_start_matches('0').len());
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| &number[padding..])
}

/// A call sign as it stands, or the carrier's joined to a bare number.
pub(crate) fn call_sign(text: &str, carrier: Option<Airline>) -> Result<CallSign, &'static str> {
    let after_carrier = || {
        text.get(..carrier?.as_str().len()).filter(|code| code.parse().ok() == carrier).map(|code| &text[code.len()..])
    };
    let joined = match carrier.zip(flight_number(text).or_else(|| flight_number(after_carrier()?))) {
        Some((carrier, number)) => format!("{carrier}{number}"),
        None => match text.split_once(' ').and_then(|(code, rest)| Some((code, flight_number(rest)?))) {
            Some((code, number)) => format!("{code}{number}"),
            None => text.into(),
        },
    };
    joined.parse().map_err(|_| "is not a call sign like UA557 or a flight number")
}

pub(crate) fn flight(text: &str, carrier: Option<Airline>) -> Result<FlightName, &'static str> {
    let read = || {
        let (first, rest) = text.split_at(text.find('/').unwrap_or(text.len()));
        let name: FlightName = format!("{}{rest}", call_sign(first, carrier).ok()?).parse().ok()?;
        let origin = name.origin.map(|origin| airport_code(origin.as_str()).unwrap_or(origin));
        Some(FlightName { origin, ..name })
    };
    read().ok_or("is not a flight like UA557, UA557/PHL or UA557/PHL/021100")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_number_joins_its_carrier() {
        let cases = [
            ("0084", "UA84"),
            ("84.0", "UA84"),
            ("0", "UA0"),
            ("84a", "UA84A"),
            ("9E5", "9E5"),
            ("B6 07", "B67"),
            ("ua0084", "UA84"),
        ];
        for (text, expected) in cases {
            assert_eq!(call_sign(text, "UA".parse().ok()).unwrap().as_str(), expected);
        }
        for text in ["", "84.5", "1.000", "9.00E+05", "é"] {
            assert!(call_sign(text, "UA".parse().ok()).is_err(), "{text}");
        }
    }
}
