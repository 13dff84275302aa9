//! The hash chain: sealing an entry, hiding others' parts of it, checking it, and reading it.

mod auditor;
mod contents;
mod link;
mod viewer;

pub use crate::compat::Record;
pub use auditor::Auditor;
pub use contents::Contents;
pub use link::{Broken, Hash, Head};
pub use viewer::Viewer;
