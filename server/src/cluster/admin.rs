//! What the operator does to a cluster, with no server to ask.

use std::path::Path;

use slotbook_proto::chain::Head;
use slotbook_proto::{token, wire};

use super::etcd::{Unanswered, patiently};
use super::flags::ClusterFlags;
use super::mark::Mark;
use super::survey::{Found, RESTORED, START_AGAIN};
use crate::Error;
use crate::ledger::directory::Directory;
use crate::ledger::membership::Membership;
use crate::limits::RAFT_HEAD_START;
use crate::startup::Opened;

/// Sorted by what the operator must do.
#[derive(Debug)]
pub enum AdminError {
    /// A flag or the directory cannot be used.
    Unusable(Error),
    /// Nothing was changed.
    Refused(String),
    /// The command may have acted, and can be given again.
    Unanswered(String),
}

impl From<Error> for AdminError {
    fn from(why: Error) -> AdminError {
        AdminError::Unusable(why)
    }
}

impl From<Unanswered> for AdminError {
    fn from(why: Unanswered) -> AdminError {
        AdminError::Unanswered(Error::from(why).to_string())
    }
}

/// Makes a cluster of a stopped server's directory.
pub async fn init(flags: &ClusterFlags, data: &Path) -> Result<Head, AdminError> {
    let (protocol, directory) = (flags.protocol()?, Directory::open(data)?);
    let (name, path) = (&protocol.keys.cluster, data.display());
    if let Some(Membership { cluster, .. }) = Membership::of(&directory)? {
        return Err(AdminError::Refused(format!(
            "{path} belongs to the cluster {cluster} already. It can leave that with `slotbook-admin cluster leave` \
             or, if that etcd is lost, with `slotbook-server --abandon-cluster`"
        )));
    }
    let Opened { directory, ledger, .. } = Opened::replay(directory, false)?;
    if ledger.tip().head.sequence == 0 {
        return Err(AdminError::Refused(format!(
            "{path} has no ledger yet; start a server on it once, with no --etcd"
        )));
    }
    if let Some([one, other]) = protocol.etcd.strangers().await {
        let why = format!("{one} and {other} are not members of one etcd; check --etcd, and their --initial-cluster");
        return Err(AdminError::Refused(why));
    }
    patiently(|| protocol.survey(None)).await?;
    let id = uuid::Uuid::now_v7().to_string();
    let tip = Mark::at(&id, &ledger.reader, ledger.tip().into())?;
    let new = Membership { cluster: name.clone(), id, secret: token::generate() };
    let found = patiently(|| protocol.found(&new, &tip)).await?.cluster(name)?;
    // One that an interrupted `init` made of this ledger is taken over. Nobody has led it, since nobody had the ledger.
    if found.format.is_some() || found.tip != Mark::at(&found.membership.id, &ledger.reader, ledger.tip().into())? {
        return Err(AdminError::Refused(format!(
            "this etcd has a cluster named {name} already. To join it, start a server on an empty directory; for a \
             new one, choose another name"
        )));
    }
    for _ in 0..RAFT_HEAD_START {
        patiently(|| protocol.note_raft_index(&found.membership.id)).await?;
    }
    found.membership.save(&directory)?;
    Ok(ledger.tip().head)
}

/// Ends a cluster whose servers are stopped, and lets one directory that has the whole ledger go on alone.
pub async fn leave(flags: &ClusterFlags, data: &Path) -> Result<Head, AdminError> {
    let (protocol, directory) = (flags.protocol()?, Directory::open(data)?);
    let (name, path) = (&protocol.keys.cluster, data.display());
    let Some(membership) = Membership::of(&directory)?.filter(|membership| membership.cluster == *name) else {
        return Err(AdminError::Refused(format!("{path} does not belong to a cluster named {name}")));
    };
    let Opened { directory, ledger, .. } = Opened::replay(directory, false)?;
    let mine = Mark::at(&membership.id, &ledger.reader, ledger.tip().into())?;
    let survey = patiently(|| protocol.survey(Some(&membership.id))).await?.cluster_of(&membership, data)?;
    if patiently(|| protocol.was_restored()).await? {
        return Err(AdminError::Refused(format!("{RESTORED}. {START_AGAIN}")));
    }
    if let Some(server) = survey.servers.first() {
        return Err(AdminError::Refused(format!(
            "{} is running; this ends the cluster, so stop every server first, the leader last",
            server.url
        )));
    }
    let why = format!(
        "`cluster leave` took its ledger out at {mine}, at {}. Only the directory that was given to that command may run \
         again, alone, with --abandon-cluster if it is refused. Any other would fork the ledger",
        jiff::Timestamp::now()
    );
    let found = patiently(|| protocol.close(&mine, &why)).await?;
    if !matches!(&found, Found::Closed(reason) if *reason == why) {
        return Err(AdminError::Refused(format!(
            "{path} ends at {mine}, and the cluster at {}. Start a server on it until `cluster status` shows it as \
             the leader, stop that, and try again",
            found.cluster_of(&membership, data)?.tip
        )));
    }
    Membership::remove(&directory)?;
    Ok(ledger.tip().head)
}

/// The live servers, as etcd has them.
pub async fn status(flags: &ClusterFlags) -> Result<wire::Cluster, AdminError> {
    let protocol = flags.protocol()?;
    Ok(patiently(|| protocol.survey(None)).await?.cluster(&protocol.keys.cluster)?.listing())
}
