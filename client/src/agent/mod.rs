//! `slotbook-agent`.

mod account;
mod args;
mod audit;
mod instructions;
mod run;

use std::ffi::OsString;
use std::process::ExitCode;

use slotbook_engine::Airport;
use slotbook_formats::{Cell, Table, read_update};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::{out, say};

use self::account::own_airline;
use self::args::{Cli, Command, Once, Stakes};
use crate::cli::narrate::Ticker;
use crate::cli::{self, Common, Failure, flights, noticed, show};
use crate::{Connection, Follow, Side};

pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    slotbook_terminal::parse(args)
        .map_or_else(|status| status, |Cli { common, command }| cli::run(dispatch(&common, command)))
}

async fn dispatch(common: &Common, command: Command) -> Result<(), Failure> {
    let connect = |follow| common.connect(Side::Airline, follow);
    match command {
        Command::Slots { airport, mine, at } => {
            let mut client = connect(Follow::Nothing).await?;
            let only = mine.then(|| own_airline(&client)).transpose()?;
            common.print_slots(&mut client, airport, at, only).await
        }
        Command::Flights { airport, all } => {
            let client = connect(Follow::Board).await?;
            let owner = client.airline().filter(|_| !all);
            common
                .print_or(&flights::table(client.state(), airport, owner, common.format)?, "there are no such flights")
        }
        Command::Watch { all } => watch(common, all).await,
        Command::History { flight } => common.print_history(&mut connect(Follow::Nothing).await?, flight).await,
        Command::Rotation { flight } => {
            common.print(&flights::rotation(connect(Follow::Board).await?.state(), flight, common.format)?)
        }
        Command::Offers => common.print_or(&show::offers(connect(Follow::Board).await?.state()), "you have no offers"),
        Command::Quote { flight } => {
            let row = |line: &wire::Reach| {
                let [from, to] = [line.before, line.after].map(|time| show::time(time, common.format));
                [Cell::text(&line.flight), from, to, Cell::whole(line.before - line.after), Cell::whole(line.bridges)]
            };
            let lines = connect(Follow::Nothing).await?.quote(flight).await?;
            let table = Table::new(["flight", "from", "to", "minutes_up", "bridges"], lines.iter().map(row));
            common.print_or(&table, &format!("cancelling {flight} would move none of your flights up"))
        }
        Command::Instruction(instruction) => {
            let mut client = connect(instruction.follow()).await?;
            let (body, dry) = instruction.request(client.state());
            common.act(&mut client, body, dry).await.map(drop)
        }
        Command::Send { file, knock_on, dry, notation } => {
            if let (Err(why), false) = (file.metadata(), file.as_os_str() == "-") {
                return Err(Failure::usage(format!("cannot read {}: {why}", file.display())));
            }
            let mut client = connect(Follow::Board).await?;
            let actions = noticed(read_update(&file, &notation, client.state())?);
            common.act(&mut client, knock_on.update(&actions), dry).await.map(drop)
        }
        Command::Optimize(once) => optimize(common, &once).await,
        Command::Flex(once) => flex(common, &once).await,
        Command::Run { costs, windows_only } => run::run(common, costs, windows_only).await,
        Command::Audit { state, forget } => audit::audit(common, state, forget).await,
        Command::Completions(shell) => Ok(out(&shell.script::<Cli>())?),
    }
}

async fn watch(common: &Common, all: bool) -> Result<(), Failure> {
    let client = Connection::connect(&common.options(Side::Airline)?.with_patience(None)).await?;
    let only = client.airline().filter(|_| !all);
    Ticker::new(common.format).follow(client, only).await
}

async fn optimize(common: &Common, once: &Once) -> Result<(), Failure> {
    let (mut client, stakes, airports) = once.prepare(common).await?;
    let Some((actions, saving)) = stakes.planner(client.state(), own_airline(&client)?).substitution(&airports) else {
        return common.print_or(&show::changes(&[], common.format), "your flights are already in their cheapest order");
    };
    common.act(&mut client, &actions[..], once.dry).await?;
    say(format!("the new order saves {saving:.2}"));
    Ok(())
}

async fn flex(common: &Common, once: &Once) -> Result<(), Failure> {
    let (mut client, stakes, airports) = once.prepare(common).await?;
    if let Some(airport) = once.airport {
        client.state().board(airport)?.require_trading()?;
    }
    let place = once.airport.map_or("an airport with trading on".to_owned(), |airport| airport.to_string());
    let nothing = || Failure::refused(format!("none of your flights at {place} has costs and is free to move"));
    let flex = stakes.planner(client.state(), own_airline(&client)?).flex(&airports).ok_or_else(nothing)?;
    common.act(&mut client, Body::Flex(flex), once.dry).await.map(drop)
}

impl Once {
    /// Also gives the airports that are meant.
    async fn prepare(&self, common: &Common) -> Result<(Connection, Stakes, Vec<Airport>), Failure> {
        let stakes = self.costs.read()?;
        let client = common.connect(Side::Airline, Follow::Board).await?;
        let (state, airline) = (client.state(), own_airline(&client)?);
        let airports = match self.airport {
            Some(airport) => state.board(airport)?.require_live().map(|_| vec![airport])?,
            None => stakes.planner(state, airline).airports(),
        };
        if airports.is_empty() {
            return Err(Failure::refused("no airport has a live program"));
        }
        stakes.warn_of_gaps(state, airline);
        Ok((client, stakes, airports))
    }
}
