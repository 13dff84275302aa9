//! From a program's terms to a request. Issuing, revising and modelling all go this way, so they cannot differ.

use clap::Args;
use slotbook_client::cli::{airport, placed};
use slotbook_engine::{Airport, FlightName, Minute, Rates, State, When};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::say;

use super::settings::Settings;
use crate::admin::{end_of_period, texts, warn_of_unknown_origins};

#[derive(Args)]
pub(crate) struct Exemptions {
    /// These flights keep their times
    #[arg(long, alias = "exempt-flights", value_name = "FLIGHTS", value_delimiter = ',')]
    exempt_flight: Vec<FlightName>,
    /// Flights from these airports keep their times
    #[arg(long, alias = "exempt-origins", value_name = "AIRPORTS", value_delimiter = ',', value_parser = airport)]
    exempt_origin: Vec<Airport>,
    /// Flights with at least this block time keep their times
    #[arg(long, value_name = "MINUTES")]
    exempt_block: Option<u32>,
}

impl Exemptions {
    pub(super) fn message(&self, state: &State, airport: Airport) -> Option<wire::Exemptions> {
        warn_of_unknown_origins(state, airport, &self.exempt_origin);
        let (flights, origins) = (texts(&self.exempt_flight), texts(&self.exempt_origin));
        Some(wire::Exemptions { flights, origins, block: self.exempt_block })
    }
}

/// What only a new program takes.
#[derive(Args)]
pub(crate) struct Opening {
    /// Keep the last N slots of each hour for pop-ups
    #[arg(long, value_name = "N", default_value = "0")]
    reserve: u32,
    /// Compress as soon as a slot opens
    #[arg(long)]
    adaptive: bool,
    #[command(flatten)]
    settings: Settings,
}

impl Opening {
    pub(super) fn note_that_a_revision_ignores_it(&self) {
        let has_settings = self.settings.message(None) != Some(Default::default()) || self.settings.rounds().is_some();
        if self.reserve > 0 || self.adaptive || has_settings {
            say("note: a revision keeps the program's reserve and settings; `program set` changes the settings");
        }
    }
}

#[derive(Clone)]
pub(super) struct Terms {
    pub airport: Airport,
    pub coverage: Option<wire::Coverage>,
    pub exemptions: Option<wire::Exemptions>,
    pub remarks: Option<wire::Remarks>,
}

/// When a new program runs.
#[derive(Clone, Copy)]
pub(super) struct Period {
    pub start: Minute,
    pub end: Minute,
}

impl Period {
    pub(super) fn typed(start: When, end: When, now: Minute) -> Period {
        let start = start.near(now);
        Period { start, end: end_of_period(end, start, now) }
    }
}

/// The times in a revision.
#[derive(Clone, Copy)]
pub(super) struct NewTimes {
    pub rates_from: Option<Minute>,
    pub end: Option<Minute>,
}

impl NewTimes {
    pub(super) fn typed(rates_from: Option<When>, end: Option<When>, state: &State, airport: Airport) -> NewTimes {
        NewTimes {
            end: end.map(|end| placed(end, state.revised_end(airport, end), state.now)),
            rates_from: rates_from.map(|from| placed(from, state.revised_from(airport, from), state.now)),
        }
    }
}

impl Terms {
    pub(super) fn issue(self, period: Period, rates: &Rates, opening: &Opening) -> Body {
        Body::Issue(wire::Issue {
            airport: self.airport.to_string(),
            start: period.start.get(),
            end: period.end.get(),
            rates: rates.into(),
            reserve: opening.reserve,
            settings: opening.settings.message(Some(opening.adaptive)),
            rounds: opening.settings.rounds(),
            exemptions: self.exemptions,
            remarks: self.remarks,
            coverage: self.coverage,
        })
    }

    pub(super) fn revise(self, times: NewTimes, rates: Option<&Rates>) -> Body {
        Body::Revise(wire::Revise {
            airport: self.airport.to_string(),
            end: times.end.map(Minute::get),
            rates: rates.map(Vec::from).unwrap_or_default(),
            rates_from: times.rates_from.map(Minute::get),
            exemptions: self.exemptions,
            remarks: self.remarks,
            coverage: self.coverage,
        })
    }
}
