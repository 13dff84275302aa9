//! The URL of an etcd member or of a server.

use std::fmt;
use std::net::IpAddr;

use slotbook_terminal::root_cause;
use tonic::transport::{Channel, ClientTlsConfig, Endpoint, Uri};

use crate::Error;
use crate::limits::{ETCD_KEEPALIVE, ETCD_TIME};

#[derive(Clone)]
pub(crate) struct Address(Uri);

impl Address {
    pub(super) fn parse(text: &str) -> Result<Address, Error> {
        let is_plain = |uri: &Uri| {
            let has_host = uri.host().is_some_and(|host| !host.is_empty());
            matches!(uri.scheme_str(), Some("http" | "https")) && has_host && uri.path() == "/" && !text.contains('@')
        };
        let uri = text.trim().parse().ok().filter(is_plain);
        uri.map(Address).ok_or_else(|| Error::Config(format!("{text:?} is not a URL like https://10.0.0.1:2379")))
    }

    pub(crate) fn host(&self) -> &str {
        self.0.host().unwrap_or_default().trim_matches(['[', ']'])
    }

    /// `HOST:PORT`.
    pub(super) fn with_port(&self, port: u16) -> String {
        format!("{}:{port}", self.0.host().unwrap_or_default())
    }

    pub(super) fn is_tls(&self) -> bool {
        self.0.scheme_str() == Some("https")
    }

    pub(super) fn is_loopback(&self) -> bool {
        self.host() == "localhost" || self.host().parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    }

    /// Such as 0.0.0.0, on which one can listen and not be called.
    pub(super) fn is_unspecified(&self) -> bool {
        self.host().parse().is_ok_and(|ip: IpAddr| ip.is_unspecified())
    }

    /// It connects when it is first used, and again after it breaks. `tls` is used if the URL is `https`.
    pub(super) fn channel(&self, tls: &ClientTlsConfig) -> Result<Channel, Error> {
        let mut endpoint = Endpoint::from(self.0.clone())
            .connect_timeout(ETCD_TIME)
            .http2_keep_alive_interval(ETCD_KEEPALIVE)
            .keep_alive_timeout(ETCD_TIME);
        if self.is_tls() {
            let unusable = |why| Error::Config(format!("cannot set up TLS to {self}: {}", root_cause(&why)));
            endpoint =
                endpoint.tls_config(tls.clone().domain_name(self.host()).timeout(ETCD_TIME)).map_err(unusable)?;
        }
        Ok(endpoint.connect_lazy())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0.to_string().trim_end_matches('/'))
    }
}
