//! The operator's forms.

use serde::Deserialize;
use slotbook_engine::{Airport, Refusal, State, Stop, refusal, require};
use slotbook_proto::wire::{self, end::What, request::Body, stop::Replacing};

use super::cells::{self, list, number, optional, required, said, texts};
use super::named::Named;
use super::program::{ProgramForm, RemarksForm, ScopeForm, coverage};
use super::settings::{SettingsForm, Touched};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum OperatorForm {
    Issue { program: ProgramForm, reserve: String, settings: SettingsForm },
    Revise { program: ProgramForm },
    Configure { airport: String, settings: SettingsForm },
    Shift { airport: String, minutes: String },
    Stop { airport: String, stop: StopForm },
    Lift { airport: String, stop: StopNamed, comment: String },
    Compress { airport: String },
    Clear { airports: String },
    Purge { airport: String, comment: String },
    Cancel { flight: String },
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct StopForm {
    /// Unset for a new stop, which stands beside those in force. Otherwise an empty field changes nothing.
    changing: Option<StopNamed>,
    until: String,
    scope: ScopeForm,
    remarks: RemarksForm,
}

/// A stop as the page saw it. Its number alone may since have gone to another.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct StopNamed {
    number: u32,
    scope: String,
}

impl OperatorForm {
    pub(super) fn command(self, state: &State) -> Result<(String, Body), Refusal> {
        let read = |text: String| required("Airport", &text, cells::airport);
        Ok(match self {
            OperatorForm::Issue { program, reserve, settings } => {
                let ((asks, issue), Touched { settings, rounds, mut in_words }) =
                    (program.issue(state)?, settings.read()?);
                let reserve = optional("Reserve", &reserve, number)?;
                in_words.extend(reserve.map(|slots| format!("{slots} an hour kept for pop-ups")));
                let asks = if in_words.is_empty() { asks } else { format!("{asks}; with {}", in_words.join(", ")) };
                (asks, Body::Issue(wire::Issue { reserve: reserve.unwrap_or(0), settings, rounds, ..issue }))
            }
            OperatorForm::Revise { program } => program.revise(state)?,
            OperatorForm::Configure { airport, settings } => {
                let (airport, Touched { settings, rounds, in_words }) = (read(airport)?.to_string(), settings.read()?);
                require!(!in_words.is_empty(), Invalid, "no setting has been changed");
                let asks = format!("At {airport}, set {}", in_words.join(", "));
                (asks, Body::Configure(wire::Configure { airport, settings, rounds }))
            }
            OperatorForm::Shift { airport, minutes } => {
                let (airport, minutes) = (read(airport)?.to_string(), required("Minutes", &minutes, number)?);
                (
                    format!("Shift the program at {airport} by {minutes:+} min"),
                    Body::Shift(wire::Shift { airport, minutes }),
                )
            }
            OperatorForm::Stop { airport, stop } => stop.command(read(airport)?, state)?,
            OperatorForm::Lift { airport, stop, comment } => {
                let airport = read(airport)?;
                let stop = stop.find(airport, state)?;
                (format!("Lift the stop at {airport} for {stop}"), end(airport, What::Stop(stop.number), &comment))
            }
            OperatorForm::Compress { airport } => {
                let airport = read(airport)?.to_string();
                (format!("Run Compression at {airport}"), Body::Compress(airport))
            }
            OperatorForm::Clear { airports } => {
                let airports = texts(&list("Airports", &airports, cells::airport)?);
                let places =
                    if airports.is_empty() { "every airport that trades".to_owned() } else { airports.join(", ") };
                (format!("Run a clearing round at {places}"), Body::ClearAirports(wire::ClearAirports { airports }))
            }
            OperatorForm::Purge { airport, comment } => {
                let airport = read(airport)?;
                let asks = format!("End all control at {airport}, and release every flight that has not departed");
                (asks, end(airport, What::Purge(wire::Empty {}), &comment))
            }
            OperatorForm::Cancel { flight: name } => {
                let flight = Named::read("Flight", &name, state)?;
                (format!("Cancel {flight} for its airline"), Body::CancelFlight(flight.name.to_string()))
            }
        })
    }
}

fn end(airport: Airport, what: What, comment: &str) -> Body {
    Body::End(wire::End { airport: airport.to_string(), what: Some(what), comment: comment.trim().to_owned() })
}

impl StopNamed {
    fn find<'a>(&self, airport: Airport, state: &'a State) -> Result<&'a Stop, Refusal> {
        let is_named = |stop: &&Stop| stop.number == self.number && stop.scope.to_string() == self.scope;
        let gone = || refusal!(Stale, "{airport} no longer has stop {}, for flights from {}", self.number, self.scope);
        state.board(airport)?.stops().iter().find(is_named).ok_or_else(gone)
    }
}

impl StopForm {
    fn command(&self, airport: Airport, state: &State) -> Result<(String, Body), Refusal> {
        let old = self.changing.as_ref().map(|named| named.find(airport, state)).transpose()?;
        let until = match old {
            Some(old) if self.until.trim().is_empty() => old.terms.until,
            _ => required("Until", &self.until, cells::time)?.end_of_stop(old, state.now),
        };
        let scope = self.scope.read(state)?.or(old.map(|old| (*old.scope).clone())).unwrap_or_default();
        let asks = format!("Stop flights to {airport} from {scope} until {}", said(until, state.now));
        let stop = wire::Stop {
            airport: airport.to_string(),
            until: until.get(),
            remarks: self.remarks.message(&old.map(|old| old.terms.remarks.clone()).unwrap_or_default()),
            coverage: coverage(Some(&scope)),
            replacing: Some(old.map_or(Replacing::Nothing(wire::Empty {}), |old| Replacing::Number(old.number))),
            ..Default::default()
        };
        Ok((asks, Body::GroundStop(stop)))
    }
}
