//! From requests to the engine's commands. Whatever a stranger sends is checked here or in the engine.

use slotbook_engine::{
    Action, AirlineCommand, Ask, Curve, Exemptions, FlightName, Issue, LegRequest, OfferId, OfferRequest,
    OperatorCommand, Plan, PreferenceChange, Rates, Refusal, Revision, Scheduled, SettingsChange, Withdrawal,
};

use crate::pb::request::Body;
use crate::pb::{self, action::Act};
use crate::scalars::{all, minute, names, present, remarks};

/// `None` if the body is not an airline's command.
pub fn airline_command(body: &Body) -> Result<Option<AirlineCommand>, Refusal> {
    Ok(Some(match body {
        Body::Update(update) => AirlineCommand::Update(all(&update.actions)?),
        Body::Prefer(pb::Prefer { flight, pinned, bridging, adaptive }) => {
            let flight = (!flight.is_empty()).then(|| flight.parse()).transpose()?;
            AirlineCommand::Prefer(
                flight,
                PreferenceChange { pinned: *pinned, bridging: *bridging, adaptive: *adaptive },
            )
        }
        Body::Offer(offer) => {
            let until = offer.until.map(minute).transpose()?;
            AirlineCommand::Offer(OfferRequest { legs: all(&offer.legs)?, until, group: offer.group.clone() })
        }
        Body::Flex(flex) => {
            AirlineCommand::Flex(flex.airport.parse()?, flex.flights.iter().map(named_curve).collect::<Result<_, _>>()?)
        }
        Body::Withdraw(withdraw) => {
            AirlineCommand::Withdraw(match present(withdraw.which.as_ref(), "what to withdraw")? {
                pb::withdraw::Which::Offer(id) => Withdrawal::One(OfferId(*id)),
                pb::withdraw::Which::Standing(which) => {
                    Withdrawal::Standing(which.airport.parse()?, which.group_prefix.clone())
                }
            })
        }
        _ => return Ok(None),
    }))
}

/// `None` if the body is not one of the operator's commands to the engine. A round comes with an empty plan.
pub fn operator_command(body: &Body) -> Result<Option<OperatorCommand>, Refusal> {
    use OperatorCommand::*;
    Ok(Some(match body {
        Body::SetAirline(set) => SetAirline(set.airline.parse()?, names(&set.operates)?),
        Body::Load(load) => Load(all(&load.flights)?),
        Body::Exempt(exempt) => Exempt(exempt.flight.parse()?, exempt.exempt),
        Body::Issue(issue) => Issue(issue.airport.parse()?, issue.try_into()?),
        Body::Revise(revise) => Revise(revise.airport.parse()?, revise.try_into()?),
        Body::Configure(set) => Configure(set.airport.parse()?, set.settings.unwrap_or_default().into()),
        Body::GroundStop(stop) => Stop {
            airport: stop.airport.parse()?,
            until: minute(stop.until)?,
            origins: names(&stop.origins)?,
            remarks: remarks(&stop.remarks),
        },
        Body::Lift(airport) => Lift(airport.parse()?),
        Body::Purge(airport) => Purge(airport.parse()?),
        Body::Compress(airport) => Compress(airport.parse()?),
        Body::Clear(airport) => Clear(airport.parse()?, Plan::default()),
        Body::SetClock(time) => SetClock(minute(*time)?),
        _ => return Ok(None),
    }))
}

fn named_curve(named: &pb::FlightCurve) -> Result<(FlightName, Curve), Refusal> {
    let name: FlightName = named.flight.parse()?;
    let curve = Curve::try_from(present(named.curve.as_ref(), "a flight's curve")?);
    Ok((name, curve.map_err(|why| Refusal { message: format!("{name}: {why}"), ..why })?))
}

impl TryFrom<&pb::Action> for Action {
    type Error = Refusal;
    fn try_from(action: &pb::Action) -> Result<Action, Refusal> {
        let flight = action.flight.parse()?;
        Ok(match present(action.act.as_ref(), "an action's act")? {
            Act::Cancel(_) => Action::Cancel(flight),
            Act::Hold(_) => Action::Hold(flight),
            Act::Release(_) => Action::Release(flight),
            Act::Reinstate(_) => Action::Reinstate(flight),
            Act::Earliest(time) => Action::Earliest(flight, minute(*time)?),
            Act::Slot(slot) => Action::Move(flight, slot.parse()?),
            Act::Swap(other) => Action::Swap(flight, other.parse()?),
        })
    }
}

impl From<&[Action]> for Body {
    fn from(actions: &[Action]) -> Body {
        let write = |action: &Action| {
            let act = match action {
                Action::Cancel(_) => Act::Cancel(pb::Empty {}),
                Action::Hold(_) => Act::Hold(pb::Empty {}),
                Action::Release(_) => Act::Release(pb::Empty {}),
                Action::Reinstate(_) => Act::Reinstate(pb::Empty {}),
                Action::Earliest(_, time) => Act::Earliest(time.get()),
                Action::Move(_, slot) => Act::Slot(slot.to_string()),
                Action::Swap(_, other) => Act::Swap(other.to_string()),
            };
            pb::Action { flight: action.flight().to_string(), act: Some(act) }
        };
        Body::Update(pb::Update { actions: actions.iter().map(write).collect() })
    }
}

impl From<Action> for Body {
    fn from(action: Action) -> Body {
        Body::from(&[action][..])
    }
}

impl TryFrom<&pb::LegRequest> for LegRequest {
    type Error = Refusal;
    fn try_from(leg: &pb::LegRequest) -> Result<LegRequest, Refusal> {
        let ask = match present(leg.ask.as_ref(), "a leg's ask")? {
            pb::leg_request::Ask::Cancel(_) => Ask::Cancel,
            pb::leg_request::Ask::Land(window) => Ask::Land(window.try_into()?),
        };
        Ok(LegRequest {
            flight: leg.flight.parse()?,
            ask,
            if_at: leg.if_at.map(minute).transpose()?,
            if_cancelled: leg.if_cancelled,
        })
    }
}

impl From<OfferRequest> for Body {
    fn from(offer: OfferRequest) -> Body {
        let write = |leg: &LegRequest| {
            let ask = match leg.ask {
                Ask::Cancel => pb::leg_request::Ask::Cancel(pb::Empty {}),
                Ask::Land(window) => pb::leg_request::Ask::Land(window.into()),
            };
            pb::LegRequest {
                flight: leg.flight.to_string(),
                ask: Some(ask),
                if_at: leg.if_at.map(|time| time.get()),
                if_cancelled: leg.if_cancelled,
            }
        };
        let (legs, until) = (offer.legs.iter().map(write).collect(), offer.until.map(|time| time.get()));
        Body::Offer(pb::OfferRequest { legs, until, group: offer.group })
    }
}

impl TryFrom<&pb::ScheduledFlight> for Scheduled {
    type Error = Refusal;
    fn try_from(row: &pb::ScheduledFlight) -> Result<Scheduled, Refusal> {
        Ok(Scheduled {
            call_sign: row.call_sign.parse()?,
            carrier: row.carrier.parse()?,
            origin: row.origin.parse()?,
            destination: row.destination.parse()?,
            departure: minute(row.departure)?,
            arrival: minute(row.arrival)?,
            cancelled: row.cancelled,
        })
    }
}

impl FromIterator<Scheduled> for Body {
    fn from_iter<I: IntoIterator<Item = Scheduled>>(rows: I) -> Body {
        let write = |row: Scheduled| pb::ScheduledFlight {
            call_sign: row.call_sign.to_string(),
            carrier: row.carrier.to_string(),
            origin: row.origin.to_string(),
            destination: row.destination.to_string(),
            departure: row.departure.get(),
            arrival: row.arrival.get(),
            cancelled: row.cancelled,
        };
        Body::Load(pb::Load { flights: rows.into_iter().map(write).collect() })
    }
}

impl TryFrom<&pb::Issue> for Issue {
    type Error = Refusal;
    fn try_from(issue: &pb::Issue) -> Result<Issue, Refusal> {
        Ok(Issue {
            start: minute(issue.start)?,
            end: minute(issue.end)?,
            rates: Rates::new(issue.rates.iter().copied())?,
            reserve: issue.reserve,
            settings: issue.settings.unwrap_or_default().into(),
            exemptions: exemptions(&issue.exemptions)?,
            remarks: remarks(&issue.remarks),
        })
    }
}

impl TryFrom<&pb::Revise> for Revision {
    type Error = Refusal;
    fn try_from(revise: &pb::Revise) -> Result<Revision, Refusal> {
        Ok(Revision {
            end: revise.end.map(minute).transpose()?,
            rates: (!revise.rates.is_empty()).then(|| Rates::new(revise.rates.iter().copied())).transpose()?,
            from: revise.rates_from.map(minute).transpose()?,
            exemptions: exemptions(&revise.exemptions)?,
            remarks: remarks(&revise.remarks),
        })
    }
}

pub(crate) fn exemptions(message: &Option<pb::Exemptions>) -> Result<Exemptions, Refusal> {
    let Some(message) = message else { return Ok(Exemptions::default()) };
    Ok(Exemptions { flights: names(&message.flights)?, origins: names(&message.origins)?, block: message.block })
}

impl From<pb::Settings> for SettingsChange {
    fn from(settings: pb::Settings) -> SettingsChange {
        let pb::Settings { trading, adaptive, compress_every, clear_every, notice, grace, hold_lapse, popup_limit } =
            settings;
        SettingsChange { trading, adaptive, compress_every, clear_every, notice, grace, hold_lapse, popup_limit }
    }
}
