//! CDM-style advisories, written and read. They have only the lines that there are facts for, and are no FAA product.

pub(crate) mod announce;
pub(crate) mod bulletin;
mod fields;
mod labels;
pub(crate) mod read;
mod scope;
mod times;
mod write;
