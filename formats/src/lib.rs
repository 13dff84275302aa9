//! Files and text that people bring or take away.
//!
//! Schedules, costs and updates share one reader: `source` unpacks and decodes the bytes, `header` finds the columns
//! and `rows` streams the cells. What is ambiguous is refused, with the flag of [`Notation`] that settles it.

mod advisory;
mod airports;
mod costs;
mod dates;
mod error;
mod header;
pub mod limits;
mod names;
mod notation;
mod numbers;
mod packet;
mod report;
mod rows;
mod schedule;
mod source;
mod table;
mod update;
mod zones;

pub use advisory::{Advisory, Notice};
pub use airports::airport_code;
pub use costs::{CostCurve, Costs, read_costs};
pub use error::Error;
pub use notation::{DateOrder, DecimalMark, Notation, TimesIn};
pub use report::Read;
pub use schedule::{AirportZone, Days, ScheduleOptions, ScheduleRow, read_schedule, schedule_table};
pub use table::{Cell, Format, Table, printable};
pub use update::read_update;
