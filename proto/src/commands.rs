//! From requests to the engine's commands. Whatever a stranger sends is checked here or in the engine.

use slotbook_engine::{
    Action, Airline, AirlineCommand, Ask, Command, Connection, Covering, Curve, FlexTerms, FlightName, Guardrails,
    Issue, LegRequest, Minute, Movement, OfferId, OfferRequest, OperatorCommand, Order, Plan, PreferenceChange, Rates,
    Refusal, Reporter, Revision, Scheduled, SettingsChange, Tail, Withdrawal, refusal,
};

use crate::control::{coverage, ending};
use crate::scalars::{all, duration, exemptions, minute, names, optional, present, remarks};
use crate::wire::request::Body;
use crate::wire::{self, action::Act};

/// `None` if the body is not something that an airline orders.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn airline_order(airline: Airline, body: &Body) -> Result<Option<Order>, Refusal> {
    Ok(match body {
        Body::Movement(movement) => Some(report(Reporter::Airline(airline), movement)?),
        Body::Follows(follows) => {
            let (flight, minutes) = (follows.flight.parse()?, follows.turn);
            Some(match optional(&follows.inbound)? {
                Some(inbound) => Order::Tie { airline, flight, inbound, minutes },
                None if minutes.is_some() => return Err(refusal!(Invalid, "a flight that follows none has no turn")),
                None => Order::Untie(airline, flight),
            })
        }
        Body::Resume(resume) => Some(Order::Resume(airline, names(&resume.flights)?)),
        Body::Update(update) if update.automatic => Some(Order::AutomaticUpdate(airline, all(&update.actions)?)),
        Body::Update(update) if update.keep_turns => Some(Order::UpdateKeepingTurns(airline, all(&update.actions)?)),
        Body::Flex(flex) => {
            let mut terms = FlexTerms::default();
            terms.airport = optional(&flex.airport)?;
            terms.curves = flex.flights.iter().map(named_curve).collect::<Result<_, _>>()?;
            terms.connections = all(&flex.connections)?;
            terms.guardrails = flex.guardrails.as_ref().map(Guardrails::try_from).transpose()?;
            terms.deadlines = flex.deadlines.iter().map(named_deadline).collect::<Result<_, _>>()?;
            Some(Order::Flex(airline, terms))
        }
        _ => airline_command(body)?.map(|command| Command::Airline(airline, command).into()),
    })
}

/// `None` if the body does not ask for a clearing round.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn round(body: &Body) -> Result<Option<Covering>, Refusal> {
    Ok(match body {
        Body::Clear(airport) => Some(Covering::Only([airport.parse()?].into())),
        Body::ClearAirports(clear) => Some(covering(&clear.airports)?),
        _ => None,
    })
}

fn covering(airports: &[String]) -> Result<Covering, Refusal> {
    Ok(if airports.is_empty() { Covering::All } else { Covering::Only(names(airports)?.into_iter().collect()) })
}

/// `None` if the body is not one of the operator's orders to the engine. A [`round`] is none until it is planned.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn operator_order(body: &Body) -> Result<Option<Order>, Refusal> {
    Ok(match body {
        Body::Movement(movement) => Some(report(Reporter::Operator, movement)?),
        Body::CancelFlight(flight) => Some(Order::Cancel(flight.parse()?)),
        Body::WithdrawAll(airline) => Some(Order::WithdrawAll(airline.parse()?)),
        Body::Clear(_) => None,
        Body::ClearByPlan(plan) => {
            let place = |place: &wire::PlannedSlot| Ok((place.flight.parse()?, place.slot.parse()?));
            let places = plan.places.iter().map(place).collect::<Result<_, Refusal>>()?;
            Some(Order::ClearByPlan(covering(&plan.airports)?, places))
        }
        Body::Issue(issue) => {
            let rounds = issue.rounds.unwrap_or_default().into();
            Some(Order::Issue(issue.airport.parse()?, issue.try_into()?, rounds, coverage(&issue.coverage)?))
        }
        Body::Revise(revise) => {
            Some(Order::Revise(revise.airport.parse()?, revise.try_into()?, coverage(&revise.coverage)?))
        }
        Body::Shift(shift) => Some(Order::Shift(shift.airport.parse()?, shift.minutes)),
        Body::GroundStop(stop) => Some(Order::Stop(stop.airport.parse()?, stop.try_into()?)),
        Body::End(end) => Some(Order::End(end.airport.parse()?, ending(end)?, end.comment.clone())),
        Body::Configure(wire::Configure { airport, settings, rounds: Some(rounds) }) => {
            Some(Order::Configure(airport.parse()?, settings.unwrap_or_default().into(), (*rounds).into()))
        }
        Body::Load(wire::Load { flights, rotations: Some(rotations), .. }) => {
            Some(Order::Rotations(flights.iter().map(with_tail).collect::<Result<_, _>>()?, rotations.turn))
        }
        Body::Load(load) if load.amend => Some(Order::Reload(all(&load.flights)?)),
        _ => operator_command(body)?.map(|command| Command::Operator(command).into()),
    })
}

fn with_tail(row: &wire::ScheduledFlight) -> Result<(Scheduled, Option<Tail>), Refusal> {
    Ok((row.try_into()?, optional(&row.tail)?))
}

impl TryFrom<&wire::ConnectionRequest> for Connection<FlightName> {
    type Error = Refusal;
    fn try_from(asked: &wire::ConnectionRequest) -> Result<Connection<FlightName>, Refusal> {
        Ok(Connection::new(asked.from.parse()?, asked.to.parse()?, duration(asked.minutes)?, asked.points))
    }
}

fn report(reporter: Reporter, message: &wire::Movement) -> Result<Order, Refusal> {
    use wire::movement::What;
    let movement = match present(message.what.as_ref(), "what is reported")? {
        What::Departed(at) => Movement::Departed(at.time.map(minute).transpose()?),
        What::Landed(at) => Movement::Landed(at.time.map(minute).transpose()?),
        What::NotDeparted(_) => Movement::NotDeparted,
        What::NotLanded(_) => Movement::NotLanded,
    };
    Ok(Order::Report(reporter, message.flight.parse()?, movement))
}

pub(crate) fn airline_command(body: &Body) -> Result<Option<AirlineCommand>, Refusal> {
    Ok(Some(match body {
        Body::Update(update) => AirlineCommand::Update(all(&update.actions)?),
        Body::Prefer(wire::Prefer { flight, pinned, bridging, adaptive }) => {
            let flight = optional(flight)?;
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
                wire::withdraw::Which::Offer(id) => Withdrawal::One(OfferId(*id)),
                wire::withdraw::Which::Standing(which) => {
                    Withdrawal::Standing(which.airport.parse()?, which.group_prefix.clone())
                }
            })
        }
        _ => return Ok(None),
    }))
}

pub(crate) fn operator_command(body: &Body) -> Result<Option<OperatorCommand>, Refusal> {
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

fn named_curve(named: &wire::FlightCurve) -> Result<(FlightName, Curve), Refusal> {
    let name: FlightName = named.flight.parse()?;
    let curve = Curve::try_from(present(named.curve.as_ref(), "a flight's curve")?);
    Ok((name, curve.map_err(|why| Refusal { message: format!("{name}: {why}"), ..why })?))
}

fn named_deadline(deadline: &wire::Deadline) -> Result<(FlightName, Minute), Refusal> {
    Ok((deadline.flight.parse()?, minute(deadline.latest)?))
}

impl TryFrom<&wire::Action> for Action {
    type Error = Refusal;
    fn try_from(action: &wire::Action) -> Result<Action, Refusal> {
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

impl From<&[Action]> for wire::Update {
    /// One by hand, that keeps turns.
    fn from(actions: &[Action]) -> wire::Update {
        let write = |action: &Action| {
            let act = match action {
                Action::Cancel(_) => Act::Cancel(wire::Empty {}),
                Action::Hold(_) => Act::Hold(wire::Empty {}),
                Action::Release(_) => Act::Release(wire::Empty {}),
                Action::Reinstate(_) => Act::Reinstate(wire::Empty {}),
                Action::Earliest(_, time) => Act::Earliest(time.get()),
                Action::Move(_, slot) => Act::Slot(slot.to_string()),
                Action::Swap(_, other) => Act::Swap(other.to_string()),
            };
            wire::Action { flight: action.flight().to_string(), act: Some(act) }
        };
        wire::Update { actions: actions.iter().map(write).collect(), keep_turns: true, automatic: false }
    }
}

impl From<&[Action]> for Body {
    fn from(actions: &[Action]) -> Body {
        Body::Update(actions.into())
    }
}

impl From<Action> for Body {
    fn from(action: Action) -> Body {
        Body::from(&[action][..])
    }
}

impl TryFrom<&wire::LegRequest> for LegRequest {
    type Error = Refusal;
    fn try_from(leg: &wire::LegRequest) -> Result<LegRequest, Refusal> {
        let ask = match present(leg.ask.as_ref(), "a leg's ask")? {
            wire::leg_request::Ask::Cancel(_) => Ask::Cancel,
            wire::leg_request::Ask::Land(window) => Ask::Land(window.try_into()?),
        };
        Ok(LegRequest {
            flight: leg.flight.parse()?,
            ask,
            if_at: leg.if_at.map(minute).transpose()?,
            if_cancelled: leg.if_cancelled,
        })
    }
}

impl From<OfferRequest> for wire::OfferRequest {
    fn from(offer: OfferRequest) -> wire::OfferRequest {
        let write = |leg: &LegRequest| {
            let ask = match leg.ask {
                Ask::Cancel => wire::leg_request::Ask::Cancel(wire::Empty {}),
                Ask::Land(window) => wire::leg_request::Ask::Land(window.into()),
            };
            wire::LegRequest {
                flight: leg.flight.to_string(),
                ask: Some(ask),
                if_at: leg.if_at.map(|time| time.get()),
                if_cancelled: leg.if_cancelled,
            }
        };
        let (legs, until) = (offer.legs.iter().map(write).collect(), offer.until.map(|time| time.get()));
        wire::OfferRequest { legs, until, group: offer.group }
    }
}

impl From<OfferRequest> for Body {
    fn from(offer: OfferRequest) -> Body {
        Body::Offer(offer.into())
    }
}

impl TryFrom<&wire::ScheduledFlight> for Scheduled {
    type Error = Refusal;
    fn try_from(row: &wire::ScheduledFlight) -> Result<Scheduled, Refusal> {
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

impl From<Scheduled> for wire::ScheduledFlight {
    fn from(row: Scheduled) -> wire::ScheduledFlight {
        wire::ScheduledFlight {
            call_sign: row.call_sign.to_string(),
            carrier: row.carrier.to_string(),
            origin: row.origin.to_string(),
            destination: row.destination.to_string(),
            departure: row.departure.get(),
            arrival: row.arrival.get(),
            cancelled: row.cancelled,
            tail: String::new(),
        }
    }
}

impl FromIterator<Scheduled> for Body {
    /// A load that does not amend.
    fn from_iter<I: IntoIterator<Item = Scheduled>>(rows: I) -> Body {
        Body::Load(wire::Load { flights: rows.into_iter().map(Into::into).collect(), ..Default::default() })
    }
}

impl TryFrom<&wire::Issue> for Issue {
    type Error = Refusal;
    fn try_from(issue: &wire::Issue) -> Result<Issue, Refusal> {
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

impl TryFrom<&wire::Revise> for Revision {
    type Error = Refusal;
    fn try_from(revise: &wire::Revise) -> Result<Revision, Refusal> {
        Ok(Revision {
            end: revise.end.map(minute).transpose()?,
            rates: (!revise.rates.is_empty()).then(|| Rates::new(revise.rates.iter().copied())).transpose()?,
            from: revise.rates_from.map(minute).transpose()?,
            exemptions: exemptions(&revise.exemptions)?,
            remarks: remarks(&revise.remarks),
        })
    }
}

impl From<wire::Settings> for SettingsChange {
    fn from(settings: wire::Settings) -> SettingsChange {
        let wire::Settings { trading, adaptive, compress_every, clear_every, notice, grace, hold_lapse, popup_limit } =
            settings;
        SettingsChange { trading, adaptive, compress_every, clear_every, notice, grace, hold_lapse, popup_limit }
    }
}
