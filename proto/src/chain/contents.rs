//! What an entry says: sealing that into parts, and reading it back.

use std::collections::BTreeMap;

use prost::Message;
use prost::bytes::Bytes;
use slotbook_engine::{Airline, Effect, Minute, Refusal, State, refusal, require};

use super::link::{Broken, Head};
use crate::scalars::minute;
use crate::{extensions, wire};

/// What an entry says, as far as its reader may see.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Contents {
    pub sequence: u64,
    pub time: Minute,
    /// Empty unless something public happened.
    pub actor: String,
    pub effects: Vec<Effect>,
    pub grants: Vec<wire::Grant>,
    /// The command of an airline that made it.
    pub asked: Option<(Airline, Box<wire::Request>)>,
    /// Whose command made it, if an operator's did.
    pub signature: Option<wire::Signature>,
}

impl Contents {
    /// With no grants, no request and no signature.
    pub fn new(sequence: u64, time: Minute, actor: &str, effects: Vec<Effect>) -> Contents {
        Contents { sequence, time, actor: actor.to_owned(), effects, grants: Vec::new(), asked: None, signature: None }
    }

    /// Sorts the effects into a public part and salted private ones, and links the entry to the one before.
    pub fn seal(&self, previous: Head) -> wire::Entry {
        let mut public = wire::Part::default();
        // The operator's part has no airline.
        let mut private = BTreeMap::<Option<Airline>, wire::Part>::new();
        for effect in &self.effects {
            let part = match effect.private_to() {
                Some(airline) => private.entry(Some(airline)).or_default(),
                None => &mut public,
            };
            extensions::push(effect, &mut part.events, &mut part.extensions);
        }
        if !public.events.is_empty() || !public.extensions.is_empty() {
            public.actor.clone_from(&self.actor);
        }
        if !self.grants.is_empty() {
            private.entry(None).or_default().grants.clone_from(&self.grants);
        }
        if self.signature.is_some() {
            private.entry(None).or_default().signature.clone_from(&self.signature);
        }
        if let Some((airline, request)) = &self.asked {
            private.entry(Some(*airline)).or_default().asked = Some((**request).clone());
        }
        let mut private_parts: Vec<_> = private.into_iter().map(|(party, part)| salted(party, part)).collect();
        // By salt, so that a part's position says nothing of whose it is.
        private_parts.sort_by(|a, b| a.part.cmp(&b.part));
        let (time, public_part) = (self.time.get(), public.encode_to_vec().into());
        let mut entry = wire::Entry { sequence: self.sequence, time, public_part, private_parts, link: Bytes::new() };
        entry.link = Bytes::copy_from_slice(&entry.link_after(previous));
        entry
    }

    pub fn apply(&self, state: &mut State) -> Result<(), Broken> {
        self.replay(state, |state, effects| effects.iter().try_for_each(|effect| state.record(effect)))
    }

    /// Brings the state to this entry's time, and has `record` apply the effects.
    pub(super) fn replay(
        &self,
        state: &mut State,
        record: impl Fn(&mut State, &[Effect]) -> Result<(), Refusal>,
    ) -> Result<(), Broken> {
        state.sequence = self.sequence;
        state.now = state.now.max(self.time);
        record(state, &self.effects).map_err(|why| Broken::new(self.sequence, why))
    }

    /// `party` is `None` for the public part.
    fn add_part(&mut self, party: Option<&str>, bytes: &Bytes) -> Result<(), Refusal> {
        let part = wire::Part::decode(bytes.clone()).map_err(|why| refusal!(Invalid, "{why}"))?;
        let effects = extensions::merge(&part.events, &part.extensions)?;
        // A move hidden in one airline's part would show different readers different boards under one link.
        let in_place = effects.iter().all(|effect| effect.private_to().as_ref().map(Airline::as_str) == party);
        require!(in_place, Invalid, "it has an event in the wrong part");
        self.effects.extend(effects);
        self.grants.extend(part.grants);
        if let Some((party, request)) = party.zip(part.asked) {
            self.asked = Some((party.parse()?, Box::new(request)));
        }
        if party == Some("") {
            self.signature = part.signature;
        }
        if party.is_none() {
            self.actor = part.actor;
        }
        Ok(())
    }
}

fn salted(party: Option<Airline>, part: wire::Part) -> wire::PrivatePart {
    let salt = Bytes::copy_from_slice(&rand::random::<[u8; 16]>());
    wire::PrivatePart {
        party: party.map(|airline| airline.to_string()).unwrap_or_default(),
        part: wire::Part { salt, ..part }.encode_to_vec().into(),
        hash: Bytes::new(),
    }
}

impl wire::Entry {
    /// Reads the entry, without a check of its link: the public effects, then the private.
    pub fn contents(&self) -> Result<Contents, Broken> {
        let broken = |why| Broken::new(self.sequence, why);
        let mut contents = Contents::new(self.sequence, minute(self.time).map_err(broken)?, "", Vec::new());
        contents.add_part(None, &self.public_part).map_err(broken)?;
        for private in &self.private_parts {
            contents.add_part(Some(&private.party), &private.part).map_err(broken)?;
        }
        Ok(contents)
    }
}
