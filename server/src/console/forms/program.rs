//! A program's terms. Issuing, revising and modelling all read them here, so they cannot differ.

use serde::Deserialize;
use slotbook_engine::{Airport, FlightName, Minute, Rates, Refusal, Remarks, Scope, State, refusal, require};
use slotbook_proto::wire::{self, request::Body};

use super::cells::{self, list, number, optional, parsed, required, said, texts};

#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ProgramForm {
    pub airport: String,
    /// For a revision, when the new rates begin.
    start: String,
    end: String,
    pub rates: String,
    pub scope: ScopeForm,
    exempt_flights: String,
    exempt_origins: String,
    exempt_block: String,
    remarks: RemarksForm,
}

/// With both empty, the scope stays as it is; a new one takes in every origin.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ScopeForm {
    /// Nautical miles, or `all`.
    pub distance: String,
    origins: String,
}

#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct RemarksForm {
    condition: String,
    comment: String,
}

impl ScopeForm {
    pub(super) fn read(&self, state: &State) -> Result<Option<Scope>, Refusal> {
        let mut scope = Scope::of_origins(origins("Origins", &self.origins, state)?);
        if self.distance.trim().eq_ignore_ascii_case("all") {
            require!(
                scope.origins.is_empty(),
                Invalid,
                "a distance of all takes in every origin, so leave Origins empty"
            );
            return Ok(Some(scope));
        }
        scope.distance = optional("Distance", &self.distance, number)?;
        Ok(Some(scope).filter(|scope| !scope.is_everywhere()))
    }
}

/// A mistyped one would otherwise pass in silence.
fn origins(label: &str, text: &str, state: &State) -> Result<Vec<Airport>, Refusal> {
    let origins = list(label, text, cells::airport)?;
    match origins.iter().find(|&&origin| !state.knows_origin(origin)) {
        Some(unknown) => Err(refusal!(NotFound, "{label}: no airport {unknown} is known")),
        None => Ok(origins),
    }
}

pub(super) fn coverage(scope: Option<&Scope>) -> Option<wire::Coverage> {
    scope.map(|scope| wire::Coverage { scope: Some(scope.into()), ..Default::default() })
}

impl RemarksForm {
    /// An empty field keeps what is there.
    pub(super) fn message(&self, present: &Remarks) -> Option<wire::Remarks> {
        let text = |typed: &str, present: &str| if typed.trim().is_empty() { present } else { typed.trim() }.to_owned();
        Some(wire::Remarks {
            condition: text(&self.condition, &present.condition),
            comment: text(&self.comment, &present.comment),
        })
    }
}

impl ProgramForm {
    pub(super) fn issue(&self, state: &State) -> Result<(String, wire::Issue), Refusal> {
        let (airport, now) = (required("Airport", &self.airport, cells::airport)?, state.now);
        // The terminal only warns of this, but from a form it is far more likely to be a slip.
        state.board(airport)?;
        let start = required("Start", &self.start, cells::time)?.near(now);
        let end = required("End", &self.end, cells::time)?.end_of_new_period(start, now);
        let (rates, scope): (Rates, _) = (required("Rates", &self.rates, parsed)?, self.scope.read(state)?);
        let exemptions = self.exemptions(state)?;
        let asks = format!(
            "Issue a program at {airport} from {} to {}, at {rates} landings an hour, for flights from {}{}",
            said(start, now),
            said(end, start),
            scope.clone().unwrap_or_default(),
            exempting(&exemptions).unwrap_or_default()
        );
        let issue = wire::Issue {
            airport: airport.to_string(),
            start: start.get(),
            end: end.get(),
            rates: (&rates).into(),
            exemptions: Some(exemptions),
            remarks: self.remarks.message(&Remarks::default()),
            coverage: coverage(scope.as_ref()),
            ..Default::default()
        };
        Ok((asks, issue))
    }

    pub(super) fn revise(&self, state: &State) -> Result<(String, Body), Refusal> {
        let (airport, now) = (required("Airport", &self.airport, cells::airport)?, state.now);
        let from = optional("Rates from", &self.start, cells::time)?.map(|from| state.revised_from(airport, from));
        let end = optional("End", &self.end, cells::time)?.map(|end| state.revised_end(airport, end));
        let (rates, scope): (Option<Rates>, _) = (optional("Rates", &self.rates, parsed)?, self.scope.read(state)?);
        let exemptions = self.exemptions(state)?;
        let changes = [
            rates.as_ref().map(|rates| {
                format!(
                    ", to {rates} landings an hour from {}",
                    from.map_or("its start".to_owned(), |from| said(from, now))
                )
            }),
            end.map(|end| format!(", to end at {}", said(end, now))),
            scope.as_ref().map(|scope| format!(", for flights from {scope}")),
            exempting(&exemptions),
        ];
        let revise = wire::Revise {
            airport: airport.to_string(),
            end: end.map(Minute::get),
            rates: rates.as_ref().map(Vec::from).unwrap_or_default(),
            rates_from: from.map(Minute::get),
            exemptions: Some(exemptions),
            remarks: self.remarks.message(&Remarks::default()),
            coverage: coverage(scope.as_ref()),
        };
        let changes: String = changes.into_iter().flatten().collect();
        Ok((format!("Revise the program at {airport}{changes}"), Body::Revise(revise)))
    }

    fn exemptions(&self, state: &State) -> Result<wire::Exemptions, Refusal> {
        Ok(wire::Exemptions {
            flights: texts(&list::<FlightName>("Exempt flights", &self.exempt_flights, parsed)?),
            origins: texts(&origins("Exempt origins", &self.exempt_origins, state)?),
            block: optional("Exempt block time", &self.exempt_block, number)?,
        })
    }
}

fn exempting(wire::Exemptions { flights, origins, block }: &wire::Exemptions) -> Option<String> {
    let mut exempt = flights.clone();
    exempt.extend(origins.iter().map(|origin| format!("flights from {origin}")));
    exempt.extend(block.map(|minutes| format!("flights of {minutes} min or longer")));
    (!exempt.is_empty()).then(|| format!("; exempting {}", exempt.join(", ")))
}
