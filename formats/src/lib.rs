//! Files and text that people bring or take away.
//!
//! All tables share one reader: `source` unpacks and decodes the bytes, `header` finds the columns
//! and `rows` streams the cells. What is ambiguous is refused, with the flag of [`Notation`] that settles it.

mod advisory;
mod cells;
mod compat;
mod connections;
mod costs;
mod error;
mod facilities;
mod input;
pub mod limits;
mod output;
mod programs;
mod schedule;
mod update;

pub use advisory::announce::Occasion;
pub use advisory::bulletin::{Bulletin, BulletinFigures, ProgramTerms, StopPeriod, Subject};
pub use advisory::read::read_advisory;
pub use cells::airports::airport_code;
pub use compat::{Advisory, Notice};
pub use connections::read_connections;
pub use costs::{CostCurve, Costs, Facts, read_costs, read_facts};
pub use error::Error;
pub use facilities::capacities::read_capacities;
pub use facilities::centres::{Centres, read_centres};
pub use input::notation::{DateOrder, DecimalMark, Notation, TimesIn};
pub use input::report::Read;
pub use output::table::{Cell, Format, Table, printable};
pub use programs::{ProgramRow, read_programs};
pub use schedule::{
    AirportZone, Days, RotationRow, ScheduleOptions, ScheduleRow, read_rotations, read_schedule, rotations_table,
    schedule_table,
};
pub use update::read_update;
