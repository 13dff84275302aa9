//! The flags for those who watch a simulation, or join it.

use std::net::SocketAddr;

use clap::Args;
use slotbook_engine::Airline;

#[derive(Args)]
#[command(next_help_heading = "Watching, and joining in")]
pub(crate) struct Watching {
    /// Leave the server running, and print its address and the tokens
    #[arg(long)]
    pub serve: bool,
    /// Where the server listens, on loopback [default: any free port]
    #[arg(long, value_name = "ADDR", value_parser = slotbook_server::cli::address)]
    pub listen: Option<SocketAddr>,
    /// Serve the console on this address, and print a link to it
    #[arg(long, value_name = "ADDR", value_parser = slotbook_server::cli::address)]
    pub board: Option<SocketAddr>,
    /// Milliseconds to pause after each turn [default: 0; with --serve and --board, 400]
    #[arg(long, value_name = "MS")]
    pub pace: Option<u32>,
    /// Leave these airlines to outside agents: print the address and their tokens, and wait for each to act
    #[arg(long, value_name = "AIRLINES", value_delimiter = ',')]
    pub external: Vec<Airline>,
    /// How long to wait for outside agents before the stages go on without them
    #[arg(long, value_name = "SECONDS", default_value = "60")]
    pub wait: u32,
}

impl Watching {
    pub(crate) fn is_watched(&self) -> bool {
        self.serve && self.board.is_some()
    }
}
