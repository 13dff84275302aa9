//! From a data directory to its ledger and its state.

use std::path::Path;
use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_engine::{Minute, State, Timekeeping};
use slotbook_proto::{token, wire};

use crate::clock::TimeSource;
use crate::keys::OPERATOR;
use crate::ledger::append::Ledger;
use crate::ledger::directory::{Directory, replace};
use crate::ledger::membership::Membership;
use crate::ledger::recovery;
use crate::limits::{DRILL_AHEAD, DRILL_BEHIND};
use crate::read::checkpoint;
use crate::read::view::View;
use crate::{Clock, Config, Error};

/// In the data directory. The first start writes it.
pub const OPERATOR_TOKEN_FILE: &str = "operator.token";

pub(crate) struct Opened {
    pub directory: Arc<Directory>,
    pub ledger: Ledger,
    pub view: View,
}

impl Opened {
    pub(crate) fn replay(directory: Directory, trust_store: bool) -> Result<Opened, Error> {
        let directory = Arc::new(directory);
        let ledger = recovery::open(directory.clone(), trust_store)?;
        let view = checkpoint::recover(&directory.path, &ledger.reader, ledger.tip())?;
        Ok(Opened { directory, ledger, view })
    }
}

/// Opens a directory for a server. It adds nothing to the ledger.
pub(crate) fn open(config: &Config) -> Result<Opened, Error> {
    let data = &config.data;
    let directory = if config.reset_operator_token { Directory::open(data)? } else { Directory::create(data)? };
    if config.cluster.is_some() {
        return Opened::replay(directory, config.trust_store).map_err(Error::in_a_cluster);
    }
    if !config.abandon_cluster
        && let Some(Membership { cluster, .. }) = Membership::of(&directory)?
    {
        return Err(Error::Config(format!(
            "{} belongs to the cluster {cluster}, and alone it would fork the ledger. Pass --etcd URLS --cluster \
             {cluster}. To end the cluster, run `slotbook-admin cluster leave`; if its etcd is lost for good, stop \
             every server and pass --abandon-cluster to the one with the longest ledger",
            data.display()
        )));
    }
    let opened = Opened::replay(directory, config.trust_store)?;
    check_clock(config, &opened.view.state)?;
    if config.abandon_cluster && Membership::remove(&opened.directory)? {
        tracing::warn!("this directory has left its cluster, whose other servers must never run again on theirs");
    }
    opened.directory.upgrade()?;
    Ok(opened)
}

/// On the real clock a drill's programs would end at once, or its time would stand still until the real one caught up.
pub(crate) fn check_clock(config: &Config, state: &State) -> Result<(), Error> {
    let (ledger, now) = (state.now, config.clock.now());
    if config.clock != Clock::Real {
        if state.timekeeping() == Some(Timekeeping::Real) && !config.reset_operator_token {
            if config.cluster.is_some() {
                let why =
                    "this cluster keeps real time, and a server with --clock would make a drill of it; drop the flag";
                return Err(Error::Config(why.to_owned()));
            }
            tracing::warn!("this ledger was kept in real time, and with --clock it becomes a drill's");
        }
        return Ok(());
    }
    let verdict = match state.timekeeping() {
        Some(Timekeeping::Drill) => Some("is"),
        None if looks_like_a_drill(state, now) => Some("looks like"),
        _ => None,
    };
    if let Some(verdict) = verdict
        && !config.real_time
    {
        return Err(Error::Config(format!(
            "{} {verdict} a drill's directory: its clock stands at {ledger}, and it is {now}. Pass --real-time if you \
             mean it to go on in real time, or --clock {ledger} to go on with the drill",
            config.data.display()
        )));
    }
    if ledger > now {
        tracing::warn!(%ledger, %now, "the ledger is ahead of the real time, and its clock will wait until that catches up");
    }
    Ok(())
}

/// For a ledger of format 1, which does not say.
fn looks_like_a_drill(state: &State, now: Minute) -> bool {
    let in_progress = state.boards().any(|board| board.is_under_control());
    state.now - now > DRILL_AHEAD || (in_progress && now - state.now > DRILL_BEHIND)
}

/// The grant of a new token for the operator, if the ledger has none or a new one is asked for.
pub(crate) fn operator_token_if_due(config: &Config, view: &View) -> Result<Option<wire::Grant>, Error> {
    let is_due = view.tip.head.sequence == 0 || config.reset_operator_token;
    is_due.then(|| new_operator_token(&config.data)).transpose()
}

/// The file comes first: a crash before the ledger has the hash leaves a token that does nothing, not a lost one.
fn new_operator_token(data: &Path) -> Result<wire::Grant, Error> {
    let (token, file) = (token::generate(), data.join(OPERATOR_TOKEN_FILE));
    replace(&file, format!("{token}\n").as_bytes())?;
    tracing::info!(file = %file.display(), "wrote the operator's token");
    let sha256 = Bytes::copy_from_slice(&token::hash(&token));
    Ok(wire::Grant { name: OPERATOR.to_owned(), role: wire::Role::Operator.into(), airline: String::new(), sha256 })
}
