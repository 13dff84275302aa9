//! From a file to rows of cells, and the account of what was wrong with them.

pub(crate) mod clock;
pub(crate) mod figures;
pub(crate) mod header;
pub(crate) mod naming;
pub(crate) mod notation;
pub(crate) mod reading;
pub(crate) mod report;
pub(crate) mod rows;
pub(crate) mod small;
pub(crate) mod source;
