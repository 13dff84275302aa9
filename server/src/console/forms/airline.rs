//! An airline's forms. The operator may send a departure or a landing too.

use serde::Deserialize;
use slotbook_engine::limits::MAX_LEGS;
use slotbook_engine::{Action, Ask, FlightName, LegRequest, OfferRequest, Refusal, State, require};
use slotbook_proto::wire::movement::{Moment, What};
use slotbook_proto::wire::{self, request::Body};

use super::cells::{self, optional, required, said};
use super::named::Named;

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

impl AirlineForm {
    pub(super) fn command(self, state: &State) -> Result<(String, Body), Refusal> {
        let (named, now) = (|text: String| Named::read("Flight", &text, state), state.now);
        Ok(match self {
            AirlineForm::Earliest { flight, time } => {
                let flight = named(flight)?;
                let time = state.landing_time(flight.name, required("Time", &time, cells::time)?);
                let asks = format!("Report that {flight} can land no earlier than {}", said(time, now));
                (asks, Action::Earliest(flight.name, time).into())
            }
            AirlineForm::Departed { flight, time } => {
                let flight = named(flight)?;
                let time =
                    optional("Time", &time, cells::time)?.map_or(now, |time| state.departed_at(flight.name, time));
                let asks = format!("Report that {flight} departed at {}", said(time, now));
                (asks, movement(flight.name, What::Departed(Moment { time: Some(time.get()) })))
            }
            AirlineForm::Landed { flight, time } => {
                let flight = named(flight)?;
                let time = optional("Time", &time, cells::time)?.map_or(now, |time| state.landed_at(flight.name, time));
                let asks = format!("Report that {flight} landed at {}", said(time, now));
                (asks, movement(flight.name, What::Landed(Moment { time: Some(time.get()) })))
            }
            AirlineForm::Cancel { flight, hold: false } => simple("Cancel", &named(flight)?, Action::Cancel),
            AirlineForm::Cancel { flight, hold: true } => simple("Cancel and hold", &named(flight)?, Action::Hold),
            AirlineForm::Release { flight } => simple("Stop holding the slot of", &named(flight)?, Action::Release),
            AirlineForm::Reinstate { flight } => simple("Reinstate", &named(flight)?, Action::Reinstate),
            AirlineForm::Resume { flight } => {
                let flight = named(flight)?;
                let asks = format!("Hand {flight} back to your agent and to clearing rounds");
                (asks, Body::Resume(wire::Resume { flights: vec![flight.name.to_string()] }))
            }
            AirlineForm::Swap { flight: one, other, knock_on } => {
                let (one, other) = (named(one)?, Named::read("With", &other, state)?);
                let update = wire::Update { keep_turns: !knock_on, ..[Action::Swap(one.name, other.name)][..].into() };
                (format!("Swap the slots of {one} and {other}"), Body::Update(update))
            }
            AirlineForm::Offer { legs, until, group } => offer(&legs, &until, group, state)?,
            AirlineForm::Withdraw { offer } => {
                let which = Some(wire::withdraw::Which::Offer(offer));
                (format!("Withdraw offer {offer}"), Body::Withdraw(wire::Withdraw { which }))
            }
        })
    }
}

fn simple(verb: &str, flight: &Named, action: fn(FlightName) -> Action) -> (String, Body) {
    (format!("{verb} {flight}"), action(flight.name).into())
}

fn movement(flight: FlightName, what: What) -> Body {
    Body::Movement(wire::Movement { flight: flight.to_string(), what: Some(what) })
}

fn offer(legs: &[LegForm], until: &str, group: String, state: &State) -> Result<(String, Body), Refusal> {
    require!(legs.len() <= MAX_LEGS, Limit, "an offer has at most {MAX_LEGS} legs");
    let (in_words, legs): (Vec<_>, Vec<_>) = legs.iter().map(|leg| leg.request(state)).collect::<Result<_, _>>()?;
    let until = optional("Stands until", until, cells::time)?;
    let until = until.map(|until| state.offer_end(legs.iter().map(|leg| leg.flight), until));
    let when = until.map_or("Now or never".to_owned(), |until| format!("Until {}", said(until, state.now)));
    let asks = format!("{when}, all or nothing: {}", in_words.join("; "));
    Ok((asks, OfferRequest { legs, until, group: group.trim().to_owned() }.into()))
}

impl LegForm {
    /// With the same in words.
    fn request(&self, state: &State) -> Result<(String, LegRequest), Refusal> {
        let flight = Named::read("Flight", &self.flight, state)?;
        let time = |label: &str, text| required(&format!("{label} ({})", flight.name.call_sign), text, cells::time);
        let ask = if self.cancel {
            Ask::Cancel
        } else {
            Ask::Land(state.landing_window(flight.name, time("From", &self.from)?, time("To", &self.to)?))
        };
        let in_words = match ask {
            Ask::Cancel => format!("cancel {flight}"),
            Ask::Land(window) if window.from == window.to => format!("land {flight} at {}", said(window.to, state.now)),
            Ask::Land(window) => {
                format!("land {flight} from {} to {}", said(window.from, state.now), said(window.to, window.from))
            }
        };
        Ok((in_words, LegRequest { flight: flight.name, ask, if_at: None, if_cancelled: false }))
    }
}
