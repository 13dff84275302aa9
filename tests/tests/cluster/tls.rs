//! TLS both ways to etcd, and between the servers.

use std::path::Path;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use slotbook_tests::*;
use tonic::codegen::http::uri::PathAndQuery;
use tonic::transport::Channel;

use crate::small;

/// Writes an authority's `NAME-ca.pem`, and `NAME.pem` and `NAME-key.pem` for this host. Returns the start of their paths.
fn certify(folder: &Path, name: &str, host: &str) -> String {
    let mut terms = CertificateParams::new([]).unwrap();
    terms.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    terms.distinguished_name.push(DnType::CommonName, name);
    let authority = CertifiedIssuer::self_signed(terms, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let certificate = CertificateParams::new([host.to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
    let start = folder.join(name).display().to_string();
    for (end, pem) in [("-ca", authority.pem()), ("", certificate.pem()), ("-key", key.serialize_pem())] {
        std::fs::write(format!("{start}{end}.pem"), pem).unwrap();
    }
    start
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn etcd_takes_only_a_server_with_a_certificate_and_a_new_server_catches_up_over_tls() {
    let folder = tempfile::tempdir().unwrap();
    let [ours, other] = ["ours", "other"].map(|name| certify(folder.path(), name, &lasting_host().to_string()));
    let flags = |ca: &str, own: &str| format!("--etcd-ca {ca}-ca.pem --etcd-cert {own}.pem --etcd-key {own}-key.pem");
    let etcd_flags =
        format!("--cert-file {ours}.pem --key-file {ours}-key.pem --trusted-ca-file {ours}-ca.pem --client-cert-auth");
    let plan = Plan { etcd_flags, cluster_flags: flags(&ours, &ours), server_flags: "--tls".to_owned(), ..small() };
    let mut cluster = Cluster::start(plan).await;

    let status = |flags: String| {
        let line = format!("cluster status --etcd {} --cluster east {flags}", cluster.etcd.urls());
        Running::start(&mut cluster.command("operator", &line))
    };
    let without_ca = Running::start(&mut cluster.command("A", "slots SFO"));
    let (untrusting, untrusted) = (status(flags(&other, &ours)), status(flags(&ours, &other)));
    untrusting.finish().fails(3, "UnknownIssuer");
    assert_eq!(without_ca.finish().err.matches("--ca").count(), 1);
    untrusted.finish().fails(3, "etcd does not answer");

    // Each server has signed its own certificate, and a client trusts all three.
    let own = |machine: &Machine| std::fs::read_to_string(machine.data.join("tls-cert.pem")).unwrap();
    let bundle = String::from_iter(cluster.machines.iter().map(own));
    cluster.machines[0].server.stop();
    cluster.run_with("A", "cancel A2 --ca FILE", &bundle).says("as entry 8");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_key_in_the_certificates_file_stays_out_of_etcd() {
    let folder = tempfile::tempdir().unwrap();
    let own = certify(folder.path(), "own", &lasting_host().to_string());
    let all = ["", "-ca", "-key"].map(|end| std::fs::read_to_string(format!("{own}{end}.pem")).unwrap());
    std::fs::write(format!("{own}-all.pem"), all.concat()).unwrap();
    let server_flags = format!("--tls-cert {own}-all.pem --tls-key {own}-all.pem");
    let cluster = Cluster::start(Plan { server_flags, ..small() }).await;
    let published = cluster.etcd.insist("get --prefix /slotbook/east/tls/").await;
    assert_eq!((published.matches("BEGIN CERTIFICATE").count(), published.matches("KEY-").count()), (6, 0));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn only_the_clusters_secret_fetches_commits() {
    let cluster = Cluster::start(small()).await;
    let secret = cluster.etcd.insist("get /slotbook/east/secret --print-value-only").await;
    let fetch = async |credential: &str| {
        let channel = Channel::from_shared(cluster.machines[1].url.clone()).unwrap().connect().await.unwrap();
        let (mut grpc, mut request) = (tonic::client::Grpc::new(channel), tonic::Request::new(()));
        request.metadata_mut().insert("authorization", credential.trim().parse().unwrap());
        grpc.ready().await.unwrap();
        let (path, codec) =
            (PathAndQuery::from_static("/slotbook.cluster.Peer/Commits"), tonic_prost::ProstCodec::<(), ()>::default());
        grpc.unary(request, path, codec).await.map(drop).map_err(|status| status.code())
    };
    assert_eq!(fetch(&secret).await, Ok(()));
    for other in ["", &cluster.operator_token, &format!("Bearer {}", cluster.operator_token)] {
        assert_eq!(fetch(other).await, Err(tonic::Code::Unauthenticated));
    }
}
