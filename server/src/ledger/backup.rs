//! Work on a data directory that no server is using: writing a backup, and verifying.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use prost::Message;
use prost::bytes::Bytes;
use slotbook_proto::chain::{Auditor, Head};
use slotbook_proto::{pb, wire};

use super::append::Ledger;
use super::commit::{Commit, Receipt};
use super::directory::Directory;
use super::recovery;
use super::sled::evidence::copy_store;
use super::sled::guarded;
use crate::Error;

/// Builds a data directory from the commits that a live server sends. It appears under its name only when whole.
pub struct Backup {
    ledger: Ledger,
    directory: Arc<Directory>,
    has_extensions: bool,
    auditor: Auditor,
    next: pb::BackupQuery,
    draft: tempfile::TempDir,
}

impl Backup {
    pub fn begin(path: &Path) -> Result<Backup, Error> {
        if path.exists() && fs::read_dir(path).map_or(true, |mut files| files.next().is_some()) {
            return Err(Error::Config(format!("{} exists; a backup needs a new or empty directory", path.display())));
        }
        let parent =
            std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned())).unwrap_or_default();
        fs::create_dir_all(&parent).map_err(Error::writing(path))?;
        let draft = tempfile::Builder::new().prefix(".backup-").tempdir_in(parent).map_err(Error::writing(path))?;
        // So that a backup taken before an upgrade is a way back from it.
        let directory = Arc::new(Directory::create_in_first_format(&draft.path().join("data"))?);
        let ledger = recovery::open(directory.clone(), false)?;
        Ok(Backup {
            ledger,
            directory,
            has_extensions: false,
            auditor: Auditor::default(),
            next: pb::BackupQuery::default(),
            draft,
        })
    }

    /// What to ask the server for next.
    pub fn next(&self) -> pb::BackupQuery {
        self.next
    }

    /// Checks a page of commits, and stores it as one.
    pub fn add(&mut self, page: Vec<Bytes>) -> Result<(), Error> {
        let (mut entries, mut receipts) = (Vec::new(), Vec::<Receipt>::new());
        for bytes in page {
            let commit = Commit::decode(bytes).map_err(Error::damaged)?;
            commit.entries.iter().try_for_each(|entry| self.auditor.check(entry).map(drop))?;
            self.next = pb::BackupQuery { sequence: commit.head.sequence, commit: commit.number };
            self.has_extensions = self.has_extensions || commit.entries.iter().any(has_extensions);
            entries.extend(commit.entries);
            receipts.extend(commit.receipts);
        }
        self.ledger.stage(entries, receipts)?.write().map(drop)
    }

    pub fn finish(self, path: &Path) -> Result<Head, Error> {
        let Backup { ledger, directory, has_extensions, auditor, draft, .. } = self;
        if has_extensions {
            directory.upgrade()?;
        }
        drop((ledger, directory));
        fs::rename(draft.path().join("data"), path).map_err(Error::writing(path))?;
        draft.path().parent().map_or(Ok(()), super::directory::sync)?;
        Ok(auditor.head)
    }
}

/// Even ones that this version does not know.
fn has_extensions(entry: &pb::Entry) -> bool {
    let mut parts = [&entry.public_part].into_iter().chain(entry.private_parts.iter().map(|private| &private.part));
    parts.any(|part| wire::Part::decode(part.clone()).is_ok_and(|part| !part.extensions.is_empty()))
}

/// Checks a stopped server's whole chain and its promises. It works on a copy, since sled rewrites what it opens.
pub fn verify(path: &Path) -> Result<Head, Error> {
    let original = Directory::open(path)?;
    let scratch = tempfile::tempdir().map_err(Error::writing(&std::env::temp_dir()))?;
    copy(&original.path, scratch.path()).map_err(Error::writing(scratch.path()))?;
    let ledger = recovery::open(Directory::open(scratch.path())?.into(), false)?;
    let mut auditor = Auditor::default();
    let mut entries = ledger.reader.entries(0, ledger.tip().head.sequence);
    guarded(|| entries.try_for_each(|entry| Ok(auditor.check(&entry?).map(drop)?)))?;
    Ok(auditor.head)
}

fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    for name in ["format", "head"].into_iter().filter(|name| from.join(name).exists()) {
        fs::copy(from.join(name), to.join(name))?;
    }
    copy_store(&from.join("ledger"), &to.join("ledger"))
}
