//! Nothing lost and nothing doubled: agents trade while machines, disks and links fail by the dice.

use std::time::Duration;

use fastrand::Rng;
use slotbook_tests::*;

/// A longer run begins again on a new cluster after so many faults, or catching up would take most of its time.
const FAULTS_A_CLUSTER: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    KillLeader,
    StopLeader,
    FreezeLeader,
    /// The leader and the member of etcd beside it fall silent, and close no connection.
    LoseMachine,
    KillStandbys,
    WipeDisk,
    /// With the member of etcd on it.
    ReplaceMachine,
    KillMember,
    FreezeMember,
    KillTwoMembers,
    KillEverything,
    CutLeaderFromEtcd(Weather),
    CutSomeLinks,
    CutMembers,
    CutLeaderFromClients,
}

const CUTS: [Weather; 3] = [Weather::Deaf, Weather::Mute, Weather::Stalled];
/// What may come on top of another fault, half of the time.
const SECOND_FAULTS: [Fault; 5] =
    [Fault::KillStandbys, Fault::KillMember, Fault::FreezeMember, Fault::CutSomeLinks, Fault::CutMembers];

/// Every kind, in an order by the dice, and then every kind again.
fn deal(rng: &mut Rng, count: usize) -> Vec<Fault> {
    use self::Fault::*;
    let mut kinds = vec![KillLeader, StopLeader, FreezeLeader, LoseMachine, KillStandbys, WipeDisk, ReplaceMachine];
    kinds.extend([KillMember, FreezeMember, KillTwoMembers, KillEverything]);
    kinds.extend([CutSomeLinks, CutMembers, CutLeaderFromClients]);
    kinds.extend(CUTS.map(CutLeaderFromEtcd));
    let shuffled = || {
        rng.shuffle(&mut kinds);
        kinds.clone()
    };
    std::iter::repeat_with(shuffled).flatten().take(count).collect()
}

impl Fault {
    /// Whether trading must go on while it lasts.
    fn is_survived(self) -> bool {
        use self::Fault::*;
        !matches!(self, KillTwoMembers | KillEverything | CutSomeLinks | CutMembers | CutLeaderFromClients)
    }

    /// Whether it takes away a copy of the ledger. That is survived only if the last such fault has been made good.
    fn takes_a_copy(self) -> bool {
        use self::Fault::*;
        !matches!(self, KillStandbys | KillMember | FreezeMember) && self.is_survived()
    }

    async fn strike(self, cluster: &mut Cluster, leader: usize, rng: &mut Rng) {
        let any = rng.usize(..3);
        let Cluster { machines, etcd, .. } = cluster;
        let mut cut = || CUTS[rng.usize(..3)];
        match self {
            Fault::KillLeader => machines[leader].server.kill(),
            Fault::StopLeader => machines[leader].server.stop(),
            Fault::FreezeLeader => machines[leader].server.freeze(),
            Fault::LoseMachine => {
                machines[leader].server.freeze();
                etcd.members[leader].process.freeze();
            }
            Fault::KillStandbys => [1, 2].into_iter().for_each(|n| machines[(leader + n) % 3].server.kill()),
            Fault::WipeDisk => machines[any].wipe(),
            Fault::ReplaceMachine => {
                machines[any].wipe();
                etcd.replace(any).await;
            }
            Fault::KillMember => etcd.members[any].process.kill(),
            Fault::FreezeMember => etcd.members[any].process.freeze(),
            Fault::KillTwoMembers => [1, 2].into_iter().for_each(|n| etcd.members[(any + n) % 3].process.kill()),
            Fault::KillEverything => {
                etcd.kill();
                machines.iter_mut().for_each(|machine| machine.server.kill());
            }
            Fault::CutLeaderFromEtcd(weather) => machines[leader].set_links(weather),
            Fault::CutSomeLinks => {
                let links = machines.iter().flat_map(|machine| &machine.links);
                links.skip(any).step_by(2).for_each(|link| link.set(cut()));
            }
            Fault::CutMembers => etcd.members[any..].iter().flat_map(|member| &member.door).for_each(|d| d.set(cut())),
            Fault::CutLeaderFromClients => machines[leader].door.iter().for_each(|door| door.set(cut())),
        }
    }
}

async fn run(seed: u64, count: usize) {
    let mut rng = Rng::with_seed(seed);
    let mut cluster = Cluster::start(Plan { wiring: Wiring::Proxied, ..Plan::default() }).await;
    let mut agents = Agents::start(&cluster).await;
    cluster.run("A", "audit").ok();
    for fault in deal(&mut rng, count) {
        slotbook_terminal::say(format!("seed {seed}: {fault:?}"));
        // Half of the faults end at any moment, in the middle of an election or before anyone has noticed.
        let (is_sat_out, length) = (fault.is_survived() && rng.bool(), Duration::from_millis(rng.u64(..4_000)));
        if fault.takes_a_copy() {
            cluster.caught_up().await;
        }
        agents.work_a_little(&mut rng).await;
        let leader = cluster.leader().await;
        fault.strike(&mut cluster, leader, &mut rng).await;
        if is_sat_out {
            agents.work_afresh().await;
        } else {
            tokio::time::sleep(length / 2).await;
            if let Some(second) = SECOND_FAULTS.get(rng.usize(..2 * SECOND_FAULTS.len())) {
                second.strike(&mut cluster, leader, &mut rng).await;
            }
            tokio::time::sleep(length / 2).await;
        }
        cluster.heal();
        cluster.leader().await;
        agents.work_afresh().await;
    }
    agents.settle(&cluster).await;
    cluster.run("A", "audit").says("the past is as the last audit saw it");
    cluster.assert_ledgers_agree().await;
}

/// `SLOTBOOK_FAULTS=1000` asks for more, and `SLOTBOOK_SEED` for others.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn every_acknowledged_command_is_there_once_and_all_ledgers_agree_whatever_fails() {
    let setting = |name, default| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    let (faults, first_seed) = (setting("SLOTBOOK_FAULTS", 30), setting("SLOTBOOK_SEED", 1));
    for (done, seed) in (0..faults).step_by(FAULTS_A_CLUSTER).zip(first_seed as u64..) {
        run(seed, FAULTS_A_CLUSTER.min(faults - done)).await;
    }
}
