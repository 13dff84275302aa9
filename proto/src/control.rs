//! Scopes, retimings and numbered stops, both ways.

use slotbook_engine::limits::MAX_DURATION;
use slotbook_engine::{
    Airport, Coverage, Ending, GroundStop, Rates, Refusal, Replacing, Retiming, Scope, Stop, StopTerms, require,
};

use crate::events::minute;
use crate::scalars::{self, names, optional, present, remarks, texts};
use crate::wire::{self, retimings};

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
        }
    }
}

impl TryFrom<&wire::NumberedStop> for Stop {
    type Error = Refusal;
    fn try_from(stop: &wire::NumberedStop) -> Result<Stop, Refusal> {
        let scope = Scope::try_from(present(stop.scope.as_ref(), "a stop's scope")?)?;
        Ok(Stop::new(stop.number, scope, GroundStop::try_from(present(stop.terms.as_ref(), "a stop's terms")?)?))
    }
}

pub(crate) fn write_retiming(retiming: &Retiming) -> Option<retimings::Retiming> {
    Some(match retiming {
        Retiming::Rates { from, rates } => retimings::Retiming { from: from.get(), rates: rates.into(), shift: 0 },
        Retiming::Shift { from, minutes } => {
            retimings::Retiming { from: from.get(), rates: Vec::new(), shift: *minutes }
        }
        _ => return None,
    })
}

impl TryFrom<&retimings::Retiming> for Retiming {
    type Error = Refusal;
    fn try_from(retiming: &retimings::Retiming) -> Result<Retiming, Refusal> {
        let from = minute(retiming.from)?;
        if retiming.rates.is_empty() {
            require!((-MAX_DURATION..=MAX_DURATION).contains(&retiming.shift), Invalid, "a shift is too long");
            return Ok(Retiming::Shift { from, minutes: retiming.shift });
        }
        Ok(Retiming::Rates { from, rates: Rates::new(retiming.rates.iter().copied())? })
    }
}
