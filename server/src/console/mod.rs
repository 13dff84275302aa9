//! The console: the page, the screens that it draws, and the forms that it sends. `edge/http` carries them.
//!
//! Whatever is serialized here is declared for the page in `page/types.d.ts`, which a test keeps true. Times are minutes.

pub(crate) mod endings;
pub(crate) mod files;
pub(crate) mod forms;
pub(crate) mod outcome;
pub(crate) mod picture;
pub(crate) mod report;
pub(crate) mod screens;
pub(crate) mod session;
#[cfg(test)]
mod types;
