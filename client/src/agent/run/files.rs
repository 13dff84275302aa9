//! Noticing that the costs have been saved again.

use std::time::SystemTime;

use crate::agent::trading::Trading;

/// When each of the files was last changed, and its size.
type Stamp = Vec<Option<(SystemTime, u64)>>;

pub(super) struct Files {
    as_read: Stamp,
    as_last_seen: Stamp,
}

fn stamp(trading: &Trading) -> Stamp {
    let of = |path| std::fs::metadata(path).and_then(|about| Ok((about.modified()?, about.len()))).ok();
    std::iter::once(&trading.costs).chain(&trading.connections).map(of).collect()
}

impl Files {
    /// To be called before they are first read.
    pub(super) fn watch(trading: &Trading) -> Files {
        Files { as_read: stamp(trading), as_last_seen: stamp(trading) }
    }

    /// A changed file is to be read once it has stood still since the last look, so that one half written is not.
    pub(super) fn are_to_be_read(&mut self, trading: &Trading) -> bool {
        let now = stamp(trading);
        let stood_still = std::mem::replace(&mut self.as_last_seen, now.clone()) == now;
        stood_still && std::mem::replace(&mut self.as_read, now.clone()) != now
    }
}
