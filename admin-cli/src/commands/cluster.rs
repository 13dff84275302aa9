//! `cluster`: init, status, leave.

use std::path::PathBuf;

use clap::Subcommand;
use slotbook_client::Follow;
use slotbook_client::cli::Failure;
use slotbook_formats::{Cell, Table};
use slotbook_proto::wire;
use slotbook_server::cluster::{self, AdminError, ClusterFlags};

use super::ledger;
use crate::admin::Admin;

#[derive(Subcommand)]
pub(crate) enum ClusterCommand {
    /// Make a cluster of a stopped server's data directory, once. The other servers join with empty ones
    Init {
        /// The data directory
        #[arg(long, value_name = "DIR", requires = "etcd")]
        data: PathBuf,
        #[command(flatten)]
        flags: ClusterFlags,
    },
    /// List the live servers, and the last entry on each one's disk. It asks the leader or, with --etcd, etcd itself
    Status {
        #[command(flatten)]
        flags: ClusterFlags,
    },
    /// End a cluster whose servers are stopped. One data directory that has the whole ledger can then run alone
    Leave {
        /// That directory. The last leader's always has the whole ledger, if it was stopped cleanly
        #[arg(long, value_name = "DIR", requires = "etcd")]
        data: PathBuf,
        #[command(flatten)]
        flags: ClusterFlags,
    },
}

impl Admin {
    pub(crate) async fn cluster(&self, command: ClusterCommand) -> Result<(), Failure> {
        match command {
            ClusterCommand::Init { data, flags } => {
                let head = cluster::init(&flags, &data).await.map_err(failure)?;
                let next =
                    "with the same --etcd and --cluster, start a server on it, and the others on empty directories";
                self.print_head(head, &format!("{} is now the cluster's; {next}", data.display()))
            }
            ClusterCommand::Leave { data, flags } => {
                let head = cluster::leave(&flags, &data).await.map_err(failure)?;
                self.print_head(head, &format!("the cluster is closed; start {} with no --etcd", data.display()))
            }
            ClusterCommand::Status { flags } if flags.are_given() => {
                self.globals.print_or(&table(cluster::status(&flags).await.map_err(failure)?), "no server is running")
            }
            ClusterCommand::Status { .. } => {
                let cluster = self.connect(Follow::Nothing).await?.cluster().await?;
                self.globals.print_or(&table(cluster), "this server runs alone, in no cluster")
            }
        }
    }
}

fn table(cluster: wire::Cluster) -> Table {
    let row = |server: wire::ClusterServer| {
        let role = if server.leader { "leader" } else { "standby" };
        [Cell::text(server.url), Cell::text(role), Cell::whole(server.sequence)]
    };
    Table::new(["server", "role", "sequence"], cluster.servers.into_iter().map(row))
}

fn failure(error: AdminError) -> Failure {
    match error {
        AdminError::Unusable(why) => ledger::failure(why),
        AdminError::Refused(why) => Failure::refused(why),
        AdminError::Unanswered(why) => Failure::unfinished(why),
    }
}
