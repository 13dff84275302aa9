//! Rebuilding the state at start. The checkpoint is only a cache: one that is missing, damaged or foreign is ignored.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use prost::Message;
use sha2::{Digest, Sha256};
use slotbook_engine::{Event, State};
use slotbook_proto::chain::Head;
use slotbook_proto::{minute, pb};

use super::shared::Shared;
use super::view::View;
use crate::Error;
use crate::background::{Again, Chore};
use crate::keys::Keys;
use crate::ledger::commit::Tip;
use crate::ledger::directory::replace;
use crate::ledger::reader::Reader;
use crate::ledger::sled::guarded;
use crate::limits::CHECKPOINT_EVERY;

#[derive(Clone, PartialEq, prost::Message)]
struct Checkpoint {
    #[prost(message, required, tag = "1")]
    head: pb::Cursor,
    /// Of the last entry, so that a start with a checkpoint and one without reach the same state.
    #[prost(int32, tag = "2")]
    time: i32,
    #[prost(message, repeated, tag = "3")]
    events: Vec<pb::Event>,
    #[prost(message, repeated, tag = "4")]
    grants: Vec<pb::Grant>,
}

/// Saves a checkpoint whenever one is due. `saved` is the entry that the one on disk has reached.
pub(crate) fn keep_fresh(shared: Arc<Shared>, directory: PathBuf, mut saved: u64) -> Result<Chore, Error> {
    Chore::start("checkpoint", move || {
        let view = shared.latest();
        if view.tip.head.sequence - saved >= CHECKPOINT_EVERY {
            saved = view.tip.head.sequence;
            save(&directory, &shared.ledger, &view);
        }
        Again::AfterPause
    })
}

pub(crate) fn save(directory: &Path, reader: &Reader, view: &View) {
    if let Err(why) = write(directory, reader, view) {
        tracing::warn!(%why, "no checkpoint was saved; the next start will take longer");
    }
}

fn write(directory: &Path, reader: &Reader, view: &View) -> Result<(), Error> {
    let head = view.tip.head;
    let Some(last) = reader.entries(head.sequence.saturating_sub(1), head.sequence).next().transpose()? else {
        return Ok(());
    };
    let events = view.state.snapshot().map(|event| pb::Event::from(&event)).collect();
    let body = Checkpoint { head: head.into(), time: last.time, events, grants: view.keys.grants() }.encode_to_vec();
    replace(&directory.join("checkpoint"), &[&Sha256::digest(&body)[..], &body].concat())
}

fn load(directory: &Path) -> Option<(Head, State, Keys)> {
    let bytes = std::fs::read(directory.join("checkpoint")).ok()?;
    let (_, body) = bytes.split_at_checked(32).filter(|(sum, body)| **sum == Sha256::digest(body)[..])?;
    let checkpoint = Checkpoint::decode(body).ok()?;
    let (mut state, mut keys) = (State::default(), Keys::default());
    (state.sequence, state.now) = (checkpoint.head.sequence, minute(checkpoint.time).ok()?);
    checkpoint.events.iter().try_for_each(|event| state.apply(&Event::try_from(event)?)).ok()?;
    keys.apply(&checkpoint.grants);
    Some((Head::from(&checkpoint.head), state, keys))
}

/// The view at `tip`, and how many entries had to be replayed for it.
pub(crate) fn recover(directory: &Path, reader: &Reader, tip: Tip) -> Result<(View, u64), Error> {
    guarded(|| {
        let saved = load(directory).filter(|(head, ..)| reader.contains(*head, tip).unwrap_or(false));
        let (mut head, mut state, mut keys) = saved.unwrap_or_default();
        let replayed = tip.head.sequence - head.sequence;
        for entry in reader.entries(head.sequence, tip.head.sequence) {
            let entry = entry?;
            let record = entry.follow(head)?;
            record.apply(&mut state)?;
            keys.apply(&record.grants);
            head = entry.head();
        }
        Ok((View { state, tip, keys: keys.into() }, replayed))
    })
}
