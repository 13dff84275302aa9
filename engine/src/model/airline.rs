//! What the exchange knows of an airline beyond its flights.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::{Airline, BadName, CallSign, Preferences};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AirlineRecord {
    pub operates: Vec<Operates>,
    /// What its flights start with when they are loaded.
    pub preferences: Preferences,
}

/// Regional flights that a major owns: `EV`, or `OO:5000-5999`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operates {
    pub carrier: Airline,
    /// `None` for all of the carrier's flights.
    pub numbers: Option<RangeInclusive<u32>>,
}

impl Operates {
    pub fn covers(&self, carrier: Airline, call_sign: CallSign) -> bool {
        let number = || {
            let rest = call_sign.as_str().strip_prefix(carrier.as_str());
            let digits = rest.unwrap_or_else(|| call_sign.as_str().trim_start_matches(char::is_alphabetic));
            digits.trim_end_matches(char::is_alphabetic).parse::<u32>().ok()
        };
        self.carrier == carrier
            && self.numbers.as_ref().is_none_or(|range| number().is_some_and(|n| range.contains(&n)))
    }

    pub fn overlaps(&self, other: &Operates) -> bool {
        let both = self.numbers.as_ref().zip(other.numbers.as_ref());
        self.carrier == other.carrier && both.is_none_or(|(a, b)| a.start() <= b.end() && b.start() <= a.end())
    }
}

impl FromStr for Operates {
    type Err = BadName;
    fn from_str(text: &str) -> Result<Operates, BadName> {
        let read = || {
            let Some((carrier, range)) = text.split_once(':') else {
                return Some(Operates { carrier: text.parse().ok()?, numbers: None });
            };
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let numbers = first.parse().ok()?..=last.parse().ok()?;
            (!numbers.is_empty()).then_some(Operates { carrier: carrier.parse().ok()?, numbers: Some(numbers) })
        };
        read().ok_or_else(|| BadName::new(text, "a carrier like EV, or a range like OO:5000-5999"))
    }
}

impl fmt::Display for Operates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.carrier)?;
        self.numbers.as_ref().map_or(Ok(()), |range| write!(f, ":{}-{}", range.start(), range.end()))
    }
}
