//! How to run a server.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use crate::Clock;
use crate::cluster::Seat;
use crate::limits::KEEPALIVE;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    pub data: PathBuf,
    pub listen: SocketAddr,
    /// Where to serve the console and `/metrics`.
    pub board: Option<SocketAddr>,
    pub clock: Clock,
    /// Lets a directory that was a drill's go on in real time.
    pub real_time: bool,
    pub tls: Tls,
    /// Allows plain text on an address other than loopback.
    pub allow_plaintext: bool,
    /// Opens a store whose head file is lost, or is ahead of it.
    pub trust_store: bool,
    /// Replaces the token named `operator` on the way up.
    pub reset_operator_token: bool,
    /// How long a peer may be silent before it is pinged, and then how long it has to answer.
    pub keepalive: Duration,
    /// For a simulation, which runs faster than any real day and must repeat: no token is made to rest, and waiting offers
    /// get their turns only when the clock is set.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub scripted: bool,
    pub(crate) cluster: Option<Seat>,
    /// Lets a cluster's directory go on alone.
    pub(crate) abandon_cluster: bool,
}

impl Config {
    /// Real time, plain text, and any free port on loopback.
    pub fn new(data: impl Into<PathBuf>) -> Config {
        Config {
            data: data.into(),
            listen: (Ipv4Addr::LOCALHOST, 0).into(),
            board: None,
            clock: Clock::Real,
            real_time: false,
            tls: Tls::Off,
            allow_plaintext: false,
            trust_store: false,
            reset_operator_token: false,
            keepalive: KEEPALIVE,
            scripted: false,
            cluster: None,
            abandon_cluster: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tls {
    Off,
    /// A certificate of its own, made once, for these names and for loopback.
    SelfSigned(Vec<String>),
    /// PEM files.
    Files {
        certificate: PathBuf,
        key: PathBuf,
    },
}
