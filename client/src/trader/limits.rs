//! What an airline will not have done to its flights, however much it would save.

/// The minutes of the trading agent's freeze, unless it is told otherwise.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub const USUAL_FREEZE: u32 = 30;

/// By default there are none, beside the deadlines in its costs and the flights that it has moved by hand.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// A flight that leaves within so many minutes stays, and none is moved to leave within them.
    pub freeze: i32,
    /// A new order, a trade or a round must save at least this much, in the unit of the costs.
    pub least_gain: f64,
    /// No flight is delayed to more than so many minutes after its scheduled arrival.
    pub longest_delay: Option<i32>,
}
