//! `slotbook-agent`.

mod args;
mod audit;
mod run;

use std::ffi::OsString;
use std::process::ExitCode;

use slotbook_engine::{Action, Airline, Ask, LegRequest, Minute, OfferId, OfferRequest, Window};
use slotbook_formats::{Cell, Costs, Table, read_costs, read_update};
use slotbook_proto::pb::{self, request::Body};
use slotbook_terminal::{out, say};

use self::args::{Cli, Command, CostsFile, Leg, Once, One, Order, Terms};
use crate::cli::narrate::Ticker;
use crate::cli::{self, Common, DryRun, Failure, noticed, show};
use crate::trader::Trader;
use crate::{Client, Follow, Side};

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
        Command::Watch { all } => watch(common, all).await,
        Command::History { flight } => common.print_history(&mut connect(Follow::Nothing).await?, flight).await,
        Command::Offers => common.print_or(&show::offers(connect(Follow::Board).await?.state()), "you have no offers"),
        Command::Quote { flight } => {
            let row = |line: &pb::Reach| {
                let [from, to] = [line.before, line.after].map(|time| show::time(time, common.format));
                [Cell::text(&line.flight), from, to, Cell::whole(line.before - line.after), Cell::whole(line.bridges)]
            };
            let lines = connect(Follow::Nothing).await?.quote(flight).await?;
            let table = Table::new(["flight", "from", "to", "minutes_up", "bridges"], lines.iter().map(row));
            common.print_or(&table, &format!("cancelling {flight} would move none of your flights up"))
        }
        Command::Order(order) => {
            let mut client = connect(Follow::Nothing).await?;
            let (body, dry) = order.request(client.now());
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

fn withdraw(offer: OfferId) -> Body {
    Body::Withdraw(pb::Withdraw { which: Some(pb::withdraw::Which::Offer(offer.0)) })
}

fn own_airline(client: &Client) -> Result<Airline, Failure> {
    client.airline().ok_or_else(|| Failure::refused("this needs an airline's token, and yours is an observer's"))
}

async fn watch(common: &Common, all: bool) -> Result<(), Failure> {
    let client = Client::connect(&common.options(Side::Airline)?.with_patience(None)).await?;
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

impl CostsFile {
    fn read(&self) -> Result<Costs, Failure> {
        Ok(noticed(read_costs(&self.path, &self.notation)?))
    }
}

/// Warns of costs without a flight, and of the airline's controlled flights without costs.
fn warn_of_gaps(client: &Client, costs: &Costs) {
    let boards = || client.state().boards();
    cli::warn_of_unknown(costs, boards().flat_map(|board| board.flights().map(|(_, flight)| flight)));
    let live = boards().filter(|board| board.live().is_some());
    let controlled = live.flat_map(|board| board.slots().iter().filter_map(|slot| board.carried(slot)));
    let bare = controlled.filter(|f| Some(f.owner) == client.airline() && f.active() && costs.curve(f).is_none());
    let bare: Vec<_> = bare.map(|flight| flight.call_sign).collect();
    if !bare.is_empty() {
        say(format!("note: these flights have no costs, and are left out: {}", show::some_of(&bare)));
    }
}

impl Once {
    async fn prepare(&self, common: &Common) -> Result<(Client, Costs), Failure> {
        let costs = self.costs.read()?;
        let client = common.connect(Side::Airline, Follow::Board).await?;
        client.state().board(self.airport)?.require_live()?;
        warn_of_gaps(&client, &costs);
        Ok((client, costs))
    }

    fn trader<'a>(&self, client: &'a Client, costs: &'a Costs) -> Result<Trader<'a>, Failure> {
        Ok(Trader { outlook: client.state().outlook(self.airport)?, airline: own_airline(client)?, costs })
    }
}

impl Order {
    /// `now` places the times that were given without a date.
    fn request(self, now: Minute) -> (Body, DryRun) {
        match self {
            Order::Cancel { one: One { flight, dry }, hold: false } => (Action::Cancel(flight).into(), dry),
            Order::Cancel { one: One { flight, dry }, hold: true } => (Action::Hold(flight).into(), dry),
            Order::Release(One { flight, dry }) => (Action::Release(flight).into(), dry),
            Order::Reinstate(One { flight, dry }) => (Action::Reinstate(flight).into(), dry),
            Order::Earliest { one: One { flight, dry }, time } => {
                (Action::Earliest(flight, time.near(now)).into(), dry)
            }
            Order::Swap { one: One { flight, dry }, other } => (Action::Swap(flight, other).into(), dry),
            Order::Sub { moves, dry } => {
                (moves.iter().map(|seating| Action::Move(seating.0, seating.1)).collect::<Vec<_>>()[..].into(), dry)
            }
            Order::Set { flight, all: _, pinned, bridging, adaptive, dry } => {
                let flight = flight.map(|flight| flight.to_string()).unwrap_or_default();
                (Body::Prefer(pb::Prefer { flight, pinned, bridging, adaptive }), dry)
            }
            Order::Scs { cancel, mover, from, to, terms } => {
                terms.offer(&[Leg(cancel, None), Leg(mover, Some((from, to)))], now)
            }
            Order::Offer { legs, terms } => terms.offer(&legs, now),
            Order::Withdraw { id } => (withdraw(OfferId(id)), DryRun::default()),
        }
    }
}

impl Terms {
    fn offer(self, legs: &[Leg], now: Minute) -> (Body, DryRun) {
        let leg = |&Leg(flight, window): &Leg| {
            let ask = window.map_or(Ask::Cancel, |(from, to)| {
                Ask::Land(Window { from: from.near(now), to: to.ending(from.near(now), now) })
            });
            LegRequest { flight, ask, if_at: None, if_cancelled: false }
        };
        let until = self.until.map(|until| until.near(now));
        (OfferRequest { legs: legs.iter().map(leg).collect(), until, group: self.group }.into(), self.dry)
    }
}
