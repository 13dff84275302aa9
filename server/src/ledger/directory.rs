//! The small files beside the store: the format version, which is also the lock, and the head.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use sha2::{Digest, Sha256};
use slotbook_proto::chain::Head;

use super::commit::Tip;
use crate::Error;
use crate::limits::LOCK_WAIT;

/// The format that this version writes. Every earlier one must still open.
///
/// Format 2 is format 1 whose entries may have extensions. They are read whatever the label says, since a released
/// `ledger backup` labels any copy 1. The label only keeps out a server that would skip them.
pub(crate) const FORMAT: u32 = 2;
const FORMAT_LABEL: &str = "slotbook ledger format ";

/// A data directory that this process has to itself.
pub(crate) struct Directory {
    pub path: PathBuf,
    format: u32,
    _lock: File,
}

impl Directory {
    /// Opens a directory, and first sets it up if it has no ledger.
    pub(crate) fn create(path: &Path) -> Result<Directory, Error> {
        Directory::create_as(path, FORMAT)
    }

    /// The same, in a format that every release opens until it is [upgraded](Directory::upgrade).
    pub(crate) fn create_in_first_format(path: &Path) -> Result<Directory, Error> {
        Directory::create_as(path, 1)
    }

    fn create_as(path: &Path, format: u32) -> Result<Directory, Error> {
        if !path.join("format").exists() && !was_used(path) {
            let mut builder = fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            let unusable = |why| Error::Config(format!("cannot use {} as a data directory: {why}", path.display()));
            builder.recursive(true).create(path).map_err(unusable)?;
            replace(&path.join("head"), &encode(Tip::default()))?;
            replace(&path.join("format"), format!("{FORMAT_LABEL}{format}\n").as_bytes())?;
            path.canonicalize().ok().as_deref().and_then(Path::parent).map_or(Ok(()), sync)?;
        }
        Directory::open(path)
    }

    /// Locks an existing directory and checks its format. It writes nothing.
    pub(crate) fn open(path: &Path) -> Result<Directory, Error> {
        let mut lock = File::open(path.join("format")).map_err(|why| match why.kind() {
            ErrorKind::NotFound if was_used(path) => Error::damaged("its `format` file is missing"),
            _ => Error::Config(format!("{} is not a Slotbook data directory: {why}", path.display())),
        })?;
        take_lock(&lock, path)?;
        let mut text = String::new();
        let read = (&mut lock).take(100).read_to_string(&mut text).ok();
        match read.and_then(|_| text.trim_end().strip_prefix(FORMAT_LABEL)?.parse::<u32>().ok()) {
            Some(format @ 1..=FORMAT) => Ok(Directory { path: path.to_owned(), format, _lock: lock }),
            Some(newer) if newer > FORMAT => Err(Error::Config(format!(
                "{} has ledger format {newer}, and this version reads up to {FORMAT}; upgrade slotbook-server",
                path.display()
            ))),
            _ => Err(Error::damaged("its `format` file is unreadable")),
        }
    }

    /// Labels the directory with this version's format, durably. It must come before an extension is written.
    ///
    /// The file is the lock, so it cannot be replaced. One digit is written over, which no crash can leave half done.
    pub(crate) fn upgrade(&self) -> Result<(), Error> {
        let path = self.path.join("format");
        if self.format < FORMAT {
            let mut file = OpenOptions::new().write(true).open(&path).map_err(Error::writing(&path))?;
            file.seek(SeekFrom::Start(FORMAT_LABEL.len() as u64)).map_err(Error::writing(&path))?;
            file.write_all(FORMAT.to_string().as_bytes()).map_err(Error::writing(&path))?;
            tracing::info!(from = self.format, to = FORMAT, "upgraded the ledger's format");
        }
        // Also when it is up to date: the server that wrote it may have been killed before its own sync.
        sync(&path)
    }

    /// The tip that the last run reached, or `None` if the file is missing or damaged.
    pub(crate) fn recorded_tip(&self) -> Option<Tip> {
        let bytes = fs::read(self.path.join("head")).ok()?;
        let number = |at: usize| Some(u64::from_be_bytes(bytes.get(at..at + 8)?.try_into().ok()?));
        let head = Head { sequence: number(8)?, link: bytes.get(16..48)?.try_into().ok()? };
        Some(Tip { commit: number(0)?, head }).filter(|&tip| encode(tip) == bytes)
    }

    pub(crate) fn head_file(&self, tip: Tip) -> Result<HeadFile, Error> {
        let path = self.path.join("head");
        if self.recorded_tip() != Some(tip) {
            replace(&path, &encode(tip))?;
        }
        let file = OpenOptions::new().write(true).open(&path).map_err(Error::writing(&path))?;
        Ok(HeadFile { file, path })
    }
}

/// Locks a file of the directory at `path`. The last holder's lock can outlive it for a moment, since a process that
/// is being started has a copy of every file that its parent has open.
pub(super) fn take_lock(file: &File, path: &Path) -> Result<(), Error> {
    let deadline = Instant::now() + LOCK_WAIT;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::WouldBlock) if Instant::now() < deadline => std::thread::sleep(LOCK_WAIT / 200),
            Err(TryLockError::WouldBlock) => return Err(Error::Locked(path.to_owned())),
            Err(TryLockError::Error(why)) => {
                return Err(Error::Config(format!("cannot lock {}: {why}", path.display())));
            }
        }
    }
}

/// Whether a ledger has ever been written here.
fn was_used(path: &Path) -> bool {
    path.join("ledger").exists() || fs::read(path.join("head")).is_ok_and(|head| head != encode(Tip::default()))
}

/// A hash chain cannot see that its own tail is gone, and sled can lose one without an error. This file can.
/// It is written after each sync and needs none itself: it may lag behind the store, and never leads it.
pub(crate) struct HeadFile {
    file: File,
    path: PathBuf,
}

impl HeadFile {
    pub(crate) fn record(&self, tip: Tip) -> Result<(), Error> {
        (&self.file).rewind().and_then(|()| (&self.file).write_all(&encode(tip))).map_err(Error::writing(&self.path))
    }
}

fn encode(tip: Tip) -> Vec<u8> {
    let body = [&tip.commit.to_be_bytes()[..], &tip.head.sequence.to_be_bytes(), &tip.head.link].concat();
    [&body[..], &Sha256::digest(&body)[..16]].concat()
}

/// Opens or makes a file that only its owner can read.
pub(crate) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.read(true).write(true).create(true);
    options
}

/// Writes a file whole and durably, readable by its owner alone.
pub(crate) fn replace(path: &Path, content: &[u8]) -> Result<(), Error> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let draft = path.with_extension("new");
    let mut file = private_file().truncate(true).open(&draft).map_err(Error::writing(path))?;
    file.write_all(content).and_then(|()| file.sync_all()).map_err(Error::writing(path))?;
    fs::rename(&draft, path).map_err(Error::writing(path))?;
    sync(folder)
}

/// Syncs a file or, where the system allows it, a folder.
pub(crate) fn sync(path: &Path) -> Result<(), Error> {
    if cfg!(unix) { File::open(path).and_then(|file| file.sync_all()).map_err(Error::writing(path)) } else { Ok(()) }
}
