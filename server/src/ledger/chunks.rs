//! A commit in the store: compressed, and cut into values that are small enough.

use prost::bytes::Bytes;

use super::commit::Place;
use super::store::{Item, MAX_VALUE, Scan};
use crate::Error;

/// The first byte of every chunk's key.
const COMMITS: u8 = b'c';

#[derive(Clone, Copy)]
pub(super) struct ChunkKey {
    pub place: Place,
    pub index: u32,
    /// How many chunks the commit has.
    pub count: u32,
}

impl ChunkKey {
    /// Where to scan from, for the commits at and after a place.
    pub(super) fn before(place: Place) -> Vec<u8> {
        ChunkKey { place, index: 0, count: 0 }.bytes()
    }

    pub(super) fn bytes(self) -> Vec<u8> {
        [&[COMMITS][..], &self.place.bytes(), &self.index.to_be_bytes(), &self.count.to_be_bytes()].concat()
    }

    pub(super) fn read(key: &[u8]) -> Option<ChunkKey> {
        let (place, rest) = key.get(1..)?.split_at_checked(Place::BYTES)?;
        let (index, rest) = rest.split_first_chunk()?;
        let count = rest.first_chunk()?;
        Some(ChunkKey {
            place: Place::read(place)?,
            index: u32::from_be_bytes(*index),
            count: u32::from_be_bytes(*count),
        })
    }

    pub(super) fn is_last(self) -> bool {
        self.index + 1 == self.count
    }
}

pub(super) fn split(place: Place, commit: &[u8]) -> Vec<Item> {
    let packed = Bytes::from(lz4_flex::compress_prepend_size(commit));
    let count = packed.len().div_ceil(MAX_VALUE) as u32;
    let item =
        |(chunk, index)| Item { key: ChunkKey { place, index, count }.bytes().into(), value: packed.slice_ref(chunk) };
    packed.chunks(MAX_VALUE).zip(0..).map(item).collect()
}

/// The next encoded commit of a scan. `None` at its end, where a crash may have left only part of one.
pub(super) fn join(scan: &mut Scan) -> Result<Option<(Place, Bytes)>, Error> {
    let mut packed = Vec::new();
    for (item, index) in scan.zip(0..) {
        let item = item?;
        let key = ChunkKey::read(&item.key).filter(|key| key.index == index);
        let key = key.ok_or_else(|| Error::damaged("part of a commit is missing"))?;
        packed.extend_from_slice(&item.value);
        if key.is_last() {
            let commit = lz4_flex::decompress_size_prepended(&packed).map_err(Error::damaged)?;
            return Ok(Some((key.place, commit.into())));
        }
    }
    Ok(None)
}
