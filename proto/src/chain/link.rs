//! What ties an entry to all those before it.

use prost::bytes::Bytes;
use sha2::{Digest, Sha256};

use crate::wire;

pub type Hash = [u8; 32];

/// An entry's number and link, which vouches for the whole ledger up to it. The default is the empty ledger.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Head {
    pub sequence: u64,
    pub link: Hash,
}

impl From<Head> for wire::Cursor {
    fn from(head: Head) -> wire::Cursor {
        wire::Cursor { sequence: head.sequence, link: Bytes::copy_from_slice(&head.link) }
    }
}

impl From<&wire::Cursor> for Head {
    /// A link of the wrong length reads as zeros, which no entry has.
    fn from(cursor: &wire::Cursor) -> Head {
        Head { sequence: cursor.sequence, link: cursor.link[..].try_into().unwrap_or_default() }
    }
}

/// An entry that cannot be part of an honest ledger.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("entry {sequence}: {fault}")]
pub struct Broken {
    pub sequence: u64,
    pub fault: String,
}

impl Broken {
    pub(super) fn new(sequence: u64, fault: impl ToString) -> Broken {
        Broken { sequence, fault: fault.to_string() }
    }
}

impl wire::PrivatePart {
    /// A part that is shown is always hashed, whatever hash comes with it.
    pub(super) fn digest(&self) -> Hash {
        match self.hash[..].try_into() {
            Ok(hash) if self.part.is_empty() => hash,
            _ => Sha256::new().chain_update(&self.party).chain_update([0]).chain_update(&self.part).finalize().into(),
        }
    }
}

impl wire::Entry {
    /// The link that this entry's content has after `previous`.
    pub fn link_after(&self, previous: Head) -> Hash {
        let mut link = Sha256::new_with_prefix(previous.link);
        link.update(self.sequence.to_be_bytes());
        link.update(self.time.to_be_bytes());
        link.update(Sha256::digest(&self.public_part));
        self.private_parts.iter().for_each(|part| link.update(part.digest()));
        link.finalize().into()
    }

    /// The head that the entry claims.
    pub fn head(&self) -> Head {
        Head::from(&wire::Cursor { sequence: self.sequence, link: self.link.clone() })
    }

    /// Checks that this is the entry after `previous`.
    pub fn check_link(&self, previous: Head) -> Result<(), Broken> {
        if self.sequence.checked_sub(1) != Some(previous.sequence) {
            return Err(Broken::new(self.sequence, format!("it does not follow entry {}", previous.sequence)));
        }
        if self.link_after(previous) != self.link[..] {
            return Err(Broken::new(self.sequence, "its link does not match its content and the entry before it"));
        }
        Ok(())
    }
}
