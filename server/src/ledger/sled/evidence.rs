//! sled wipes whatever follows a fault in the store that it opens, so a damaged store is looked at through a copy.

use std::fs;
use std::path::Path;

use crate::Error;
use crate::ledger::directory::sync;
use crate::limits::{MAX_EVIDENCE, ROOM_TO_START};

const STORE: &str = "ledger";
/// The store as it was before the first start that has not yet opened it.
const COPY: &str = "ledger.before-start";
/// That copy, until it is whole.
const DRAFT: &str = "ledger.copying";
/// What an unfinished start left of the store, if its copy had to take its place.
const SET_ASIDE: &str = "ledger.after-start";

/// Keeps a copy of a data directory's store until `open` has succeeded, and puts it back if `open` finds the store damaged.
pub(crate) fn keeping<T>(directory: &Path, open: impl Fn() -> Result<T, Error>) -> Result<T, Error> {
    let [store, copy, set_aside] = [STORE, COPY, SET_ASIDE].map(|name| directory.join(name));
    let put_back = || fs::rename(&copy, &store).map_err(Error::writing(&store));
    if copy.exists() && !store.exists() {
        put_back()?;
    }
    let is_an_earlier_starts = copy.exists();
    if !is_an_earlier_starts {
        copy_if_there_is_room(directory, fs4::available_space(directory).unwrap_or(0));
    }
    match open() {
        Ok(opened) if copy.exists() => discard(directory, &copy).map(|()| opened),
        Err(Error::Damaged(_)) if is_an_earlier_starts => {
            tracing::warn!("the last start did not finish, and left the store damaged; trying the copy that it made");
            discard(directory, &set_aside)?;
            fs::rename(&store, &set_aside).map_err(Error::writing(&store))?;
            put_back()?;
            keeping(directory, open)
        }
        Err(damage @ Error::Damaged(_)) if copy.exists() => {
            let _ = discard(directory, &store).and_then(|()| put_back());
            Err(damage)
        }
        other => other,
    }
}

/// The copy is not synced, since that would slow every start, and sled leaves a sound store sound.
fn copy_if_there_is_room(directory: &Path, free_bytes: u64) {
    let [store, copy, draft] = [STORE, COPY, DRAFT].map(|name| directory.join(name));
    let _ = fs::remove_dir_all(&draft);
    let size = fs::metadata(store.join("db")).map_or(0, |file| file.len());
    let has_room = size <= MAX_EVIDENCE && size + ROOM_TO_START <= free_bytes;
    if store.exists() && has_room && copy_store(&store, &draft).and_then(|()| fs::rename(&draft, copy)).is_err() {
        let _ = fs::remove_dir_all(&draft);
    }
}

/// Removes a folder, if it is there. It loses its name first, and for good, so that no part of it can pass for the whole.
fn discard(directory: &Path, folder: &Path) -> Result<(), Error> {
    let draft = directory.join(DRAFT);
    if folder.exists() {
        let _ = fs::remove_dir_all(&draft);
        fs::rename(folder, &draft).map_err(Error::writing(folder))?;
        sync(directory)?;
        let _ = fs::remove_dir_all(&draft);
    }
    Ok(())
}

/// Copies sled's files. Its one folder, `blobs`, is always empty.
pub(crate) fn copy_store(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::create_dir(to)?;
    let mut files = fs::read_dir(from).into_iter().flatten().flatten().filter(|file| file.path().is_file());
    files.try_for_each(|file| fs::copy(file.path(), to.join(file.file_name())).map(drop))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_copy_never_takes_the_last_of_the_space() {
        let directory = tempfile::tempdir().unwrap();
        fs::create_dir(directory.path().join(STORE)).unwrap();
        fs::write(directory.path().join(STORE).join("db"), [1; 1_000]).unwrap();
        let copied = [1_000, ROOM_TO_START + 999, ROOM_TO_START + 1_000].map(|free_bytes| {
            copy_if_there_is_room(directory.path(), free_bytes);
            directory.path().join(COPY).exists()
        });
        assert_eq!(copied, [false, false, true]);
    }
}
