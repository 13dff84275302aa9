//! From a path to text: unpacked, decoded, and held within the limits.

mod formulas;
mod meter;
mod origin;
mod text;
mod unpack;
mod workbook;

pub(crate) use formulas::NO_VALUE;
pub(crate) use origin::Source;
pub(crate) use text::{Text, decode};
