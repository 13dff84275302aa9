//! etcd, from the path.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::daemon::{Daemon, lasting_address};
use super::probes::until;
use crate::{Proxy, Ran, run};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Wiring {
    #[default]
    Direct,
    /// Every link goes through a proxy of its own, which can cut it.
    Proxied,
}

impl Wiring {
    /// The URL at which to call an address, and the proxy that is then in between.
    pub(super) async fn link(self, url: String) -> (String, Option<Proxy>) {
        match self {
            Wiring::Direct => (url, None),
            Wiring::Proxied => {
                let proxy = Proxy::to(&url).await;
                (proxy.url.clone(), Some(proxy))
            }
        }
    }
}

pub struct Member {
    pub process: Daemon,
    pub url: String,
    pub data: PathBuf,
    /// What the other members call it through.
    pub door: Option<Proxy>,
    peer_url: String,
}

pub struct Etcd {
    pub members: Vec<Member>,
}

impl Etcd {
    pub fn is_installed() -> bool {
        Command::new("etcd").arg("--version").output().is_ok()
    }

    /// It takes a second or two to answer. With `--cert-file` among the `flags`, its clients use TLS.
    pub async fn start(folder: &Path, count: usize, wiring: Wiring, flags: &str) -> Etcd {
        let scheme = if flags.contains("--cert-file") { "https" } else { "http" };
        let mut members = Vec::new();
        for n in 0..count {
            let (url, listen_to_peers): (_, SocketAddr) =
                (format!("{scheme}://{}", lasting_address()), lasting_address());
            let (peer_url, door) = wiring.link(format!("http://{listen_to_peers}")).await;
            let data = folder.join(format!("etcd-{n}"));
            let arguments = format!(
                "--name m{n} --data-dir {} --listen-client-urls {url} --advertise-client-urls {url} --listen-peer-urls \
                 http://{listen_to_peers} --initial-advertise-peer-urls {peer_url} {flags}",
                data.display()
            );
            let process = Daemon::new("etcd", &arguments, data.with_extension("log"));
            members.push(Member { process, url, data, door, peer_url });
        }
        let peers = peers_flag(&members);
        for member in &mut members {
            member.process.arguments.push(peers.clone());
            member.process.revive();
        }
        Etcd { members }
    }

    pub fn urls(&self) -> String {
        self.members.iter().map(|member| member.url.as_str()).collect::<Vec<_>>().join(",")
    }

    pub fn kill(&mut self) {
        self.members.iter_mut().for_each(|member| member.process.kill());
    }

    pub fn revive(&mut self) {
        self.members.iter_mut().for_each(|member| member.process.revive());
    }

    /// Runs `etcdctl`.
    pub fn control(&self, line: &str) -> Ran {
        run(Command::new("etcdctl").env("ETCDCTL_API", "3").args(["--endpoints", &self.urls()]).args(line.split(' ')))
    }

    /// The same, until it succeeds.
    pub async fn insist(&self, line: &str) -> String {
        until(async || Some(self.control(line)).filter(|ran| ran.status == Some(0))).await.out
    }

    /// Which member leads etcd itself.
    pub async fn leader(&self) -> usize {
        until(async || self.insist("endpoint status").await.lines().position(|line| line.contains(", true, "))).await
    }

    /// What docs/cluster.md says never to do.
    pub fn restore(&mut self, snapshot: &Path) {
        self.kill();
        for (n, Member { data, peer_url, .. }) in self.members.iter().enumerate() {
            std::fs::remove_dir_all(data).unwrap();
            let place = format!("--name m{n} --data-dir {} --initial-advertise-peer-urls {peer_url}", data.display());
            self.control(&format!("snapshot restore {} {place} {}", snapshot.display(), peers_flag(&self.members)))
                .ok();
        }
        self.revive();
    }

    /// Replaces a member and its disk, as docs/cluster.md says to.
    pub async fn replace(&mut self, n: usize) {
        self.members[n].process.kill();
        std::fs::remove_dir_all(&self.members[n].data).unwrap();
        let peer_url = self.members[n].peer_url.clone();
        let id = async || {
            let list = self.insist("member list").await;
            list.lines().find(|line| line.contains(&format!("{peer_url},")))?.split(',').next().map(String::from)
        };
        // A command that fails may have acted, so it is the list that says when each is done.
        until(async || id().await.map(|id| self.control(&format!("member remove {id}"))).is_none().then_some(())).await;
        until(async || {
            self.control(&format!("member add m{n} --peer-urls {peer_url}"));
            id().await
        })
        .await;
        self.members[n].process.arguments.push("--initial-cluster-state=existing".to_owned());
        self.members[n].process.revive();
        self.insist("endpoint health").await;
    }
}

fn peers_flag(members: &[Member]) -> String {
    let peers: Vec<_> = members.iter().enumerate().map(|(n, member)| format!("m{n}={}", member.peer_url)).collect();
    format!("--initial-cluster={}", peers.join(","))
}
