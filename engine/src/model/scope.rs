//! Whose departures a program delays, or a ground stop holds.

use std::fmt;

use crate::limits::{MAX_CENTRE_AIRPORTS, MAX_DISTANCE, MAX_LABEL, MAX_LIST};
use crate::notes::some_of;
use crate::{Airport, Centre, Position, Refusal, refusal, require};

/// A description counts centres, or origins beside an area, where there are more than this to name.
const NAMED_CENTRES: usize = 8;
const NAMED_BESIDE_AN_AREA: usize = 3;

/// An area, some origins beside it, or both. The default has neither, and takes in every origin.
///
/// The area is what meets each of its conditions: the distance, the centres, and the contiguous United States.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scope {
    /// Nautical miles from the destination. An origin whose position is not known counts as within them.
    pub distance: Option<u32>,
    pub centres: Vec<Centre>,
    /// The airports of those centres, from the operator's table.
    pub centre_airports: Vec<Airport>,
    /// What an advisory calls that list of centres, such as `ALL`. It may be empty.
    pub label: String,
    pub contiguous_us: bool,
    pub origins: Vec<Airport>,
}

/// What a program or a stop may say beside the terms of the first release.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Coverage {
    /// `None` leaves the scope as it is.
    pub scope: Option<Scope>,
    /// The centre that the airport itself is in, for the titles of its advisories.
    pub centre: Option<Centre>,
}

impl Scope {
    /// Only these; or with none, every origin.
    pub fn of_origins(origins: Vec<Airport>) -> Scope {
        Scope { origins, ..Scope::default() }
    }

    /// An advisory has no other way to tell a centre from an airport.
    pub fn is_centre_code(code: &str) -> bool {
        code.len() == 3 && code.starts_with(['Z', 'z'])
    }

    pub fn has_area(&self) -> bool {
        self.distance.is_some() || !self.centres.is_empty() || self.contiguous_us
    }

    pub fn is_everywhere(&self) -> bool {
        !self.has_area() && self.origins.is_empty()
    }

    pub fn includes(&self, origin: Airport, destination: Airport) -> bool {
        self.is_everywhere()
            || self.origins.contains(&origin)
            || (self.has_area() && self.has_in_area(origin, destination))
    }

    fn has_in_area(&self, origin: Airport, destination: Airport) -> bool {
        let position = Position::of(origin);
        let miles = position.zip(Position::of(destination)).map(|(from, to)| from.miles_to(to));
        let is_near = self.distance.zip(miles).is_none_or(|(limit, miles)| miles <= limit);
        let is_in_a_centre = self.centres.is_empty() || self.centre_airports.binary_search(&origin).is_ok();
        let is_in_the_country = !self.contiguous_us || position.is_none_or(|position| position.in_contiguous_us);
        is_near && is_in_a_centre && is_in_the_country
    }

    /// Whether they name the same places, in whatever order and under whatever label.
    pub fn is_same_as(&self, other: &Scope) -> bool {
        (self.distance, self.contiguous_us) == (other.distance, other.contiguous_us)
            && have_same_items(&self.centres, &other.centres)
            && have_same_items(&self.origins, &other.origins)
    }

    /// The same in its usual form, if it is within the limits and makes sense at this airport.
    pub(crate) fn checked(&self, destination: Airport) -> Result<Scope, Refusal> {
        let longest = self.origins.len().max(self.centres.len());
        require!(longest <= MAX_LIST, Limit, "a scope names at most {MAX_LIST} origins or centres");
        let airports = self.centre_airports.len();
        require!(
            airports <= MAX_CENTRE_AIRPORTS,
            Limit,
            "a scope's centres have at most {MAX_CENTRE_AIRPORTS} airports"
        );
        require!(
            self.centres.is_empty() == (airports == 0),
            Invalid,
            "a scope's centres must come with their airports"
        );
        if let Some(centre) = self.centres.iter().find(|centre| !Scope::is_centre_code(centre.as_str())) {
            return Err(refusal!(Invalid, "{centre} is no centre's code, which is three letters and starts with Z"));
        }
        let is_plain = |character: char| character.is_ascii_graphic() && !"()".contains(character) || character == ' ';
        require!(
            self.label.len() <= MAX_LABEL && self.label.chars().all(is_plain),
            Invalid,
            "a scope's label has at most {MAX_LABEL} plain characters, and no brackets"
        );
        if let Some(distance) = self.distance {
            require!(distance <= MAX_DISTANCE, Limit, "a scope reaches at most {MAX_DISTANCE} nautical miles");
            let is_known = Position::of(destination).is_some();
            require!(is_known, NotFound, "the position of {destination} is not known, so it has no scope by distance");
        }
        let mut scope = self.clone();
        scope.centre_airports.sort();
        scope.centre_airports.dedup();
        Ok(scope)
    }
}

pub(crate) fn have_same_items<T: PartialEq>(one: &[T], other: &[T]) -> bool {
    one.iter().all(|item| other.contains(item)) && other.iter().all(|item| one.contains(item))
}

/// As in "flights from ...".
impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut area = Vec::new();
        match self.centres.len() {
            0 if self.contiguous_us => area.push("the contiguous US".to_owned()),
            0 => {}
            1..=NAMED_CENTRES => area.push(some_of(&self.centres)),
            many => area.push(format!("{many} centres")),
        }
        area.extend(self.distance.map(|miles| format!("within {miles} NM")));
        match (area.join(" "), some_of(&self.origins)) {
            _ if self.is_everywhere() => f.write_str("all origins"),
            (area, origins) if area.is_empty() || origins.is_empty() => write!(f, "{area}{origins}"),
            (area, _) if self.origins.len() > NAMED_BESIDE_AN_AREA => {
                write!(f, "{area}, and {} airports", self.origins.len())
            }
            (area, origins) => write!(f, "{area}, and {origins}"),
        }
    }
}
