//! Files and text that people bring or take away.

mod table;

pub use table::{Cell, Format, Table, printable};
