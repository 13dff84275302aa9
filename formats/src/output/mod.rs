//! Tables and advisories.

pub(crate) mod advisory;
pub(crate) mod table;
