//! The market's own messages, both ways: guardrails, moves by hand, the settings of rounds, and prices.

use slotbook_engine::{
    Airport, Clearing, Conditions, FlightId, Guardrails, HandMoves, Prices, Refusal, RoundSettings,
    RoundSettingsChange, require,
};

use crate::events::minute;
use crate::scalars::duration;
use crate::wire;

impl From<Guardrails> for wire::Guardrails {
    fn from(guardrails: Guardrails) -> wire::Guardrails {
        wire::Guardrails { freeze: guardrails.freeze.unsigned_abs(), least_gain: guardrails.least_gain }
    }
}

impl TryFrom<&wire::Guardrails> for Guardrails {
    type Error = Refusal;
    fn try_from(message: &wire::Guardrails) -> Result<Guardrails, Refusal> {
        Ok(Guardrails::new(duration(message.freeze)?, message.least_gain))
    }
}

impl From<&Conditions> for wire::Conditions {
    fn from(conditions: &Conditions) -> wire::Conditions {
        let (flights, deadlines) = conditions.deadlines.iter().map(|(id, time)| (id.0, time.get())).unzip();
        wire::Conditions {
            airport: conditions.airport.to_string(),
            airline: conditions.airline.to_string(),
            guardrails: conditions.guardrails.map(Into::into),
            flights,
            deadlines,
            open: conditions.open.iter().map(|id| id.0).collect(),
        }
    }
}

impl TryFrom<&wire::Conditions> for Conditions {
    type Error = Refusal;
    fn try_from(message: &wire::Conditions) -> Result<Conditions, Refusal> {
        require!(message.flights.len() == message.deadlines.len(), Invalid, "flights and deadlines differ in number");
        let mut conditions = Conditions::new(message.airport.parse()?, message.airline.parse()?);
        conditions.guardrails = message.guardrails.as_ref().map(Guardrails::try_from).transpose()?;
        for (&flight, &time) in message.flights.iter().zip(&message.deadlines) {
            conditions.deadlines.push((FlightId(flight), minute(time)?));
        }
        conditions.open = message.open.iter().copied().map(FlightId).collect();
        Ok(conditions)
    }
}

impl From<&HandMoves> for wire::HandMoves {
    fn from(moves: &HandMoves) -> wire::HandMoves {
        wire::HandMoves {
            airport: moves.airport.to_string(),
            airline: moves.airline.to_string(),
            flights: moves.flights.iter().map(|id| id.0).collect(),
            handed_back: moves.handed_back,
        }
    }
}

impl TryFrom<&wire::HandMoves> for HandMoves {
    type Error = Refusal;
    fn try_from(message: &wire::HandMoves) -> Result<HandMoves, Refusal> {
        let flights = message.flights.iter().copied().map(FlightId).collect();
        Ok(HandMoves::new(message.airport.parse()?, message.airline.parse()?, flights, message.handed_back))
    }
}

impl From<RoundSettings> for wire::RoundSettings {
    fn from(settings: RoundSettings) -> wire::RoundSettings {
        wire::RoundSettings { priced: Some(settings.clearing == Clearing::Priced), keep_gain: Some(settings.keep_gain) }
    }
}

impl From<wire::RoundSettings> for RoundSettingsChange {
    fn from(message: wire::RoundSettings) -> RoundSettingsChange {
        let mut change = RoundSettingsChange::default();
        change.clearing = message.priced.map(|is_priced| if is_priced { Clearing::Priced } else { Clearing::Pooled });
        change.keep_gain = message.keep_gain;
        change
    }
}

pub(crate) fn write_prices(airport: Airport, prices: Option<&Prices>) -> wire::Prices {
    let none = wire::Prices { airport: airport.to_string(), ..Default::default() };
    let Some(prices) = prices else { return none };
    let (market, quarters) = (prices.market.to_string(), prices.quarters.clone());
    wire::Prices { market, set_at: prices.set_at.get(), from: prices.from.get(), quarters, ..none }
}

pub(crate) fn read_prices(message: &wire::Prices) -> Result<Option<Prices>, Refusal> {
    if message.quarters.is_empty() {
        return Ok(None);
    }
    Ok(Some(Prices::new(
        message.market.parse()?,
        minute(message.set_at)?,
        minute(message.from)?,
        message.quarters.clone(),
    )))
}
