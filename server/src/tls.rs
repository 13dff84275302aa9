//! The server's certificate: the operator's own, or one that it signs itself.

use std::path::Path;
use std::sync::Arc;

use rcgen::{CertificateParams, DnType, KeyPair};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use tonic::transport::Identity;

use crate::ledger::directory::replace;
use crate::{Error, Tls};

/// In PEM.
pub(crate) struct Credentials {
    chain: Vec<u8>,
    key: Vec<u8>,
}

impl Credentials {
    pub(crate) fn read(certificate: &Path, key: &Path) -> Result<Credentials, Error> {
        Ok(Credentials { chain: read(certificate)?, key: read(key)? })
    }

    pub(crate) fn identity(&self) -> Identity {
        Identity::from_pem(&self.chain, &self.key)
    }

    /// For the console.
    pub(crate) fn acceptor(&self) -> Result<TlsAcceptor, Error> {
        let config = || -> Result<ServerConfig, Box<dyn std::error::Error>> {
            let chain = CertificateDer::pem_slice_iter(&self.chain).collect::<Result<_, _>>()?;
            #[allow(deprecated, reason = "gRPC uses ring too, and the other provider would need cmake")]
            let builder = ServerConfig::builder_with_provider(Arc::new(ring::default_provider()));
            let builder = builder.with_safe_default_protocol_versions()?.with_no_client_auth();
            Ok(builder.with_single_cert(chain, PrivateKeyDer::from_pem_slice(&self.key)?)?)
        };
        let unusable = |why| Error::Config(format!("the TLS certificate or key cannot be used: {why}"));
        Ok(Arc::new(config().map_err(unusable)?).into())
    }

    /// What others may see. The certificates' file may have the key in it too.
    pub(crate) fn certificates(&self) -> String {
        let mut blocks = pem::parse_many(&self.chain).unwrap_or_default();
        blocks.retain(|block| block.tag() == "CERTIFICATE");
        pem::encode_many(&blocks)
    }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(path).map_err(|why| Error::Config(format!("cannot read {}: {why}", path.display())))
}

/// A certificate that is made now also names the host that is `advertised` to a cluster.
pub(crate) fn credentials(tls: &Tls, data: &Path, advertised: Option<&str>) -> Result<Option<Credentials>, Error> {
    let (certificate, key) = match tls {
        Tls::Off => return Ok(None),
        Tls::Files { certificate, key } => (certificate.clone(), key.clone()),
        Tls::SelfSigned(names) => {
            let (certificate, key) = (data.join("tls-cert.pem"), data.join("tls-key.pem"));
            if !certificate.exists() {
                sign(names.iter().map(String::as_str).chain(advertised), &certificate, &key)?;
            } else if !names.is_empty() {
                tracing::info!("the certificate keeps the names that it was made with; delete it to make a new one");
            }
            tracing::info!(file = %certificate.display(), "clients pass this certificate as --ca");
            (certificate, key)
        }
    };
    Credentials::read(&certificate, &key).map(Some)
}

fn sign<'a>(names: impl Iterator<Item = &'a str>, certificate: &Path, key: &Path) -> Result<(), Error> {
    let names: Vec<_> = names.chain(["localhost", "127.0.0.1", "::1"]).map(String::from).collect();
    let failed = |why| Error::Config(format!("cannot make a certificate: {why}"));
    let mut terms = CertificateParams::new(names).map_err(failed)?;
    // Of the certificates in a bundle that share a subject, some clients try only the first.
    terms.distinguished_name.push(DnType::CommonName, format!("slotbook {}", uuid::Uuid::now_v7()));
    let secret = KeyPair::generate().map_err(failed)?;
    let signed = terms.self_signed(&secret).map_err(failed)?;
    replace(key, secret.serialize_pem().as_bytes())?;
    replace(certificate, signed.pem().as_bytes())
}
