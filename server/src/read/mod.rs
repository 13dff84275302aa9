//! Reading: feeds, queries and the past. Nothing here reaches the writer, or sees what is not on disk.

pub(crate) mod checkpoint;
pub(crate) mod failure;
pub(crate) mod feed;
pub(crate) mod history;
pub(crate) mod history_feeder;
mod page;
pub(crate) mod queries;
mod recent;
pub(crate) mod rush;
pub(crate) mod shared;
pub(crate) mod view;
