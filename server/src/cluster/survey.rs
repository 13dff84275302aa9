//! A cluster as etcd showed it at one moment, and whether a data directory belongs in it.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use slotbook_proto::wire;

use super::layout::Layout;
use super::mark::Mark;
use super::txn::{KeyValue, RequestOp, TxnResponse, get};
use crate::Error;
use crate::ledger::directory::FORMAT;
use crate::ledger::membership::Membership;

/// A leader's term, as etcd knows it. Each is later than the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Epoch(pub i64);

/// What etcd has under a cluster's name.
pub(super) enum Found {
    Cluster(Box<Survey>),
    Nothing,
    /// With the reason.
    Closed(String),
    /// Keys that no version of Slotbook wrote, or only some of them.
    Nonsense,
}

pub(super) struct Survey {
    pub revision: i64,
    pub membership: Membership,
    /// `None` until there has been a leader.
    pub format: Option<u32>,
    pub leader: Option<Leader>,
    pub tip: Mark,
    pub floor: u64,
    /// The live ones, in order of URL.
    pub servers: Vec<Server>,
}

pub(super) struct Leader {
    pub url: String,
    pub lease: i64,
    pub epoch: Epoch,
}

pub(super) struct Server {
    pub url: String,
    pub lease: i64,
    pub have: Have,
    console: Option<String>,
}

/// What a server says of itself.
#[derive(Serialize, Deserialize)]
pub(super) struct Word {
    #[serde(flatten)]
    pub have: Have,
    pub console: Option<String>,
}

/// How far its disk has got.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Have {
    /// The last that is synced in its store.
    pub commit: u64,
    pub sequence: u64,
}

impl Found {
    /// What [`Found::read`] needs.
    pub(super) fn requests(keys: &Layout) -> Vec<RequestOp> {
        let single = [keys.id(), keys.secret(), keys.closed(), keys.format(), keys.leader(), keys.tip(), keys.floor()];
        single.into_iter().map(get).chain([get(keys.haves())]).collect()
    }

    pub(super) fn read(keys: &Layout, answer: &TxnResponse) -> Found {
        match (answer.find(&keys.closed()), answer.find(&keys.id())) {
            (Some(closed), _) => Found::Closed(text(closed)),
            (None, None) => Found::Nothing,
            (None, Some(_)) => Survey::read(keys, answer).map_or(Found::Nonsense, |found| Found::Cluster(found.into())),
        }
    }

    /// For one who has no directory in the cluster.
    pub(super) fn cluster(self, name: &str) -> Result<Survey, Error> {
        let advice =
            "check --etcd and --cluster, or make one from a server's directory with `slotbook-admin cluster init`";
        Err(Error::Config(match self {
            Found::Cluster(survey) => return Ok(*survey),
            Found::Nothing => format!("this etcd has no cluster named {name}; {advice}"),
            Found::Closed(why) => format!("the cluster {name} is closed: {why}"),
            Found::Nonsense => format!("the keys of the cluster {name} in etcd are damaged. {START_AGAIN}"),
        }))
    }

    /// The cluster of the directory at `path`, and no other.
    pub(super) fn cluster_of(self, membership: &Membership, path: &Path) -> Result<Survey, Error> {
        let (name, path) = (&membership.cluster, path.display());
        if let Found::Nothing = self {
            return Err(Error::Config(format!(
                "{path} belongs to the cluster {name}, of which this etcd knows nothing. Check --etcd. If etcd has \
                 been emptied, do not restore it. {START_AGAIN}"
            )));
        }
        let survey = self.cluster(name)?;
        if survey.membership.id != membership.id {
            return Err(Error::Config(format!(
                "{path} belongs to another cluster than the one named {name} in this etcd. Check --etcd and --data; to \
                 join this one, start on an empty directory"
            )));
        }
        if let Some(newer) = survey.format.filter(|&format| format > FORMAT) {
            return Err(Error::Config(format!(
                "the cluster {name} has ledger format {newer}, and this version reads up to {FORMAT}; upgrade \
                 slotbook-server"
            )));
        }
        Ok(survey)
    }
}

pub(super) const RESTORED: &str = "etcd was restored from a snapshot, and may lack trades that another server has";

/// The way on from an etcd that is lost.
pub(super) const START_AGAIN: &str = "Stop every server, find the longest ledger with `slotbook-admin ledger verify \
    --data DIR`, and start that server with --abandon-cluster. Its directory can then begin a new cluster, which the \
    others join empty";

impl Survey {
    fn read(keys: &Layout, answer: &TxnResponse) -> Option<Survey> {
        let (id, secret) = (text(answer.find(&keys.id())?), text(answer.find(&keys.secret())?));
        let folder = keys.haves().first;
        let server = |found: &KeyValue| {
            let url = str::from_utf8(&found.key).ok()?.strip_prefix(&folder)?.to_owned();
            let Word { have, console } = json(found)?;
            Some(Server { url, lease: found.lease, have, console })
        };
        Some(Survey {
            revision: answer.revision(),
            membership: Membership { cluster: keys.cluster.clone(), id, secret },
            format: answer.find(&keys.format()).and_then(json),
            leader: answer.find(&keys.leader()).map(Leader::read),
            tip: json(answer.find(&keys.tip())?)?,
            floor: json(answer.find(&keys.floor())?)?,
            servers: answer.found().filter_map(server).collect(),
        })
    }

    pub(super) fn server(&self, url: &str) -> Option<&Server> {
        self.servers.iter().find(|server| server.url == url)
    }

    pub(super) fn leads(&self, server: &Server) -> bool {
        self.leader.as_ref().is_some_and(|leader| leader.lease == server.lease)
    }

    /// The live servers that, with etcd, have the whole ledger.
    pub(super) fn copies(&self) -> usize {
        self.servers.iter().filter(|server| server.have.commit >= self.floor).count()
    }

    /// With the leader's first.
    pub(super) fn consoles(&self) -> Vec<String> {
        let mut servers = Vec::from_iter(&self.servers);
        servers.sort_by_key(|server| !self.leads(server));
        servers.iter().filter_map(|server| server.console.clone()).collect()
    }

    pub(super) fn listing(&self) -> wire::Cluster {
        let row = |server: &Server| {
            let leader = self.leads(server);
            let sequence = if leader { self.tip.sequence } else { server.have.sequence };
            wire::ClusterServer { url: server.url.clone(), leader, sequence }
        };
        wire::Cluster { servers: self.servers.iter().map(row).collect() }
    }
}

impl Leader {
    pub(super) fn read(found: &KeyValue) -> Leader {
        Leader { url: text(found), lease: found.lease, epoch: Epoch(found.create_revision) }
    }
}

pub(super) fn text(found: &KeyValue) -> String {
    String::from_utf8_lossy(&found.value).into_owned()
}

fn json<T: DeserializeOwned>(found: &KeyValue) -> Option<T> {
    serde_json::from_slice(&found.value).ok()
}
