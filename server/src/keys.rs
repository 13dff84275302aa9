//! Tokens and roles. Only hashes are kept, in the operator's part of the ledger.

use std::collections::HashMap;
use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_engine::{Airline, Refusal, refusal, require};
use slotbook_proto::chain::{Hash, Viewer};
use slotbook_proto::token;
use slotbook_proto::wire::{self, Role};

use crate::limits::{MAX_NAME, MAX_TOKENS};

/// The name of the token that the first start makes.
pub(crate) const OPERATOR: &str = "operator";

/// Whoever holds a token.
#[derive(Debug)]
pub(crate) struct Caller {
    pub name: String,
    pub viewer: Viewer,
    pub hash: Hash,
}

impl Caller {
    pub(crate) fn airline(&self) -> Option<Airline> {
        match self.viewer {
            Viewer::Airline(airline) => Some(airline),
            Viewer::Operator | Viewer::Observer => None,
        }
    }

    pub(crate) fn role(&self) -> (Role, String) {
        match self.viewer {
            Viewer::Operator => (Role::Operator, String::new()),
            Viewer::Airline(airline) => (Role::Airline, airline.to_string()),
            Viewer::Observer => (Role::Observer, String::new()),
        }
    }

    fn grant(&self) -> wire::Grant {
        let (role, airline) = self.role();
        wire::Grant { name: self.name.clone(), role: role.into(), airline, sha256: Bytes::copy_from_slice(&self.hash) }
    }

    fn of(grant: &wire::Grant) -> Result<Caller, Refusal> {
        let viewer = match grant.role() {
            Role::Operator => Viewer::Operator,
            Role::Airline => Viewer::Airline(grant.airline.parse()?),
            Role::Observer => Viewer::Observer,
            Role::Unspecified => return Err(refusal!(Invalid, "a token needs a role")),
        };
        let hash = grant.sha256[..].try_into().map_err(|_| refusal!(Invalid, "a token's SHA-256 has 32 bytes"))?;
        Ok(Caller { name: grant.name.clone(), viewer, hash })
    }
}

#[derive(Debug)]
pub(crate) enum KeyChange {
    Add(wire::Grant),
    Rotate(wire::Grant),
    Revoke(String),
}

#[derive(Clone, Default)]
pub(crate) struct Keys(HashMap<Hash, Arc<Caller>>);

impl Keys {
    /// The holder of the token in an `authorization` header.
    pub(crate) fn authenticate(&self, header: &str) -> Option<Arc<Caller>> {
        let (_, token) = header.split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))?;
        self.0.get(&token::hash(token.trim())).cloned()
    }

    pub(crate) fn knows(&self, hash: &Hash) -> bool {
        self.0.contains_key(hash)
    }

    pub(crate) fn accepts(&self, caller: &Caller) -> bool {
        self.0.get(&caller.hash).is_some_and(|known| known.viewer == caller.viewer)
    }

    /// In order of name.
    pub(crate) fn grants(&self) -> Vec<wire::Grant> {
        let mut grants: Vec<_> = self.0.values().map(|caller| caller.grant()).collect();
        grants.sort_by(|a, b| a.name.cmp(&b.name));
        grants
    }

    /// Each grant replaces the token of its name; one without a hash leaves none.
    pub(crate) fn apply(&mut self, grants: &[wire::Grant]) {
        for grant in grants {
            self.0.retain(|_, caller| caller.name != grant.name);
            self.0.extend(Caller::of(grant).map(|caller| (caller.hash, Arc::new(caller))));
        }
    }

    /// The grant that records a change.
    pub(crate) fn decide(&self, change: &KeyChange) -> Result<wire::Grant, Refusal> {
        let (KeyChange::Add(wire::Grant { name, .. })
        | KeyChange::Rotate(wire::Grant { name, .. })
        | KeyChange::Revoke(name)) = change;
        require!(is_plain_name(name), Invalid, "a token's name is 1 to {MAX_NAME} letters, digits, - _ or .");
        let known = self.0.values().find(|caller| caller.name.eq_ignore_ascii_case(name));
        let new = match (change, known) {
            (KeyChange::Add(_), Some(_)) => {
                return Err(refusal!(NotNow, "{name} already has a token; `token rotate {name}` replaces it"));
            }
            (KeyChange::Add(grant), None) => {
                require!(self.0.len() < MAX_TOKENS, Limit, "there are at most {MAX_TOKENS} tokens");
                require!(
                    name != OPERATOR || grant.role() == Role::Operator,
                    Invalid,
                    "the name {OPERATOR} is for an operator"
                );
                Caller::of(grant)?
            }
            (KeyChange::Rotate(grant), Some(old)) => {
                Caller::of(&wire::Grant { sha256: grant.sha256.clone(), ..old.grant() })?
            }
            (KeyChange::Revoke(_), Some(old)) => {
                let another = self.0.values().any(|other| other.viewer == Viewer::Operator && other.hash != old.hash);
                require!(another, NotNow, "{name} is the last operator's token; rotate it instead");
                return Ok(wire::Grant { sha256: Bytes::new(), ..old.grant() });
            }
            (_, None) => return Err(refusal!(NotFound, "no token is named {name}")),
        };
        require!(!self.knows(&new.hash), Invalid, "that token is in use already; make a new one");
        Ok(new.grant())
    }
}

/// For a token, or a cluster.
pub(crate) fn is_plain_name(text: &str) -> bool {
    (1..=MAX_NAME).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
}
