//! `slotbook-agent`.

mod args;
mod audit;
mod facts;
mod instructions;
mod once;
mod proposal;
mod quote;
mod run;
mod tool;
mod trading;

use std::ffi::OsString;
use std::process::ExitCode;

use slotbook_terminal::out;

use self::args::{Cli, Command};
use self::tool::{Tool, own_airline};
use crate::cli::ticker::{Ticker, Wanted};
use crate::cli::{self, Failure, flights, noticed, programs};
use crate::{Follow, Side};

pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    slotbook_terminal::parse(args).map_or_else(
        |status| status,
        |Cli { globals, state, command }| cli::run(dispatch(&Tool { globals, state }, command)),
    )
}

async fn dispatch(tool: &Tool, command: Command) -> Result<(), Failure> {
    let globals = &tool.globals;
    match command {
        Command::Slots { airport, mine, at } => {
            let mut client = tool.connect(Follow::Nothing).await?;
            let only = mine.then(|| own_airline(&client)).transpose()?;
            globals.print_slots(&mut client, airport, at, only).await
        }
        Command::Flights { listed, all } => {
            let client = tool.connect(Follow::Board).await?;
            let owner = client.airline().filter(|_| !all);
            globals
                .print_or(&flights::table(client.state(), &listed, owner, globals.format)?, "there are no such flights")
        }
        Command::Watch { all, moves } => {
            let client = tool.connect_for_good().await?;
            let only = client.airline().filter(|_| !all);
            Ticker::new(globals.format)
                .follow(client, only, if moves { Wanted::Moves } else { Wanted::Everything })
                .await
        }
        Command::Programs { airport } => programs::show(globals, Side::Airline, airport).await,
        Command::Advisory(advisories) => advisories.print(globals, Side::Airline).await,
        Command::Prices { airport } => programs::prices(globals, Side::Airline, airport).await,
        Command::History { flight } => globals.print_history(&mut tool.connect(Follow::Nothing).await?, flight).await,
        Command::Rotation { flight } => {
            globals.print(&flights::rotation(tool.connect(Follow::Board).await?.state(), flight, globals.format)?)
        }
        Command::Offers => globals.print_offers(tool.connect(Follow::Board).await?.state(), "you have no offers"),
        Command::Quote { flight, give: None, .. } => quote::for_cancelling(tool, flight).await,
        Command::Quote { flight, give: Some(minutes), gainer } => quote::for_delay(tool, flight, minutes, gainer).await,
        Command::Instruction(instruction) => {
            let mut client = tool.connect_to_act(instruction.follow()).await?;
            let (body, dry) = instruction.request(client.state());
            globals.act(&mut client, body, dry).await.map(drop)
        }
        Command::Send { file, knock_on, dry, reading } => {
            if let (Err(why), false) = (file.metadata(), file.as_os_str() == "-") {
                return Err(Failure::usage(format!("cannot read {}: {why}", file.display())));
            }
            let mut client = tool.connect_to_act(Follow::Board).await?;
            let actions = noticed(reading.update(&file, client.state())?);
            globals.act(&mut client, knock_on.update(&actions), dry).await.map(drop)
        }
        Command::Costs { facts, reading } => facts::print_costs(tool, &facts, &reading).await,
        Command::Optimize(once) => once::optimize(tool, &once).await,
        Command::Flex(once) => once::flex(tool, &once).await,
        Command::Run { trading, windows_only } => run::run(tool, trading, windows_only).await,
        Command::Audit { accept, forget } => audit::audit(tool, accept || forget, forget).await,
        Command::Completions(shell) => Ok(out(&shell.script::<Cli>())?),
    }
}
