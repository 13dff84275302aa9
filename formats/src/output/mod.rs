//! Tables.

pub(crate) mod table;
