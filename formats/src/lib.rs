//! Files and text that people bring or take away.
//!
//! [`Reading`] and [`ScheduleReading`] have a method for each kind of table. All share one reader: `source` unpacks and decodes the bytes, `header` finds the columns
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
pub use compat::{Advisory, Notice, read_costs, read_schedule, read_update};
pub use costs::{CostCurve, Costs, Facts};
pub use error::Error;
pub use facilities::centres::Centres;
pub use input::notation::{DateOrder, DecimalMark, Notation, TimesIn};
pub use input::reading::{ColumnName, ColumnNames, Reading};
pub use input::report::Read;
pub use input::small::read_text;
pub use output::table::{Cell, Format, Table, printable};
pub use programs::{ProgramRow, RevisionRow};
pub use schedule::{
    AirportZone, Days, RotationRow, ScheduleOptions, ScheduleReading, ScheduleRow, rotations_table, schedule_table,
};
