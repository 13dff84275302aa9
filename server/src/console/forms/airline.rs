//! An airline's forms. The operator may send a departure or a landing too.

use serde::Deserialize;
use slotbook_engine::limits::MAX_LEGS;
use slotbook_engine::{Action, Ask, FlightName, LegRequest, OfferRequest, Refusal, State, require};
use slotbook_proto::wire::movement::{Moment, What};
use slotbook_proto::wire::{self, request::Body};

use super::cells::{self, optional, parsed, required, said};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum AirlineForm {
    Earliest { flight: String, time: String },
    Departed { flight: String, time: String },
    Landed { flight: String, time: String },
    Cancel { flight: String, hold: bool },
    Release { flight: String },
    Reinstate { flight: String },
    Resume { flight: String },
    Swap { flight: String, other: String, knock_on: bool },
    Offer { legs: Vec<LegForm>, until: String, group: String },
    Withdraw { offer: u64 },
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct LegForm {
    flight: String,
    cancel: bool,
    from: String,
    to: String,
}

/// Its full name, so that a confirmation means the flight that the dry run did.
pub(super) fn flight(label: &str, text: &str, state: &State) -> Result<FlightName, Refusal> {
    let (airport, id) = state.find(required(label, &text.replace(' ', ""), parsed)?)?;
    Ok(state.board(airport)?.flight(id).name())
}

impl AirlineForm {
    pub(super) fn command(self, state: &State) -> Result<(String, Body), Refusal> {
        let (named, now) = (|text: String| flight("Flight", &text, state), state.now);
        Ok(match self {
            AirlineForm::Earliest { flight, time } => {
                let flight = named(flight)?;
                let time = state.landing_time(flight, required("Time", &time, cells::time)?);
                let asks = format!("Report that {} can land no earlier than {}", flight.call_sign, said(time, now));
                (asks, Action::Earliest(flight, time).into())
            }
            AirlineForm::Departed { flight, time } => {
                let flight = named(flight)?;
                let time = optional("Time", &time, cells::time)?.map_or(now, |time| state.departed_at(flight, time));
                let asks = format!("Report that {} departed at {}", flight.call_sign, said(time, now));
                (asks, movement(flight, What::Departed(Moment { time: Some(time.get()) })))
            }
            AirlineForm::Landed { flight, time } => {
                let flight = named(flight)?;
                let time = optional("Time", &time, cells::time)?.map_or(now, |time| state.landed_at(flight, time));
                let asks = format!("Report that {} landed at {}", flight.call_sign, said(time, now));
                (asks, movement(flight, What::Landed(Moment { time: Some(time.get()) })))
            }
            AirlineForm::Cancel { flight, hold: false } => simple("Cancel", named(flight)?, Action::Cancel),
            AirlineForm::Cancel { flight, hold: true } => simple("Cancel and hold", named(flight)?, Action::Hold),
            AirlineForm::Release { flight } => simple("Stop holding the slot of", named(flight)?, Action::Release),
            AirlineForm::Reinstate { flight } => simple("Reinstate", named(flight)?, Action::Reinstate),
            AirlineForm::Resume { flight } => {
                let flight = named(flight)?;
                let asks = format!("Hand {} back to your agent and to clearing rounds", flight.call_sign);
                (asks, Body::Resume(wire::Resume { flights: vec![flight.to_string()] }))
            }
            AirlineForm::Swap { flight: one, other, knock_on } => {
                let (one, other) = (named(one)?, flight("With", &other, state)?);
                let update = wire::Update { keep_turns: !knock_on, ..[Action::Swap(one, other)][..].into() };
                (format!("Swap the slots of {} and {}", one.call_sign, other.call_sign), Body::Update(update))
            }
            AirlineForm::Offer { legs, until, group } => offer(&legs, &until, group, state)?,
            AirlineForm::Withdraw { offer } => {
                let which = Some(wire::withdraw::Which::Offer(offer));
                (format!("Withdraw offer {offer}"), Body::Withdraw(wire::Withdraw { which }))
            }
        })
    }
}

fn simple(verb: &str, flight: FlightName, action: fn(FlightName) -> Action) -> (String, Body) {
    (format!("{verb} {}", flight.call_sign), action(flight).into())
}

fn movement(flight: FlightName, what: What) -> Body {
    Body::Movement(wire::Movement { flight: flight.to_string(), what: Some(what) })
}

fn offer(legs: &[LegForm], until: &str, group: String, state: &State) -> Result<(String, Body), Refusal> {
    require!(legs.len() <= MAX_LEGS, Limit, "an offer has at most {MAX_LEGS} legs");
    let legs = legs.iter().map(|leg| leg.request(state)).collect::<Result<Vec<_>, _>>()?;
    let until = optional("Stands until", until, cells::time)?;
    let until = until.map(|until| state.offer_end(legs.iter().map(|leg| leg.flight), until));
    let in_words = |leg: &LegRequest| match leg.ask {
        Ask::Cancel => format!("cancel {}", leg.flight.call_sign),
        Ask::Land(window) if window.from == window.to => {
            format!("land {} at {}", leg.flight.call_sign, said(window.to, state.now))
        }
        Ask::Land(window) => {
            let (from, to) = (said(window.from, state.now), said(window.to, window.from));
            format!("land {} from {from} to {to}", leg.flight.call_sign)
        }
    };
    let when = until.map_or("Now or never".to_owned(), |until| format!("Until {}", said(until, state.now)));
    let asks = format!("{when}, all or nothing: {}", Vec::from_iter(legs.iter().map(in_words)).join("; "));
    Ok((asks, OfferRequest { legs, until, group: group.trim().to_owned() }.into()))
}

impl LegForm {
    fn request(&self, state: &State) -> Result<LegRequest, Refusal> {
        let flight = flight("Flight", &self.flight, state)?;
        let time = |label: &str, text| required(&format!("{label} ({})", flight.call_sign), text, cells::time);
        let ask = if self.cancel {
            Ask::Cancel
        } else {
            Ask::Land(state.landing_window(flight, time("From", &self.from)?, time("To", &self.to)?))
        };
        Ok(LegRequest { flight, ask, if_at: None, if_cancelled: false })
    }
}
