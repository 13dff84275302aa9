//! `slotbook-server`.

use std::ffi::OsString;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use slotbook_engine::Minute;
use slotbook_terminal::{Completions, out, parse, stop_signal};

use crate::cluster::{ClusterFlags, Seat};
use crate::error::Halt;
use crate::logging::{self, LogFormat};
use crate::{Clock, Config, Error, OPERATOR_TOKEN_FILE, Server, Tls};

const EXAMPLES: &str = "\
Examples:
  slotbook-server --data data --listen 127.0.0.1:7400
  slotbook-server --data drill --clock 2031-03-09T08:00Z --board 127.0.0.1:7401
  slotbook-server --data data --listen 0.0.0.0:7400 --tls --tls-name slots.example.org
  slotbook-server --data data --listen 127.0.0.1:7400 --etcd http://127.0.0.1:2379 --cluster east

Exit status: 0 stopped by a signal; 1 a write failed, or a bug; 2 bad usage, or a data directory that cannot be opened \
or does not fit its cluster.";

/// The authority of a Slotbook exchange: it keeps the ledger of who owns each landing slot, and matches offers.
#[derive(Parser)]
#[command(name = "slotbook-server", version, after_help = EXAMPLES, subcommand_negates_reqs = true)]
struct Cli {
    /// The data directory. The first start makes it, and writes the operator's token into it
    #[arg(long, value_name = "DIR", required = true)]
    data: Option<PathBuf>,
    /// The address for gRPC. Port 0 takes any free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0", value_parser = address)]
    listen: SocketAddr,
    /// For drills: start the clock here, and move it only by `slotbook-admin clock set`
    #[arg(long, value_name = "TIME")]
    clock: Option<Minute>,
    /// Go on in real time with a directory that was a drill's. Its programs may end at once
    #[arg(long, conflicts_with = "clock")]
    real_time: bool,
    /// Serve the console, /metrics and /health on this address, over TLS if the server uses it
    #[arg(long, value_name = "ADDR", value_parser = address)]
    board: Option<SocketAddr>,
    /// Use TLS with a self-signed certificate, made once as DIR/tls-cert.pem
    #[arg(long, conflicts_with = "tls_cert")]
    tls: bool,
    /// A host name or address for the self-signed certificate, beside localhost
    #[arg(long, value_name = "HOST", requires = "tls")]
    tls_name: Vec<String>,
    /// Use TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The PEM key of --tls-cert
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Allow plain text on an address other than loopback
    #[arg(long)]
    allow_plaintext: bool,
    /// Replace a lost operator's token, write it to DIR/operator.token, and exit
    #[arg(long)]
    reset_operator_token: bool,
    /// Start even if the store cannot be shown to be whole at its end. Acknowledged trades may be missing
    #[arg(long)]
    trust_store: bool,
    /// The form of the log on stderr. RUST_LOG sets its level
    #[arg(long, value_enum, default_value = "text")]
    log_format: LogFormat,
    #[command(flatten)]
    cluster: ClusterFlags,
    /// This server's own URL, at which the others reach it; not that of a proxy before all of them [default: the one that it listens on]
    #[arg(long, value_name = "URL", requires = "etcd")]
    advertise: Option<String>,
    /// etcd's --quota-backend-bytes, for an etcd before 3.6, which does not tell it
    #[arg(long, value_name = "BYTES", requires = "etcd", default_value = "2147483648", value_parser = 1..=i64::MAX)]
    etcd_quota: i64,
    /// Go on alone with a cluster's directory, when its etcd is lost for good. Stop every other server first
    #[arg(long, conflicts_with = "etcd")]
    abandon_cluster: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Completions(Completions),
}

/// `HOST:PORT`, for a flag.
pub fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "expected an address like 127.0.0.1:7400".to_owned())
}

pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    let cli: Cli = match parse(args) {
        Ok(cli) => cli,
        Err(status) => return status,
    };
    if let Some(Command::Completions(shell)) = &cli.command {
        let _ = out(&shell.script::<Cli>());
        return ExitCode::SUCCESS;
    }
    logging::start(cli.log_format);
    let runtime =
        tokio::runtime::Runtime::new().map_err(|why| Halt::Refused(Error::Config(format!("cannot start: {why}"))));
    let result = runtime.and_then(|runtime| {
        let result = runtime.block_on(serve(cli.config()));
        runtime.shutdown_background();
        result
    });
    let (status, why) = match result {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Halt::Failed(why)) => (1, why),
        Err(Halt::Refused(why)) => (2, why),
    };
    tracing::error!("{why}");
    ExitCode::from(status)
}

impl Cli {
    fn config(self) -> Config {
        let tls = match self.tls_cert.zip(self.tls_key) {
            Some((certificate, key)) => Tls::Files { certificate, key },
            None if self.tls => Tls::SelfSigned(self.tls_name),
            None => Tls::Off,
        };
        // Resetting the token must not move a drill's clock to the present.
        let clock = if self.reset_operator_token { Some(Minute::EPOCH) } else { self.clock };
        let seat = Seat { flags: self.cluster, advertise: self.advertise, etcd_quota: self.etcd_quota };
        Config {
            cluster: seat.flags.are_given().then_some(seat),
            abandon_cluster: self.abandon_cluster,
            listen: self.listen,
            board: self.board,
            clock: clock.map_or(Clock::Real, Clock::Manual),
            real_time: self.real_time,
            tls,
            allow_plaintext: self.allow_plaintext,
            trust_store: self.trust_store,
            reset_operator_token: self.reset_operator_token,
            ..Config::new(self.data.unwrap_or_default())
        }
    }
}

async fn serve(config: Config) -> Result<(), Halt> {
    let stop = stop_signal();
    // Caught, so that a limit on file size shows as a failed write and not as a sudden death.
    #[cfg(unix)]
    let _too_large = tokio::signal::unix::signal(rustix::process::Signal::XFSZ.as_raw().into());
    let server = Server::start(config.clone()).await.map_err(Halt::Refused)?;
    if config.reset_operator_token {
        if config.cluster.is_some() {
            tracing::info!("only the leader can replace the token, so this waits until the other servers are stopped");
        }
        tokio::select! {
            biased;
            () = server.leading() => drop(out(&format!("{}\n", config.data.join(OPERATOR_TOKEN_FILE).display()))),
            () = stop => tracing::warn!("stopping; the token was not replaced"),
            () = server.broken() => {}
        }
    } else {
        let board = server.board_url().map(|url| format!("board on {url}\n")).unwrap_or_default();
        let with_tls = server.console_url().filter(|&url| Some(url) != server.board_url());
        let with_tls = with_tls.map(|url| format!("and with TLS on {url}\n")).unwrap_or_default();
        let _ = out(&format!("listening on {}\n{board}{with_tls}", server.url()));
        tokio::select! {
            () = stop => tracing::info!("stopping"),
            () = server.broken() => {}
        }
    }
    server.end().await
}
