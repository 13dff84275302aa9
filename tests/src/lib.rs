//! What the end-to-end tests and the benchmarks stand on. Everything here panics when it fails.

mod agents;
mod cluster;
mod days;
mod flood;
mod folders;
mod hostile;
mod interruptions;
mod lies;
mod load;
mod mirror;
mod page;
mod power;
mod process;
mod proxy;
mod raw;
mod rivals;
mod server_process;
mod traffic;
mod world;

pub use agents::Agents;
pub use cluster::{
    Cluster, Daemon, Etcd, HealthProxy, Machine, Member, Plan, Puts, Wiring, is_serving, lasting_host, metric, until,
};
pub use days::{BASE, SEVEN, SFO, at, busy_day, flights, issue, later, name, offer, picture, schedule_file};
pub use flood::Flood;
pub use folders::{files, lay_out};
pub use hostile::{
    Attack, HOSTILE, Siege, empty_messages, largest_flex, post_slow_offers, set_all, slow_offers, unread_retries,
};
pub use interruptions::{Fault, interrupt, interrupt_everywhere};
pub use lies::{PLAIN_LIES, Shape};
pub use load::{Latencies, Tally, Trade, show, trade, traders};
pub use mirror::Mirror;
pub use page::Page;
pub use power::{Recording, Step, TRACING};
pub use process::{Ran, Running, programs, real_data, repository, run};
pub use proxy::{Proxy, Weather};
pub use raw::Raw;
pub use rivals::{Lie, Rivals};
pub use server_process::ServerProcess;
pub use traffic::Traffic;
pub use world::{Desk, World, soon, token_of};
