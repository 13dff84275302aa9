//! Three servers on etcd.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::ops::Deref;
use std::path::PathBuf;
use std::process::Command;

use slotbook_engine::Scheduled;
use tempfile::TempDir;

use super::daemon::{Daemon, lasting_address};
use super::etcd::{Etcd, Wiring};
use super::probes::{get, is_serving, until};
use crate::{Agents, Desk, Proxy, Ran, ServerProcess, Weather, at, programs};

pub struct Plan {
    /// Where the folder of all their disks is made.
    pub scratch: PathBuf,
    pub flights: Vec<Scheduled>,
    pub rate: u32,
    /// The flag for it, or nothing for real time.
    pub clock: String,
    pub wiring: Wiring,
    pub etcd_members: usize,
    /// Beside those that docs/cluster.md gives every member.
    pub etcd_flags: String,
    /// For the servers and the operator's tool, beside `--etcd` and `--cluster`.
    pub cluster_flags: String,
    pub server_flags: String,
}

impl Default for Plan {
    fn default() -> Plan {
        Plan {
            scratch: std::env::temp_dir(),
            flights: Agents::day(),
            rate: 30,
            clock: format!("--clock {}", at("06:00")),
            wiring: Wiring::Direct,
            etcd_members: 3,
            etcd_flags: String::new(),
            cluster_flags: String::new(),
            server_flags: String::new(),
        }
    }
}

pub struct Machine {
    pub server: Daemon,
    /// As it is advertised.
    pub url: String,
    pub data: PathBuf,
    pub board: SocketAddr,
    /// What clients and peers call it through.
    pub door: Option<Proxy>,
    /// To each member of etcd.
    pub links: Vec<Proxy>,
    /// Past its door.
    pub listening: String,
}

impl Machine {
    /// With a disk that is empty.
    pub fn wipe(&mut self) {
        self.server.kill();
        let _ = std::fs::remove_dir_all(&self.data);
    }

    pub fn set_links(&self, weather: Weather) {
        self.links.iter().for_each(|link| link.set(weather));
    }

    /// The board's whole answer, with its status line.
    pub async fn get(&self, path: &str) -> String {
        get(self.board, path).await
    }
}

/// As a [`Desk`] it has the list of all three servers.
pub struct Cluster {
    pub machines: Vec<Machine>,
    pub etcd: Etcd,
    /// Those that say where it is.
    pub flags: String,
    desk: Desk,
    pub folder: TempDir,
}

impl Deref for Cluster {
    type Target = Desk;
    fn deref(&self) -> &Desk {
        &self.desk
    }
}

impl Cluster {
    /// All three are running and have caught up.
    pub async fn start(plan: Plan) -> Cluster {
        let mut cluster = Cluster::prepare(plan).await;
        cluster.heal();
        cluster.caught_up().await;
        cluster
    }

    /// The first machine has a day's trading, and has been made the cluster. No server is running.
    pub async fn prepare(plan: Plan) -> Cluster {
        let folder = tempfile::tempdir_in(&plan.scratch).unwrap();
        let etcd_flags = format!("--snapshot-count 1000 --pre-vote {}", plan.etcd_flags);
        let etcd = Etcd::start(folder.path(), plan.etcd_members, plan.wiring, &etcd_flags).await;
        let mut machines = Vec::new();
        for n in 0..3 {
            machines.push(machine(&plan, &etcd, folder.path().join(format!("server-{n}"))).await);
        }
        let (mut command, data) = (Command::new(programs().join("slotbook-server")), &machines[0].data);
        let alone =
            ServerProcess::start_by(command.arg("--data").arg(data).args(plan.clock.split_whitespace()), data).unwrap();
        alone.open(&plan.flights, plan.rate).await;
        let desk = alone.through(&machines.iter().map(|machine| machine.url.as_str()).collect::<Vec<_>>().join(","));
        alone.process.terminate().ok();

        let flags = format!("--etcd {} --cluster east {}", etcd.urls(), plan.cluster_flags);
        let cluster = Cluster { machines, etcd, flags, desk, folder };
        until(async || Some(cluster.admin("status")).filter(|ran| ran.status != Some(3))).await;
        cluster.admin(&format!("init --data {}", cluster.machines[0].data.display())).ok();
        cluster
    }

    /// `slotbook-admin cluster`, with the flags that say where it is.
    pub fn admin(&self, line: &str) -> Ran {
        self.run("operator", &format!("cluster {line} {}", self.flags))
    }

    /// Starts and wakes everything, and mends every link.
    pub fn heal(&mut self) {
        self.etcd.revive();
        self.etcd.members.iter().flat_map(|member| &member.door).for_each(|door| door.set(Weather::Clear));
        for machine in &mut self.machines {
            machine.links.iter().chain(&machine.door).for_each(|link| link.set(Weather::Clear));
            machine.server.revive();
        }
    }

    pub fn stop_servers(&mut self) {
        self.machines.iter_mut().for_each(|machine| machine.server.stop());
    }

    /// Waits for a server that says that it is serving.
    pub async fn leader(&mut self) -> usize {
        until(async || {
            self.assert_none_has_ended();
            for (n, machine) in self.machines.iter().enumerate() {
                if is_serving(&machine.listening).await == Some(true) {
                    return Some(n);
                }
            }
            None
        })
        .await
    }

    /// The last entry of each live server, by machine, if one of them leads.
    pub fn sequences(&self) -> Option<[Option<u64>; 3]> {
        let status = Some(self.admin("status --format csv").out).filter(|status| status.contains(",leader,"))?;
        let sequence = |machine: &Machine| {
            status.lines().find(|line| line.starts_with(&format!("{},", machine.url)))?.rsplit(',').next()?.parse().ok()
        };
        Some([0, 1, 2].map(|n| sequence(&self.machines[n])))
    }

    /// Waits until every server has all that the leader had when this was called.
    pub async fn caught_up(&mut self) {
        let goal = until(async || self.sequences()?.into_iter().max()).await;
        until(async || {
            self.assert_none_has_ended();
            self.sequences()?.iter().all(|&sequence| sequence >= goal).then_some(())
        })
        .await;
    }

    pub fn assert_none_has_ended(&mut self) {
        for (n, machine) in self.machines.iter_mut().enumerate() {
            assert_eq!(machine.server.ended(), None, "server {n} has ended by itself");
        }
    }

    /// Once trading has ended: stops the servers, and checks each one's ledger. One head is the same chain, link for link.
    pub async fn assert_ledgers_agree(&mut self) {
        self.caught_up().await;
        self.stop_servers();
        let head =
            |machine: &Machine| self.run("operator", &format!("ledger verify --data {}", machine.data.display())).ok();
        let heads: BTreeSet<_> = self.machines.iter().map(head).collect();
        assert_eq!(heads.len(), 1, "{heads:#?}");
    }
}

async fn machine(plan: &Plan, etcd: &Etcd, data: PathBuf) -> Machine {
    let (address, board) = (lasting_address(), lasting_address());
    let listening = format!("{}://{address}", if plan.server_flags.contains("--tls") { "https" } else { "http" });
    let (url, door) = plan.wiring.link(listening.clone()).await;
    let (mut members, mut links) = (Vec::new(), Vec::new());
    for member in &etcd.members {
        let (url, link) = plan.wiring.link(member.url.clone()).await;
        members.push(url);
        links.extend(link);
    }
    let advertise = if door.is_some() { format!("--advertise {url}") } else { String::new() };
    let arguments = format!(
        "--data {} {} --listen {address} --board {board} {advertise} --etcd {} --cluster east {} {}",
        data.display(),
        plan.clock,
        members.join(","),
        plan.cluster_flags,
        plan.server_flags,
    );
    let server = Daemon::new(programs().join("slotbook-server"), &arguments, data.with_extension("log"));
    Machine { server, url, data, board, door, links, listening }
}
