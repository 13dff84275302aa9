//! What a server can do beyond the first release. It lists these in its welcome, since an older one would skip a new
//! field of a request in silence.

use crate::wire::request::Body;
use crate::wire::{Configure, FlexRequest, Issue, Revise};

/// Turns, and offers and rounds across airports.
pub const AIRCRAFT: &str = "aircraft";
/// A load that amends known flights.
pub const AMEND: &str = "amend";
/// The query of a cluster's servers.
pub const CLUSTER: &str = "cluster";
/// Scopes, several stops, rates from any minute, shifts, the log, and the list of programs and stops.
pub const DESK: &str = "desk";
/// Queries of advisories and past boards.
pub const HISTORY: &str = "history";
/// Priced rounds, guardrails, moves by hand, and each request in its entry.
pub const MARKET: &str = "market";
/// Reported departures and landings, and the operator's cancellation.
pub const MOVEMENTS: &str = "movements";
/// A round whose moves the operator brings.
pub const PLANS: &str = "plans";
/// The operator's withdrawal of an airline's offers.
pub const WITHDRAW_ALL: &str = "withdraw-all";

/// Those of this version.
pub const ALL: &[&str] = &[AIRCRAFT, AMEND, CLUSTER, DESK, HISTORY, MARKET, MOVEMENTS, PLANS, WITHDRAW_ALL];

/// The feature without which a server would not do what a request says.
pub fn needed_for(body: &Body) -> Option<&'static str> {
    match body {
        Body::Issue(Issue { coverage: Some(_), .. }) | Body::Revise(Revise { coverage: Some(_), .. }) => Some(DESK),
        Body::GroundStop(stop) if stop.coverage.is_some() || stop.replacing.is_some() => Some(DESK),
        Body::Shift(_) | Body::End(_) | Body::Log(_) | Body::Measures(_) => Some(DESK),
        Body::Flex(flex) if has_limits(flex) => Some(MARKET),
        Body::Issue(Issue { rounds: Some(_), .. }) | Body::Configure(Configure { rounds: Some(_), .. }) => Some(MARKET),
        Body::Resume(_) => Some(MARKET),
        Body::Load(load) if load.rotations.is_some() => Some(AIRCRAFT),
        Body::Flex(flex) if flex.airport.is_empty() || !flex.connections.is_empty() => Some(AIRCRAFT),
        Body::Follows(_) | Body::ClearAirports(_) => Some(AIRCRAFT),
        Body::Load(load) if load.amend => Some(AMEND),
        Body::Advisories(_) | Body::Board(_) => Some(HISTORY),
        Body::Movement(_) | Body::CancelFlight(_) => Some(MOVEMENTS),
        Body::Cluster(_) => Some(CLUSTER),
        Body::ClearByPlan(_) => Some(PLANS),
        Body::WithdrawAll(_) => Some(WITHDRAW_ALL),
        _ => None,
    }
}

/// Guardrails of 0 only keep the flights that were moved by hand, and a server without the feature knows of none.
fn has_limits(flex: &FlexRequest) -> bool {
    !flex.deadlines.is_empty() || flex.guardrails.is_some_and(|guardrails| guardrails != Default::default())
}
