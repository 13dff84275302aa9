//! From a path to text: unpacked, decoded, and held within the limits.

mod meter;
mod origin;
mod text;
mod unpack;
mod workbook;

pub(crate) use origin::Source;
pub(crate) use text::{Text, decode};
