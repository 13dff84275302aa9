//! The server's certificate: the operator's own, or one that it signs itself.

use std::path::Path;

use rcgen::{CertificateParams, DnType, KeyPair};
use tonic::transport::Identity;

use crate::ledger::directory::replace;
use crate::{Error, Tls};

pub(crate) fn identity(tls: &Tls, data: &Path) -> Result<Option<Identity>, Error> {
    let (certificate, key) = match tls {
        Tls::Off => return Ok(None),
        Tls::Files { certificate, key } => (certificate.clone(), key.clone()),
        Tls::SelfSigned(names) => {
            let (certificate, key) = (data.join("tls-cert.pem"), data.join("tls-key.pem"));
            if !certificate.exists() {
                sign(names, &certificate, &key)?;
            } else if !names.is_empty() {
                tracing::info!("the certificate keeps the names that it was made with; delete it to make a new one");
            }
            tracing::info!(file = %certificate.display(), "clients pass this certificate as --ca");
            (certificate, key)
        }
    };
    let read = |path: &Path| {
        std::fs::read(path).map_err(|why| Error::Config(format!("cannot read {}: {why}", path.display())))
    };
    Ok(Some(Identity::from_pem(read(&certificate)?, read(&key)?)))
}

fn sign(names: &[String], certificate: &Path, key: &Path) -> Result<(), Error> {
    let names: Vec<_> = names.iter().cloned().chain(["localhost", "127.0.0.1", "::1"].map(String::from)).collect();
    let failed = |why| Error::Config(format!("cannot make a certificate: {why}"));
    let mut terms = CertificateParams::new(names).map_err(failed)?;
    // Of the certificates in a bundle that share a subject, some clients try only the first.
    terms.distinguished_name.push(DnType::CommonName, format!("slotbook {}", uuid::Uuid::now_v7()));
    let secret = KeyPair::generate().map_err(failed)?;
    let signed = terms.self_signed(&secret).map_err(failed)?;
    replace(key, secret.serialize_pem().as_bytes())?;
    replace(certificate, signed.pem().as_bytes())
}
