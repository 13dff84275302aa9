//! Scopes, changes of rate and numbered stops, both ways.

use slotbook_engine::limits::MAX_SPAN;
use slotbook_engine::{
    Airport, Coverage, Ending, FlightId, GroundStop, RateChange, Rates, Refusal, Replacing, Scope, Shifts, Stop,
    StopTerms, require,
};

use crate::events::minute;
use crate::scalars::{self, names, optional, present, remarks, texts};
use crate::wire;

impl From<&Scope> for wire::Scope {
    fn from(scope: &Scope) -> wire::Scope {
        wire::Scope {
            distance: scope.distance,
            centres: texts(&scope.centres),
            centre_airports: texts(&scope.centre_airports),
            label: scope.label.clone(),
            contiguous_us: scope.contiguous_us,
            origins: texts(&scope.origins),
        }
    }
}

impl TryFrom<&wire::Scope> for Scope {
    type Error = Refusal;
    fn try_from(message: &wire::Scope) -> Result<Scope, Refusal> {
        let mut scope = Scope::of_origins(names(&message.origins)?);
        scope.distance = message.distance;
        scope.centres = names(&message.centres)?;
        scope.centre_airports = names(&message.centre_airports)?;
        scope.label.clone_from(&message.label);
        scope.contiguous_us = message.contiguous_us;
        Ok(scope)
    }
}

pub(crate) fn coverage(message: &Option<wire::Coverage>) -> Result<Coverage, Refusal> {
    let mut coverage = Coverage::default();
    if let Some(message) = message {
        coverage.scope = message.scope.as_ref().map(Scope::try_from).transpose()?;
        coverage.centre = optional(&message.centre)?;
    }
    Ok(coverage)
}

impl TryFrom<&wire::Stop> for StopTerms {
    type Error = Refusal;
    fn try_from(stop: &wire::Stop) -> Result<StopTerms, Refusal> {
        let mut terms = StopTerms::default();
        terms.until = scalars::minute(stop.until)?;
        terms.coverage = coverage(&stop.coverage)?;
        terms.coverage.scope.get_or_insert_default().origins.extend(names::<Airport>(&stop.origins)?);
        terms.remarks = remarks(&stop.remarks);
        terms.replacing = match stop.replacing {
            None => Replacing::SameOrAll,
            Some(wire::stop::Replacing::Nothing(_)) => Replacing::Nothing,
            Some(wire::stop::Replacing::Number(number)) => Replacing::Number(number),
        };
        Ok(terms)
    }
}

pub(crate) fn ending(end: &wire::End) -> Result<Ending, Refusal> {
    Ok(match present(end.what, "what is to end")? {
        wire::end::What::Purge(_) => Ending::Purge,
        wire::end::What::AllStops(_) => Ending::AllStops,
        wire::end::What::Stop(number) => Ending::Stop(number),
    })
}

impl From<&Stop> for wire::NumberedStop {
    fn from(stop: &Stop) -> wire::NumberedStop {
        wire::NumberedStop {
            number: stop.number,
            scope: Some((&*stop.scope).into()),
            terms: Some((&stop.terms).into()),
            caught: stop.caught.iter().map(|id| id.0).collect(),
            is_from_an_event: stop.is_from_an_event,
        }
    }
}

impl TryFrom<&wire::NumberedStop> for Stop {
    type Error = Refusal;
    fn try_from(stop: &wire::NumberedStop) -> Result<Stop, Refusal> {
        let scope = Scope::try_from(present(stop.scope.as_ref(), "a stop's scope")?)?;
        let mut read =
            Stop::new(stop.number, scope, GroundStop::try_from(present(stop.terms.as_ref(), "a stop's terms")?)?);
        read.caught = stop.caught.iter().copied().map(FlightId).collect();
        read.is_from_an_event = stop.is_from_an_event;
        Ok(read)
    }
}

impl From<&RateChange> for wire::RateChange {
    fn from(change: &RateChange) -> wire::RateChange {
        wire::RateChange { from: change.from.get(), since: change.since.get(), rates: (&change.rates).into() }
    }
}

impl TryFrom<&wire::RateChange> for RateChange {
    type Error = Refusal;
    fn try_from(change: &wire::RateChange) -> Result<RateChange, Refusal> {
        Ok(RateChange::new(minute(change.from)?, minute(change.since)?, Rates::new(change.rates.iter().copied())?))
    }
}

pub(crate) fn write_shifts(airport: Airport, shifts: Shifts) -> wire::Shifts {
    let (in_all, until) = (shifts.in_all.unsigned_abs(), shifts.until.map(|until| until.get()));
    wire::Shifts { airport: airport.to_string(), now_by: shifts.now_by, in_all, until }
}

impl TryFrom<&wire::Shifts> for Shifts {
    type Error = Refusal;
    fn try_from(message: &wire::Shifts) -> Result<Shifts, Refusal> {
        require!(message.in_all <= MAX_SPAN.unsigned_abs(), Invalid, "a shift is too long");
        let mut shifts = Shifts::default();
        shifts.now_by = message.now_by;
        shifts.in_all = message.in_all as i32;
        shifts.until = message.until.map(minute).transpose()?;
        Ok(shifts)
    }
}
