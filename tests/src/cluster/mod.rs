//! Real etcd members and real servers on loopback, and ways to fail them.

mod daemon;
mod etcd;
mod machines;
mod probes;
mod puts;

pub use daemon::{Daemon, lasting_host};
pub use etcd::{Etcd, Member, Wiring};
pub use machines::{Cluster, Machine, Plan};
pub use probes::{HealthProxy, is_serving, metric, until};
pub use puts::Puts;
