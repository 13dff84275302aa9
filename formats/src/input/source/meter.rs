//! Readers that count what passes through them.

use std::cell::Cell;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use crate::limits::{FREE_GROWTH_BYTES, MAX_GROWTH};

pub(super) fn too_large(limit: u64) -> io::Error {
    io::Error::other(format!("is over the limit of {} MiB", limit >> 20))
}

/// The file itself, telling how far it has been read.
pub(super) struct Counted<'a, R> {
    inner: R,
    count: &'a Cell<u64>,
    size: Option<u64>,
    progress: &'a dyn Fn(u64, Option<u64>),
}

impl<'a, R> Counted<'a, R> {
    pub(super) fn new(
        inner: R,
        count: &'a Cell<u64>,
        size: Option<u64>,
        progress: &'a dyn Fn(u64, Option<u64>),
    ) -> Self {
        Counted { inner, count, size, progress }
    }
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        // Parts of an archive are read twice.
        self.count.set((self.count.get() + read as u64).min(self.size.unwrap_or(u64::MAX)));
        (self.progress)(self.count.get(), self.size);
        Ok(read)
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// Fails past a size, or as soon as it has given far more than the file has: an archive's own figures may lie.
pub(super) struct Capped<'a, R> {
    inner: R,
    limit: u64,
    packed: &'a Cell<u64>,
    pub given: u64,
}

impl<'a, R> Capped<'a, R> {
    pub(super) fn new(inner: R, limit: u64, packed: &'a Cell<u64>) -> Self {
        Capped { inner, limit, packed, given: 0 }
    }
}

impl<R: Read> Read for Capped<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof | ErrorKind::InvalidInput | ErrorKind::InvalidData => {
                io::Error::other(format!("is damaged or cut short ({error})"))
            }
            _ => error,
        })?;
        self.given += read as u64;
        if self.given > self.limit {
            return Err(too_large(self.limit));
        }
        if self.given > FREE_GROWTH_BYTES.max(self.packed.get() * MAX_GROWTH) {
            return Err(io::Error::other(format!("unpacks to over the limit of {MAX_GROWTH} times its size")));
        }
        Ok(read)
    }
}
