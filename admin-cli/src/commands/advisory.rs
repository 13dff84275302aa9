//! Advisories at the desk: taking terms from one, and the one that a command would lead to.

use std::path::PathBuf;

use clap::Args;
use slotbook_client::Connection;
use slotbook_client::cli::{Failure, advisory, noticed, say_notes};
use slotbook_engine::limits::DAY;
use slotbook_engine::{Airport, Board, Decision, Minute, State};
use slotbook_formats::{Bulletin, Occasion, read_advisory};
use slotbook_proto::wire::request::Body;
use slotbook_terminal::say;

use crate::admin::Admin;

#[derive(Args)]
pub(crate) struct FromAdvisory {
    /// Take the terms from this advisory; - for standard input
    #[arg(long, value_name = "FILE")]
    from_advisory: Option<PathBuf>,
    /// Move the advisory by whole days to the server's clock, as for a drill
    #[arg(long, requires = "from_advisory")]
    as_today: bool,
}

impl FromAdvisory {
    /// `named` is the airport on the command line, if there is one.
    pub(crate) fn read(&self, named: Option<Airport>, now: Minute) -> Result<Option<Bulletin>, Failure> {
        let Some(path) = &self.from_advisory else { return Ok(None) };
        let bulletin = noticed(read_advisory(path)?);
        if let Some(named) = named.filter(|&named| named != bulletin.airport) {
            return Err(Failure::usage(format!("the advisory is for {}, not {named}", bulletin.airport)));
        }
        if self.as_today {
            let moved = bulletin.moved_to(now);
            say(format!("note: the advisory is taken as one of {}", moved.time));
            return Ok(Some(moved));
        }
        if (bulletin.time - now).abs() > DAY {
            say(format!("warning: the advisory is of {}, and it is {now}; --as-today would move it", bulletin.time));
        }
        Ok(Some(bulletin))
    }
}

/// What the server would decide, worked out on the mirror.
pub(crate) fn try_out(body: &Body, state: &State) -> Result<Decision, Failure> {
    let order = slotbook_proto::operator_order(body)?.ok_or_else(|| Failure::usage("that cannot be tried out"))?;
    Ok(order.decide(state, state.now)?)
}

impl Admin {
    pub(crate) async fn propose(
        &self,
        connection: &mut Connection,
        airport: Airport,
        body: &Body,
    ) -> Result<(), Failure> {
        let number = connection.advisories(airport, false).await?.next_number;
        let state = connection.state();
        let decision = try_out(body, state)?;
        let before = state.board(airport).cloned().unwrap_or_else(|_| Board::new(airport));
        let proposal = Occasion::new(&before, decision.state.board(airport)?, state.now, &[]).proposal(number);
        advisory::print_proposed(
            &proposal.ok_or_else(|| Failure::refused("there is no program to propose"))?,
            self.globals.format,
        )?;
        say_notes(&decision.notes);
        Ok(())
    }
}
