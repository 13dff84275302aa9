//! sled wipes whatever follows a fault in the store that it opens, so a damaged store is looked at through a copy.

use std::fs;
use std::path::Path;

use crate::Error;
use crate::limits::MAX_EVIDENCE;

/// Copies a data directory's store, unless it is too large, and puts it back as it was if `open` finds it damaged.
pub(crate) fn keeping<T>(directory: &Path, open: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let (store, copy) = (directory.join("ledger"), directory.join("ledger.before-start"));
    let discard = || drop(fs::remove_dir_all(&copy));
    discard();
    let small = fs::metadata(store.join("db")).map_or(0, |file| file.len()) <= MAX_EVIDENCE;
    let copied = small && copy_store(&store, &copy).inspect_err(|_| discard()).is_ok();
    let opened = open();
    if copied && matches!(opened, Err(Error::Damaged(_))) {
        let _ = fs::remove_dir_all(&store).and_then(|()| fs::rename(&copy, &store));
    } else {
        discard();
    }
    opened
}

/// Copies sled's files. Its one folder, `blobs`, is always empty.
pub(crate) fn copy_store(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::create_dir(to)?;
    let mut files = fs::read_dir(from).into_iter().flatten().flatten().filter(|file| file.path().is_file());
    files.try_for_each(|file| fs::copy(file.path(), to.join(file.file_name())).map(drop))
}
