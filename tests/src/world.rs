//! A server in this process, and ways to be its client.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use slotbook_client::{Client, Connection, Options, Side};
use slotbook_engine::Scheduled;
use slotbook_proto::pb::{self, request::Body};
use slotbook_proto::token;
use slotbook_server::{Clock, Config, OPERATOR_TOKEN_FILE, Server};
use tempfile::TempDir;

use crate::process::DEADLINE;
use crate::{Ran, at, issue, programs, run};

pub async fn soon<T>(event: impl Future<Output = T>) -> T {
    tokio::time::timeout(DEADLINE, event).await.expect("it never happened")
}

/// The token that [`Desk::admit`] gives a party.
pub fn token_of(party: &str) -> String {
    format!("secret-of-{party}")
}

/// Where a server is. A party is `operator`, `observer` or an airline's code.
#[derive(Clone)]
pub struct Desk {
    pub url: String,
    pub operator_token: String,
    /// Where the agents keep their records.
    pub agents: Arc<TempDir>,
}

impl Desk {
    pub fn new(url: &str, data: &Path) -> Desk {
        let token = std::fs::read_to_string(data.join(OPERATOR_TOKEN_FILE)).unwrap_or_default();
        Desk {
            url: url.to_owned(),
            operator_token: token.trim().to_owned(),
            agents: Arc::new(tempfile::tempdir().unwrap()),
        }
    }

    /// The same server, reached at another address.
    pub fn through(&self, url: &str) -> Desk {
        Desk { url: url.to_owned(), ..self.clone() }
    }

    pub fn options(&self, party: &str) -> Options {
        let options = match party {
            "operator" => Options::new(Side::Operator, &self.url, &self.operator_token),
            _ => Options::new(Side::Airline, &self.url, &token_of(party)),
        };
        options.with_patience(Some(DEADLINE))
    }

    /// It speaks the released contract, so every test that uses it is also a test of that.
    pub async fn client(&self, party: &str) -> Client {
        Client::connect(&self.options(party)).await.unwrap()
    }

    pub async fn connection(&self, party: &str) -> Connection {
        Connection::connect(&self.options(party)).await.unwrap()
    }

    /// Gives a token to an observer, and to each airline of these flights.
    pub async fn admit(&self, flights: &[Scheduled]) {
        let mut operator = self.client("operator").await;
        let airlines: BTreeSet<_> = flights.iter().map(|flight| flight.carrier.to_string()).collect();
        let parties = airlines.into_iter().map(|code| (pb::Role::Airline, code));
        for (role, name) in parties.chain([(pb::Role::Observer, "observer".to_owned())]) {
            let sha256 = token::hash(&token_of(&name)).to_vec().into();
            operator
                .command(Body::AddToken(pb::Grant { airline: name.clone(), name, role: role.into(), sha256 }))
                .await
                .unwrap();
        }
    }

    /// Runs a command with a file of this content in place of the word `FILE`.
    pub fn run_with(&self, party: &str, line: &str, content: &str) -> Ran {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        self.run(party, &line.replace("FILE", file.path().to_str().unwrap()))
    }

    /// Admits the airlines, loads the flights and issues a program.
    pub async fn open(&self, flights: &[Scheduled], rate: u32) {
        self.admit(flights).await;
        let mut operator = self.client("operator").await;
        operator.command(Body::from_iter(flights.iter().copied())).await.unwrap();
        operator.command(issue(flights, rate)).await.unwrap();
    }

    /// `slotbook-admin` for the operator, and `slotbook-agent` for anyone else.
    pub fn command(&self, party: &str, line: &str) -> Command {
        let mut command =
            Command::new(programs().join(if party == "operator" { "slotbook-admin" } else { "slotbook-agent" }));
        command
            .args(line.split_whitespace())
            .env("SLOTBOOK_SERVER", &self.url)
            .env("SLOTBOOK_STATE", self.agents.path())
            .env("SLOTBOOK_TOKEN", self.options(party).token);
        command
    }

    /// Blocks, so a server in this process needs a runtime with other threads.
    pub fn run(&self, party: &str, line: &str) -> Ran {
        run(&mut self.command(party, line))
    }
}

pub struct World {
    pub server: Server,
    pub config: Config,
    desk: Desk,
    pub folder: TempDir,
}

impl Deref for World {
    type Target = Desk;
    fn deref(&self) -> &Desk {
        &self.desk
    }
}

impl World {
    /// With no flights. The clock stands at 06:00.
    pub async fn with(configure: impl FnOnce(&mut Config)) -> World {
        let folder = tempfile::tempdir().unwrap();
        let mut config = Config::new(folder.path().join("data"));
        config.clock = Clock::Manual(at("06:00"));
        configure(&mut config);
        World::start(config, folder).await
    }

    pub async fn new(flights: &[Scheduled], rate: u32) -> World {
        let world = World::with(|_| ()).await;
        world.open(flights, rate).await;
        world
    }

    pub async fn start(config: Config, folder: TempDir) -> World {
        let server = Server::start(config.clone()).await.unwrap();
        World { desk: Desk::new(server.url(), &config.data), server, config, folder }
    }

    pub async fn stop(self) -> (Config, TempDir) {
        self.server.stop().await.unwrap();
        (self.config, self.folder)
    }

    /// On another port: a [`Proxy`](crate::Proxy) gives clients an address that lasts.
    pub async fn restart(self) -> World {
        let (config, folder) = self.stop().await;
        World::start(config, folder).await
    }
}
