//! What the end-to-end tests and the benchmarks stand on. Everything here panics when it fails.

mod days;
mod folders;
mod load;
mod process;
mod proxy;
mod raw;
mod server_process;
mod traffic;
mod world;

pub use days::{BASE, SEVEN, SFO, at, busy_day, flights, issue, later, name, offer, picture, schedule_file};
pub use folders::{files, lay_out};
pub use load::{Latencies, Trade, show, traders};
pub use process::{Ran, Running, programs, real_data, repository, run};
pub use proxy::{Proxy, Weather};
pub use raw::Raw;
pub use server_process::ServerProcess;
pub use traffic::Traffic;
pub use world::{Desk, World, soon, token_of};
