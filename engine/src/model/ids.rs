//! Names and numbers. Codes hold only capital letters and digits, so they are safe wherever they are printed.

use std::fmt;
use std::str::FromStr;

use tinystr::TinyAsciiStr;

/// Text that is not the name, time or list that it was given as.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text:?} is not {expected}")]
pub struct BadName {
    text: String,
    expected: &'static str,
}

impl BadName {
    pub fn new(text: &str, expected: &'static str) -> BadName {
        const SHOWN: usize = 40;
        BadName { text: text.chars().take(SHOWN).collect(), expected }
    }
}

macro_rules! code {
    ($(#[$doc:meta])* $name:ident, $least:literal..=$most:literal, $expected:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(TinyAsciiStr<$most>);

        impl $name {
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }
        }

        impl FromStr for $name {
            type Err = BadName;
            fn from_str(text: &str) -> Result<Self, BadName> {
                match TinyAsciiStr::try_from_str(text) {
                    Ok(code) if text.len() >= $least && code.is_ascii_alphanumeric() => {
                        Ok(Self(code.to_ascii_uppercase()))
                    }
                    _ => Err(BadName::new(text, $expected)),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }
    };
}

code!(
    /// An airline's code, such as `UA`.
    Airline, 1..=8, "an airline code (1 to 8 letters or digits)"
);
code!(
    /// An airport's code, such as `SFO`.
    Airport, 3..=4, "an airport code (3 or 4 letters or digits)"
);
code!(
    /// An air route traffic control centre, such as `ZNY`.
    Centre, 3..=4, "a centre's code (3 or 4 letters or digits, like ZNY)"
);
code!(
    /// A carrier and a number, such as `UA557`, or a registration. Not unique by itself.
    CallSign, 1..=16, "a call sign (up to 16 letters or digits, like UA557)"
);
code!(
    /// An aircraft's registration, such as `N795AA`.
    Tail, 2..=10, "a tail number (2 to 10 letters or digits, like N795AA)"
);

impl Airline {
    /// The owner of general aviation flights.
    pub const GENERAL: Airline = Airline(tinystr::tinystr!(8, "GENAV"));
}

/// A flight's position in its airport's list of flights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FlightId(pub u32);

impl FlightId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a flight is among all the boards. Like its id, it changes when its board forgets older flights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct FlightRef {
    pub airport: Airport,
    pub id: FlightId,
}

impl FlightRef {
    pub fn new(airport: Airport, id: FlightId) -> FlightRef {
        FlightRef { airport, id }
    }
}

/// The sequence number of the entry that posted an offer. A counter of offers would tell rivals how many there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OfferId(pub u64);

/// `UA557`, `UA557/PHL` or `UA557/PHL/021100`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FlightName {
    pub call_sign: CallSign,
    pub origin: Option<Airport>,
    /// The scheduled departure, as [`Minute::stamp`](crate::Minute::stamp) gives it.
    pub departure: Option<u32>,
}

fn stamp(digits: &str) -> Option<u32> {
    let six_digits = digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_digit());
    if six_digits { digits.parse().ok() } else { None }
}

impl FromStr for FlightName {
    type Err = BadName;
    fn from_str(text: &str) -> Result<FlightName, BadName> {
        let read = || {
            let mut parts = text.splitn(3, '/');
            let call_sign = parts.next()?.parse().ok()?;
            let origin = parts.next().map(str::parse).transpose().ok()?;
            let departure = match parts.next() {
                Some(digits) => Some(stamp(digits)?),
                None => None,
            };
            Some(FlightName { call_sign, origin, departure })
        };
        read().ok_or_else(|| BadName::new(text, "a flight like UA557, UA557/PHL or UA557/PHL/021100"))
    }
}

impl fmt::Display for FlightName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.call_sign)?;
        self.origin.map_or(Ok(()), |origin| write!(f, "/{origin}"))?;
        self.departure.map_or(Ok(()), |stamp| write!(f, "/{stamp:06}"))
    }
}

/// `SFO.021627A`: airport, day, hour, minute, and letters (`A` to `Z`, then `AA`) for slots that share the minute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlotName {
    pub airport: Airport,
    pub stamp: u32,
    pub rank: u16,
}

impl FromStr for SlotName {
    type Err = BadName;
    fn from_str(text: &str) -> Result<SlotName, BadName> {
        let read = || {
            let (airport, rest) = text.split_once('.')?;
            let (digits, letters) = rest.split_at_checked(6)?;
            let count = letters.bytes().try_fold(0u16, |count, letter| {
                let value = letter.is_ascii_alphabetic().then(|| letter.to_ascii_uppercase() - b'A' + 1)?;
                count.checked_mul(26)?.checked_add(value.into())
            })?;
            Some(SlotName { airport: airport.parse().ok()?, stamp: stamp(digits)?, rank: count.checked_sub(1)? })
        };
        read().ok_or_else(|| BadName::new(text, "a slot like SFO.021627A"))
    }
}

impl fmt::Display for SlotName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn letters(rank: u16, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            if rank >= 26 {
                letters(rank / 26 - 1, f)?;
            }
            write!(f, "{}", char::from(b'A' + (rank % 26) as u8))
        }
        write!(f, "{}.{:06}", self.airport, self.stamp)?;
        letters(self.rank, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slot_letters_go_on_past_z() {
        for (text, rank) in [("SFO.021627A", 0), ("SFO.021627Z", 25), ("SFO.021627AA", 26), ("SFO.021627BA", 52)] {
            let name: SlotName = text.parse().unwrap();
            assert_eq!((name.rank, name.to_string().as_str()), (rank, text));
        }
        assert!("SFO.021627".parse::<SlotName>().is_err());
    }

    #[test]
    fn flight_names_have_up_to_three_parts() {
        assert_eq!("ua557/phl/021100".parse::<FlightName>().unwrap().to_string(), "UA557/PHL/021100");
        for text in ["", "UA 557", "UA557/", "UA557/PHL/0211", "UA557/PHL/021100/X", "=UA"] {
            assert!(text.parse::<FlightName>().is_err(), "{text}");
        }
    }
}
