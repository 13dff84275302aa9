//! From a form, as it was typed, to a request of the contract. Who may send that is for the gateway to say.

mod airline;
mod cells;
pub(crate) mod model;
mod named;
mod operator;
mod program;
mod settings;

use serde::Deserialize;
use slotbook_engine::{Refusal, State};
use slotbook_proto::wire::{self, request::Body};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Form {
    action: Action,
    /// The operator's, for the log.
    reason: String,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
enum Action {
    Airline(airline::AirlineForm),
    Operator(Box<operator::OperatorForm>),
}

impl Form {
    /// With a sentence that says what it asks for, in which every time is placed.
    pub(crate) fn request(self, state: &State) -> Result<(String, wire::Request), Refusal> {
        let (asks, body): (String, Body) = match self.action {
            Action::Airline(form) => form.command(state)?,
            Action::Operator(form) => form.command(state)?,
        };
        Ok((asks, wire::Request { reason: self.reason.trim().to_owned(), body: Some(body), ..Default::default() }))
    }
}
