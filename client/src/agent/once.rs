//! `optimize` and `flex`: one request, made from the costs.

use slotbook_engine::{Airline, Airport};
use slotbook_proto::wire::request::Body;
use slotbook_terminal::say;

use super::args::Once;
use super::proposal::{self, Answers};
use super::tool::{Tool, own_airline};
use super::trading::Stakes;
use crate::cli::{DryRun, Failure, show};
use crate::trader::automatic;
use crate::{Connection, Follow};

struct Desk<'a> {
    tool: &'a Tool,
    once: &'a Once,
    client: Connection,
    airline: Airline,
    stakes: Stakes,
    airports: Vec<Airport>,
}

pub(super) async fn optimize(tool: &Tool, once: &Once) -> Result<(), Failure> {
    let mut desk = Desk::open(tool, once).await?;
    let plan = |desk: &Desk| desk.stakes.planner(desk.client.state(), desk.airline).substitution(&desk.airports);
    let Some((actions, saving)) = plan(&desk) else {
        let why = match once.trading.min_gain {
            0.0 => "your flights are already in their cheapest order".to_owned(),
            least => format!("no new order saves {least:.2} or more"),
        };
        return tool.globals.print_or(&show::changes(&[], tool.globals.format), &why);
    };
    let words = proposal::of_reorder(desk.client.state(), &actions, saving);
    desk.send(automatic(&actions), &words, |desk| plan(desk).map(|(actions, _)| automatic(&actions))).await?;
    say(format!("the new order saves {saving:.2}"));
    Ok(())
}

pub(super) async fn flex(tool: &Tool, once: &Once) -> Result<(), Failure> {
    let mut desk = Desk::open(tool, once).await?;
    if let Some(airport) = once.airport {
        desk.client.state().board(airport)?.require_trading()?;
    }
    let place = once.airport.map_or("an airport with trading on".to_owned(), |airport| airport.to_string());
    let nothing = || Failure::refused(format!("none of your flights at {place} has costs and is free to move"));
    let plan = |desk: &Desk| desk.stakes.planner(desk.client.state(), desk.airline).flex(&desk.airports);
    let flex = plan(&desk).ok_or_else(nothing)?;
    let words = proposal::of_flex(&flex, desk.stakes.limits);
    if once.trading.dry_run {
        say(format!("would send {words}"));
    }
    desk.send(Body::Flex(flex), &words, |desk| plan(desk).map(Body::Flex)).await
}

impl<'a> Desk<'a> {
    async fn open(tool: &'a Tool, once: &'a Once) -> Result<Desk<'a>, Failure> {
        let stakes = once.trading.read()?;
        let client = tool.connect_to_act(Follow::Board).await?;
        let (state, airline) = (client.state(), own_airline(&client)?);
        let airports = match once.airport {
            Some(airport) => state.board(airport)?.require_live().map(|_| vec![airport])?,
            None => stakes.planner(state, airline).airports(),
        };
        if airports.is_empty() {
            return Err(Failure::refused("no airport has a live program"));
        }
        stakes.warn_of_gaps(state, airline);
        Ok(Desk { tool, once, client, airline, stakes, airports })
    }

    /// An answer takes time, so after a yes the request must still be what `plan` makes.
    async fn send(&mut self, body: Body, words: &str, plan: impl Fn(&Desk) -> Option<Body>) -> Result<(), Failure> {
        if self.once.trading.approve {
            if Answers::listen().approve(words).await != Some(true) {
                return Err(Failure::refused("it was not approved, and nothing was sent"));
            }
            self.client.catch_up().await?;
            if plan(self).as_ref() != Some(&body) {
                return Err(Failure::refused("your flights changed while it waited, and nothing was sent; ask again"));
            }
        }
        self.tool.globals.act(&mut self.client, body, DryRun { dry_run: self.once.trading.dry_run }).await.map(drop)
    }
}
