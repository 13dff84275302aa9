//! The flags that say where a cluster is, for the server and for the operator's tool.

use std::path::PathBuf;

use crate::keys::is_plain_name;
use crate::limits::MAX_NAME;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Options of a cluster")]
pub struct ClusterFlags {
    /// The client URLs of etcd's members, with commas between them. The etcd must be Slotbook's own
    #[arg(long, value_name = "URLS", value_delimiter = ',', requires = "cluster")]
    pub(super) etcd: Vec<String>,
    /// The cluster's name
    #[arg(long, value_name = "NAME", requires = "etcd", value_parser = name)]
    pub(super) cluster: Option<String>,
    /// The PEM certificate of the authority that signed etcd's
    #[arg(long, value_name = "FILE", requires_all = ["etcd", "etcd_cert", "etcd_key"])]
    pub(super) etcd_ca: Option<PathBuf>,
    /// The PEM certificate to show to etcd. Beyond loopback, TLS both ways is required
    #[arg(long, value_name = "FILE", requires = "etcd_ca")]
    pub(super) etcd_cert: Option<PathBuf>,
    /// The PEM key of --etcd-cert
    #[arg(long, value_name = "FILE", requires = "etcd_ca")]
    pub(super) etcd_key: Option<PathBuf>,
}

fn name(text: &str) -> Result<String, String> {
    let name = is_plain_name(text).then(|| text.to_owned());
    name.ok_or_else(|| format!("a cluster's name is 1 to {MAX_NAME} letters, digits, - _ or ."))
}

impl ClusterFlags {
    pub fn are_given(&self) -> bool {
        self.cluster.is_some()
    }
}

/// A server's place in a cluster, as it was asked for.
#[derive(Clone, Debug)]
pub(crate) struct Seat {
    pub flags: ClusterFlags,
    pub advertise: Option<String>,
    /// In bytes, for an etcd that does not tell its own.
    pub etcd_quota: i64,
}
