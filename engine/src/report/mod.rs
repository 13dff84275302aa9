//! Figures about a board. The terminal, the page, the advisories and the simulator all take theirs from here.

mod acts;
mod counted;
mod demand;
mod figures;
mod prospect;

pub use acts::{Act, acts};
pub use counted::{Compliance, Counted, Measure, delay, expected_landing, is_held_by};
pub use demand::{
    Delivery, Demand, Pressure, deliveries, demand, demand_against, past_the_end, period_of_interest, span,
};
pub use figures::{Delays, Figures, Report, Saving, delays_ahead, savings};
pub use prospect::Prospect;
