//! A landing slot and what it carries.

use std::collections::BTreeMap;

use crate::{Airport, FlightId, Minute, SlotName};

/// Flights change places only among slots of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Ordinary,
    /// Kept for pop-ups.
    Reserved,
    /// Made over capacity for a pop-up that had waited long enough.
    Extra,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub time: Minute,
    /// Where the rate put it. Later than `time` if an exempt flight used it up.
    pub due: Minute,
    /// Its place among the slots of the same minute: the letter in its name.
    pub rank: u16,
    pub kind: Kind,
    pub occupant: Option<Occupant>,
}

impl Slot {
    pub fn unassigned(time: Minute, kind: Kind) -> Slot {
        Slot { time, due: time, rank: 0, kind, occupant: None }
    }

    pub fn flight(&self) -> Option<FlightId> {
        self.occupant.map(|occupant| occupant.flight)
    }

    pub fn name(&self, airport: Airport) -> SlotName {
        SlotName { airport, stamp: self.time.stamp(), rank: self.rank }
    }
}

/// What travels with a flight from slot to slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occupant {
    pub flight: FlightId,
    /// What last moved it.
    pub control: Control,
    /// The time that the authority last gave it. Savings are measured from here.
    pub rationed: Minute,
}

impl Occupant {
    pub(crate) fn by(self, control: Control) -> Occupant {
        Occupant { control, ..self }
    }
}

/// The occupant of slot `from` goes to slot `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Move {
    pub from: usize,
    pub to: usize,
    pub control: Control,
}

/// Moves that happen together, by airport.
pub(crate) type Moves = BTreeMap<Airport, Vec<Move>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotState {
    Filled,
    Open,
    Held,
    Unassigned,
}

impl SlotState {
    pub fn word(self) -> &'static str {
        match self {
            SlotState::Filled => "filled",
            SlotState::Open => "open",
            SlotState::Held => "held",
            SlotState::Unassigned => "unassigned",
        }
    }
}

/// What set a flight's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Rationed,
    GroundStop,
    PopUp,
    Released,
    Substitution,
    Compression,
    Adaptive,
    Late,
    Scs,
    Bundle,
    Flex,
    Bridge,
}

impl Control {
    /// The ways in which a flight moves between rationings.
    pub const MECHANISMS: [Control; 8] = [
        Control::Substitution,
        Control::Compression,
        Control::Adaptive,
        Control::Late,
        Control::Scs,
        Control::Bundle,
        Control::Flex,
        Control::Bridge,
    ];

    /// The code in a slot list (CDM-style where the field has one), and the same in plain words.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Control::Rationed => ("GDP", "rationing"),
            Control::GroundStop => ("GS", "ground stop"),
            Control::PopUp => ("DAS", "pop-up"),
            Control::Released => ("REL", "release from control"),
            Control::Substitution => ("SUB", "substitution"),
            Control::Compression => ("COMP", "Compression"),
            Control::Adaptive => ("ADPT", "adaptive compression"),
            Control::Late => ("LATE", "running late"),
            Control::Scs => ("SCS", "slot credit substitution"),
            Control::Bundle => ("BNDL", "bundle trade"),
            Control::Flex => ("FLEX", "flex clearing"),
            Control::Bridge => ("SBRG", "bridging a trade"),
        }
    }

    pub fn code(self) -> &'static str {
        self.names().0
    }

    pub fn words(self) -> &'static str {
        self.names().1
    }

    /// Whether the flight's own airline asked for the move.
    pub fn requested(self) -> bool {
        matches!(self, Control::Substitution | Control::Scs | Control::Bundle | Control::Flex)
    }
}

/// Net minutes by which each mechanism has moved flights up, in the order of [`Control::MECHANISMS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Savings(pub [i64; Control::MECHANISMS.len()]);

impl Savings {
    pub fn iter(&self) -> impl Iterator<Item = (Control, i64)> {
        Control::MECHANISMS.into_iter().zip(self.0)
    }

    pub(crate) fn add(&mut self, control: Control, minutes: i32) {
        if let Some(at) = Control::MECHANISMS.iter().position(|&mechanism| mechanism == control) {
            self.0[at] = self.0[at].saturating_add(minutes.into());
        }
    }
}
