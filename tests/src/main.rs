//! The three programs in one, chosen by the name that it is run under. Cargo builds only a package's own programs
//! for its tests, so this is how they get real processes that are never out of date.

use std::path::Path;
use std::process::ExitCode;

/// As in `slotbook-server`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let name = std::env::args_os().next().unwrap_or_default();
    match Path::new(&name).file_name().and_then(|name| name.to_str()) {
        Some("slotbook-server") => slotbook_server::cli::main(std::env::args_os()),
        Some("slotbook-agent") => slotbook_client::agent::main(std::env::args_os()),
        _ => slotbook_admin::main(std::env::args_os()),
    }
}
