//! `slotbook-agent`.

mod account;
mod args;
mod audit;
mod instructions;
mod run;

use std::ffi::OsString;
use std::process::ExitCode;

use slotbook_formats::{Cell, Costs, Table, read_update};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::{out, say};

use self::account::{own_airline, warn_of_gaps};
use self::args::{Cli, Command, Once};
use crate::cli::narrate::Ticker;
use crate::cli::{self, Common, Failure, flights, noticed, show};
use crate::trader::Trader;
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
        Command::Send { file, dry, notation } => {
            if let (Err(why), false) = (file.metadata(), file.as_os_str() == "-") {
                return Err(Failure::usage(format!("cannot read {}: {why}", file.display())));
            }
            let mut client = connect(Follow::Board).await?;
            let actions = noticed(read_update(&file, &notation, client.state())?);
            common.act(&mut client, &actions[..], dry).await.map(drop)
        }
        Command::Optimize(once) => optimize(common, &once).await,
        Command::Flex(once) => {
            let (mut client, costs) = once.prepare(common).await?;
            let nothing =
                || Failure::refused(format!("none of your flights at {} has costs and is free to move", once.airport));
            let flex = once.trader(&client, &costs)?.flex().ok_or_else(nothing)?;
            common.act(&mut client, Body::Flex(flex), once.dry).await.map(drop)
        }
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
    let (mut client, costs) = once.prepare(common).await?;
    let Some((actions, saving)) = once.trader(&client, &costs)?.substitution() else {
        return common.print_or(&show::changes(&[], common.format), "your flights are already in their cheapest order");
    };
    common.act(&mut client, &actions[..], once.dry).await?;
    say(format!("the new order saves {saving:.2}"));
    Ok(())
}

impl Once {
    async fn prepare(&self, common: &Common) -> Result<(Connection, Costs), Failure> {
        let costs = self.costs.read()?;
        let client = common.connect(Side::Airline, Follow::Board).await?;
        client.state().board(self.airport)?.require_live()?;
        warn_of_gaps(&client, &costs);
        Ok((client, costs))
    }

    fn trader<'a>(&self, client: &'a Connection, costs: &'a Costs) -> Result<Trader<'a>, Failure> {
        Ok(Trader { outlook: client.state().outlook(self.airport)?, airline: own_airline(client)?, costs })
    }
}
