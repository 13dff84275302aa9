//! The hash chain: sealing an entry, hiding others' parts of it, checking it, and reading it.

use std::collections::BTreeMap;

use prost::Message;
use prost::bytes::Bytes;
use sha2::{Digest, Sha256};
use slotbook_engine::{Airline, Event, Minute, Refusal, State, promises};

use crate::pb;
use crate::scalars::{all, minute};

pub type Hash = [u8; 32];

/// An entry's number and link, which vouches for the whole ledger up to it. The default is the empty ledger.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Head {
    pub sequence: u64,
    pub link: Hash,
}

impl From<Head> for pb::Cursor {
    fn from(head: Head) -> pb::Cursor {
        pb::Cursor { sequence: head.sequence, link: Bytes::copy_from_slice(&head.link) }
    }
}

impl From<&pb::Cursor> for Head {
    /// A link of the wrong length reads as zeros, which no entry has.
    fn from(cursor: &pb::Cursor) -> Head {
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
    fn new(sequence: u64, fault: impl ToString) -> Broken {
        Broken { sequence, fault: fault.to_string() }
    }
}

/// Whose private parts a reader sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Viewer {
    Operator,
    Airline(Airline),
    Observer,
}

impl Viewer {
    /// The state without the offers that this reader may not see.
    pub fn narrow(self, state: &State) -> State {
        match self {
            Viewer::Operator => state.clone(),
            Viewer::Airline(airline) => state.seen_by(Some(airline)),
            Viewer::Observer => state.seen_by(None),
        }
    }

    fn sees(self, party: &str) -> bool {
        self == Viewer::Operator || matches!(self, Viewer::Airline(airline) if airline.as_str() == party)
    }
}

/// What an entry says, as far as its reader may see.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub sequence: u64,
    pub time: Minute,
    /// Empty unless something public happened.
    pub actor: String,
    pub events: Vec<Event>,
    pub grants: Vec<pb::Grant>,
}

impl Record {
    /// Sorts the events into a public part and salted private ones, and links the entry to the one before.
    pub fn seal(&self, previous: Head) -> pb::Entry {
        let (mut public, mut private) = (pb::Part::default(), BTreeMap::<Option<Airline>, pb::Part>::new());
        for event in &self.events {
            let part = event.private_to().map_or(&mut public, |airline| private.entry(Some(airline)).or_default());
            part.events.push(event.into());
        }
        if !public.events.is_empty() {
            public.actor.clone_from(&self.actor);
        }
        if !self.grants.is_empty() {
            private.entry(None).or_default().grants.clone_from(&self.grants);
        }
        let salted = |(party, part): (Option<Airline>, pb::Part)| pb::PrivatePart {
            party: party.map(|airline| airline.to_string()).unwrap_or_default(),
            part: pb::Part { salt: Bytes::copy_from_slice(&rand::random::<[u8; 16]>()), ..part }.encode_to_vec().into(),
            hash: Bytes::new(),
        };
        let mut private_parts: Vec<_> = private.into_iter().map(salted).collect();
        // By salt, so that a part's position says nothing of whose it is.
        private_parts.sort_by(|a, b| a.part.cmp(&b.part));
        let (time, public_part) = (self.time.get(), public.encode_to_vec().into());
        let mut entry = pb::Entry { sequence: self.sequence, time, public_part, private_parts, link: Bytes::new() };
        entry.link = Bytes::copy_from_slice(&entry.link_after(previous));
        entry
    }

    pub fn apply(&self, state: &mut State) -> Result<(), Broken> {
        self.replay(state, |_, _| Ok(()))
    }

    /// Applies the entry as an auditor does: time must not run back, and public events must keep the promises.
    fn apply_checked(&self, state: &mut State) -> Result<(), Broken> {
        if self.time < state.now {
            return Err(Broken::new(self.sequence, "its time is before the last entry's"));
        }
        // Private events are stored apart, out of their order among the public ones, so they cannot be judged here.
        self.replay(state, |state, event| event.private_to().map_or_else(|| promises::check(state, event), |_| Ok(())))
    }

    fn replay(&self, state: &mut State, check: impl Fn(&State, &Event) -> Result<(), Refusal>) -> Result<(), Broken> {
        (state.sequence, state.now) = (self.sequence, state.now.max(self.time));
        let step = |event| check(state, event).and_then(|()| state.apply(event));
        self.events.iter().try_for_each(step).map_err(|why| Broken::new(self.sequence, why))
    }
}

impl pb::PrivatePart {
    /// A part that is shown is always hashed, whatever hash comes with it.
    fn digest(&self) -> Hash {
        match self.hash[..].try_into() {
            Ok(hash) if self.part.is_empty() => hash,
            _ => Sha256::new().chain_update(&self.party).chain_update([0]).chain_update(&self.part).finalize().into(),
        }
    }
}

impl pb::Entry {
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
        Head::from(&pb::Cursor { sequence: self.sequence, link: self.link.clone() })
    }

    /// Checks that this is the entry after `previous`, and reads it.
    pub fn follow(&self, previous: Head) -> Result<Record, Broken> {
        if self.sequence.checked_sub(1) != Some(previous.sequence) {
            return Err(Broken::new(self.sequence, format!("it does not follow entry {}", previous.sequence)));
        }
        if self.link_after(previous) != self.link[..] {
            return Err(Broken::new(self.sequence, "its link does not match its content and the entry before it"));
        }
        self.read()
    }

    pub fn read(&self) -> Result<Record, Broken> {
        let broken = |why: &dyn ToString| Broken::new(self.sequence, why.to_string());
        let time = minute(self.time).map_err(|why| broken(&why))?;
        let mut record = Record { sequence: self.sequence, time, ..Record::default() };
        let private = self.private_parts.iter().map(|private| (Some(private.party.as_str()), &private.part));
        for (party, bytes) in [(None, &self.public_part)].into_iter().chain(private) {
            let part = pb::Part::decode(bytes.clone()).map_err(|why| broken(&why))?;
            let events: Vec<Event> = all(&part.events).map_err(|why| broken(&why))?;
            // A move hidden in one airline's part would show different readers different boards under one link.
            if !events.iter().all(|event| event.private_to().as_ref().map(Airline::as_str) == party) {
                return Err(broken(&"it has an event in the wrong part"));
            }
            record.events.extend(events);
            record.grants.extend(part.grants);
            if party.is_none() {
                record.actor = part.actor;
            }
        }
        Ok(record)
    }

    /// The entry with only the hashes of the parts that `viewer` may not see. Its link still checks.
    pub fn seen_by(mut self, viewer: Viewer) -> pb::Entry {
        for part in self.private_parts.iter_mut().filter(|part| !viewer.sees(&part.party)) {
            *part = pb::PrivatePart { hash: Bytes::copy_from_slice(&part.digest()), ..Default::default() };
        }
        self
    }
}

/// Follows a ledger from its start, checking each link and the public promises.
#[derive(Clone, Debug, Default)]
pub struct Auditor {
    pub head: Head,
    pub state: State,
}

impl Auditor {
    pub fn follow(&mut self, entry: &pb::Entry) -> Result<Record, Broken> {
        let record = entry.follow(self.head)?;
        record.apply_checked(&mut self.state)?;
        self.head = entry.head();
        Ok(record)
    }
}
