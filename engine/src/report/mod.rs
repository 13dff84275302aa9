//! Figures about a board. The terminal, the page, the advisories and the simulator all take theirs from here.

mod acts;
mod counted;
mod demand;
mod figures;
mod prospect;
mod standing;

pub use acts::{Act, acts};
pub use counted::{Compliance, Counted, delay, expected_landing, held_by};
pub use demand::{Delivery, Demand, Pressure, deliveries, demand, demand_against, period_of_interest, span};
pub use figures::{Delays, Figures, Report, Saving, delays_ahead, savings};
pub use prospect::Prospect;
pub use standing::{slack, status};
