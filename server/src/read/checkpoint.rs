//! Rebuilding the state at start. The checkpoint is only a cache: one that is missing, damaged or foreign is ignored.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use prost::Message;
use sha2::{Digest, Sha256};
use slotbook_engine::State;
use slotbook_proto::chain::Head;
use slotbook_proto::{minute, wire};

use super::shared::Shared;
use super::view::View;
use crate::Error;
use crate::background::Chore;
use crate::keys::Keys;
use crate::ledger::commit::Tip;
use crate::ledger::directory::replace;
use crate::ledger::reader::Reader;
use crate::ledger::sled::guarded;
use crate::limits::{CHECKPOINT_WORK, CHORE_PAUSE};

const FILE: &str = "checkpoint";
/// To be raised with each new extension. A server that did not know one will have left it out of its checkpoint.
const VERSION: u32 = 5;

#[derive(Clone, PartialEq, prost::Message)]
struct Checkpoint {
    #[prost(message, required, tag = "1")]
    head: wire::Cursor,
    /// Of the last entry, so that a start with a checkpoint and one without reach the same state.
    #[prost(int32, tag = "2")]
    time: i32,
    #[prost(message, repeated, tag = "4")]
    grants: Vec<wire::Grant>,
    #[prost(uint32, tag = "5")]
    version: u32,
    #[prost(message, required, tag = "6")]
    state: wire::Snapshot,
}

/// Where a start begins to replay.
#[derive(Default)]
struct Saved {
    head: Head,
    state: State,
    keys: Keys,
}

/// Saves a checkpoint whenever enough work has been done since the last.
pub(crate) fn keep_fresh(shared: Arc<Shared>, directory: PathBuf) -> Result<Chore, Error> {
    let mut saved = 0;
    Chore::start("checkpoint", move || {
        let view = shared.latest();
        if view.work - saved >= CHECKPOINT_WORK {
            saved = view.work;
            save(&directory, &shared.ledger, &view);
        }
        CHORE_PAUSE
    })
}

pub(crate) fn save(directory: &Path, reader: &Reader, view: &View) {
    if let Err(why) = write(directory, reader, view) {
        tracing::warn!(%why, "no checkpoint was saved; the next start will take longer");
    }
}

fn write(directory: &Path, reader: &Reader, view: &View) -> Result<(), Error> {
    let head = view.tip.head;
    let Some(last) = reader.entry(head.sequence)? else { return Ok(()) };
    let state = view.state.retell().collect();
    let checkpoint =
        Checkpoint { head: head.into(), time: last.time, grants: view.keys.grants(), version: VERSION, state };
    let body = checkpoint.encode_to_vec();
    replace(&directory.join(FILE), &[&Sha256::digest(&body)[..], &body].concat())
}

fn load(directory: &Path) -> Option<Saved> {
    let bytes = std::fs::read(directory.join(FILE)).ok()?;
    let (_, body) = bytes.split_at_checked(32).filter(|(sum, body)| **sum == Sha256::digest(body)[..])?;
    let checkpoint = Checkpoint::decode(body).ok().filter(|checkpoint| checkpoint.version == VERSION)?;
    let mut saved = Saved { head: Head::from(&checkpoint.head), ..Saved::default() };
    saved.state.sequence = saved.head.sequence;
    saved.state.now = minute(checkpoint.time).ok()?;
    for effect in checkpoint.state.effects().ok()? {
        saved.state.record(&effect).ok()?;
    }
    saved.keys.apply(&checkpoint.grants);
    Some(saved)
}

/// The view at `tip`.
pub(crate) fn recover(directory: &Path, reader: &Reader, tip: Tip) -> Result<View, Error> {
    guarded(|| {
        let saved = load(directory).filter(|saved| reader.contains(saved.head, tip).unwrap_or(false));
        let Saved { head, state, keys } = saved.unwrap_or_default();
        let mut view = View { state, tip: Tip { head, ..tip }, keys: keys.into(), work: 0 };
        for entry in reader.entries(head.sequence, tip.head.sequence) {
            view.take(&entry?)?;
        }
        tracing::info!(entries = tip.head.sequence, replayed = tip.head.sequence - head.sequence, "ledger opened");
        Ok(view)
    })
}
