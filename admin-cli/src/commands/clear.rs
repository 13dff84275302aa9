//! `clear`: a round by the server's solver, or by a plan of the operator's own.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use slotbook_client::Follow;
use slotbook_client::cli::{DryRun, Failure, airport, noticed};
use slotbook_engine::{Airport, FlightName, SlotName, State};
use slotbook_formats::Reading;
use slotbook_proto::wire::{self, request::Body};

use crate::admin::{Admin, texts};

#[derive(Args)]
pub(crate) struct Clear {
    /// Several airports are cleared together, as one entry
    #[arg(value_parser = airport, value_name = "AIRPORT", required_unless_present = "all")]
    airports: Vec<Airport>,
    /// Every airport that has a live program with trading on
    #[arg(long, conflicts_with = "airports")]
    all: bool,
    /// Make these moves in place of the solver's, if they keep every promise: flight,slot. See `offers --full`
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    #[command(flatten)]
    dry: DryRun,
    #[command(flatten)]
    reading: Reading,
}

impl Admin {
    pub(crate) async fn clear(&self, Clear { airports, all, plan, dry, reading }: Clear) -> Result<(), Failure> {
        let mut client = self.connect(if all || plan.is_some() { Follow::Board } else { Follow::Nothing }).await?;
        let rounds = match plan {
            Some(path) => vec![by_plan(&airports, &noticed(reading.plan(&path, client.state())?))],
            None if all => everywhere(client.state()),
            None => vec![by_solver(&airports)],
        };
        for round in rounds {
            self.globals.act(&mut client, round, dry).await?;
        }
        Ok(())
    }
}

/// One round; or, since a round has one rule, one for each where the airports differ.
fn everywhere(state: &State) -> Vec<Body> {
    let mut by_rule = BTreeMap::<_, Vec<_>>::new();
    for board in state.boards().filter(|board| board.require_trading().is_ok()) {
        by_rule.entry(board.round_settings().clearing).or_default().push(board.airport());
    }
    if by_rule.len() > 1 {
        by_rule.values().map(|airports| by_solver(airports)).collect()
    } else {
        vec![by_solver(&[])]
    }
}

/// A round at these airports, or with none at all of them. For one it is a request that any server knows.
pub(crate) fn by_solver(airports: &[Airport]) -> Body {
    match airports {
        [only] => Body::Clear(only.to_string()),
        _ => Body::ClearAirports(wire::ClearAirports { airports: texts(airports) }),
    }
}

pub(crate) fn by_plan(airports: &[Airport], places: &[(FlightName, SlotName)]) -> Body {
    let place = |(flight, slot): &(FlightName, SlotName)| wire::PlannedSlot {
        flight: flight.to_string(),
        slot: slot.to_string(),
    };
    Body::ClearByPlan(wire::ClearByPlan { airports: texts(airports), places: places.iter().map(place).collect() })
}
