//! From the flags to a way to etcd. Nothing private may cross a network in plain text.

use std::net::SocketAddr;

use tonic::transport::{Certificate, ClientTlsConfig};

use super::address::Address;
use super::endpoints::Endpoints;
use super::etcd::Etcd;
use super::flags::{ClusterFlags, Seat};
use super::layout::Layout;
use super::protocol::Protocol;
use crate::Error;
use crate::tls::{self, Credentials};

impl ClusterFlags {
    /// Checks the flags. Nothing is called yet.
    pub(super) fn protocol(&self) -> Result<Protocol, Error> {
        let missing = || Error::Config("say which cluster, with --etcd URLS --cluster NAME".to_owned());
        let (name, mut tls) = (self.cluster.as_ref().ok_or_else(missing)?, self.authority()?);
        if let (Some(certificate), Some(key)) = (&self.etcd_cert, &self.etcd_key) {
            tls = tls.identity(Credentials::read(certificate, key)?.identity());
        }
        let members = self.etcd.iter().map(|url| self.member(url)).collect::<Result<_, _>>()?;
        Ok(Protocol { etcd: Etcd::new(Endpoints::new(members, &tls)?), keys: Layout::new(name) })
    }

    /// TLS that trusts `--etcd-ca`, if there is one.
    fn authority(&self) -> Result<ClientTlsConfig, Error> {
        let pem = self.etcd_ca.as_deref().map(tls::read).transpose()?;
        Ok(ClientTlsConfig::new().ca_certificates(pem.map(Certificate::from_pem)))
    }

    fn member(&self, url: &str) -> Result<Address, Error> {
        let member = Address::parse(url)?;
        let fault = match (member.is_tls(), self.etcd_ca.is_some()) {
            (true, true) => return Ok(member),
            (false, false) if member.is_loopback() => return Ok(member),
            (false, false) => {
                "is not loopback, and etcd holds private offers and tokens' hashes; use https:// with --etcd-ca, \
                 --etcd-cert and --etcd-key"
            }
            (false, true) => "is not https://, though --etcd-ca is given",
            (true, false) => "needs --etcd-ca, --etcd-cert and --etcd-key",
        };
        Err(Error::Config(format!("etcd at {member} {fault}")))
    }
}

pub(crate) struct CheckedSeat {
    /// The server's name in the cluster.
    pub url: Address,
    pub(super) console: Option<String>,
    pub(super) protocol: Protocol,
    /// What is trusted in a peer, beside the certificates that it has put in etcd.
    pub(super) authority: ClientTlsConfig,
    pub(super) etcd_quota: i64,
}

impl Seat {
    pub(crate) fn check(
        &self,
        listening: &str,
        board: Option<SocketAddr>,
        allow_plaintext: bool,
    ) -> Result<CheckedSeat, Error> {
        let url = Address::parse(self.advertise.as_deref().unwrap_or(listening))?;
        let fault = if url.is_unspecified() {
            "is no address that others can call; pass --advertise URL"
        } else if !url.is_tls() && listening.starts_with("https") {
            "is advertised, but this server uses TLS; advertise it as https://"
        } else if !url.is_tls() && !url.is_loopback() && !allow_plaintext {
            "is not loopback, and the ledger would cross the network in plain text; use --tls, or pass --allow-plaintext"
        } else {
            let (protocol, authority) = (self.flags.protocol()?, self.flags.authority()?);
            let console = board.and_then(|board| console_url(&url, listening, board));
            return Ok(CheckedSeat { url, console, protocol, authority, etcd_quota: self.etcd_quota });
        };
        Err(Error::Config(format!("{url} {fault}")))
    }
}

/// Where a browser finds this server's console: at its advertised host, which is what its certificate names. `None` if only
/// its own machine could reach it there.
fn console_url(advertised: &Address, listening: &str, board: SocketAddr) -> Option<String> {
    let (scheme, _) = listening.split_once("://")?;
    let is_reachable = advertised.is_loopback() || !board.ip().is_loopback();
    let host = if board.ip().is_loopback() { board.to_string() } else { advertised.with_port(board.port()) };
    is_reachable.then(|| format!("{scheme}://{host}"))
}
