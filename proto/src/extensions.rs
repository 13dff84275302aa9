//! Extensions, both ways, and their place among the events beside them.

use std::sync::Arc;

use slotbook_engine::{
    Aircraft, Connection, Connections, Detail, Effect, Event, Extension, FlightId, FlightKey, FlightUpdate, Inbound,
    Journey, Milestone, PastStop, Refusal, RoundSettings, Stage, Timekeeping, Times, Turn, require,
};

use crate::control::write_shifts;
use crate::events::minute;
use crate::market::{read_prices, write_prices};
use crate::scalars::{all, duration, names, optional, present, texts};
use crate::wire::{self, extension::What, flight_update};

const MILESTONES: [(Milestone, wire::Milestone); 10] = [
    (Milestone::Amended, wire::Milestone::Amended),
    (Milestone::Departed, wire::Milestone::Departed),
    (Milestone::Expected, wire::Milestone::Expected),
    (Milestone::Landed, wire::Milestone::Landed),
    (Milestone::DepartureTakenBack, wire::Milestone::DepartureTakenBack),
    (Milestone::LandingTakenBack, wire::Milestone::LandingTakenBack),
    (Milestone::Tied, wire::Milestone::Tied),
    (Milestone::Untied, wire::Milestone::Untied),
    (Milestone::AircraftLate, wire::Milestone::AircraftLate),
    (Milestone::Ready, wire::Milestone::Ready),
];

pub(crate) fn write_milestone(milestone: Option<Milestone>) -> wire::Milestone {
    MILESTONES.iter().find(|(ours, _)| Some(*ours) == milestone).map(|(_, theirs)| *theirs).unwrap_or_default()
}

/// Adds an effect to the two lists of a part or a snapshot.
pub(crate) fn push(effect: &Effect, events: &mut Vec<wire::Event>, extensions: &mut Vec<wire::Extension>) {
    match effect {
        Effect::Extension(extension) => {
            extensions.push(wire::Extension { after: events.len() as u32, what: write(extension) })
        }
        _ => events.extend(effect.event().map(wire::Event::from)),
    }
}

/// The two lists as one, in order, without the extensions that this version does not know.
pub(crate) fn merge(events: &[wire::Event], extensions: &[wire::Extension]) -> Result<Vec<Effect>, Refusal> {
    let mut effects = Vec::with_capacity(events.len() + extensions.len());
    let mut extensions = extensions.iter().peekable();
    for position in 0..=events.len() {
        while let Some(extension) = extensions.next_if(|extension| extension.after as usize == position) {
            effects.extend(read(extension)?.map(Effect::Extension));
        }
        if let Some(event) = events.get(position) {
            effects.push(Effect::Event(Event::try_from(event)?));
        }
    }
    require!(extensions.next().is_none(), Invalid, "an extension is out of its place");
    Ok(effects)
}

/// The engine's simulation replays these bytes, so it fails on any case that is missed here.
fn write(extension: &Extension) -> Option<What> {
    Some(match extension {
        Extension::Timekeeping(kind) => What::Drill(*kind == Timekeeping::Drill),
        Extension::Flight(update) => What::Flight(wire::FlightUpdate {
            airport: update.airport.to_string(),
            flight: update.id.0,
            call_sign: update.key.call_sign.to_string(),
            origin: update.key.origin.to_string(),
            departure: update.key.departure.get(),
            milestone: write_milestone(update.milestone).into(),
            detail: write_detail(update.detail),
            inbound: update.inbound.map(|inbound| write_key(inbound.key)),
            inbound_lands: update.inbound.map_or(0, |inbound| inbound.lands.get()),
        }),
        Extension::Connections(connections) => What::Connections(wire::Connections {
            airport: connections.airport.to_string(),
            airline: connections.airline.to_string(),
            list: connections.list.iter().map(write_connection).collect(),
        }),
        Extension::Conditions(conditions) => What::Conditions((&**conditions).into()),
        Extension::HandMoves(moves) => What::HandMoves(moves.into()),
        Extension::Rounds(airport, settings) => {
            What::Rounds(wire::Rounds { airport: airport.to_string(), settings: Some((*settings).into()) })
        }
        Extension::Prices(airport, prices) => What::Prices(write_prices(*airport, prices.as_deref())),
        Extension::Probing(airline, until) => {
            What::Probing(wire::Probing { airline: airline.to_string(), until: until.get() })
        }
        Extension::StopEnded(airport, stop) => What::StopEnded(wire::PastStop {
            airport: airport.to_string(),
            since: stop.since.get(),
            until: stop.until.get(),
            origins: texts(&stop.origins),
        }),
        Extension::Scope(airport, scope) => {
            What::Scope(wire::ProgramScope { airport: airport.to_string(), scope: Some((&**scope).into()) })
        }
        Extension::RateChanges(airport, list) => What::RateChanges(wire::RateChanges {
            airport: airport.to_string(),
            list: list.iter().map(Into::into).collect(),
        }),
        Extension::Spared(airport, flights) => What::Spared(wire::Spared {
            airport: airport.to_string(),
            flights: flights.iter().map(|id| id.0).collect(),
        }),
        Extension::Centre(airport, centre) => {
            What::Centre(wire::Centre { airport: airport.to_string(), centre: centre.to_string() })
        }
        Extension::Stops(airport, list) => {
            What::Stops(wire::Stops { airport: airport.to_string(), list: list.iter().map(Into::into).collect() })
        }
        Extension::Shifts(airport, shifts) => What::Shifts(write_shifts(*airport, *shifts)),
        Extension::Comment(airport, text) => {
            What::Comment(wire::Comment { airport: airport.to_string(), text: text.clone() })
        }
        _ => return None,
    })
}

fn write_detail(detail: Detail) -> Option<flight_update::Detail> {
    Some(match detail {
        Detail::Times(times) => flight_update::Detail::Times(flight_update::Times {
            reported: times.reported.get(),
            amended: times.amended.get(),
            ready: times.ready.map(|ready| ready.get()),
        }),
        Detail::Aircraft(aircraft) => flight_update::Detail::Aircraft(flight_update::Aircraft {
            tail: aircraft.tail.map(|tail| tail.to_string()).unwrap_or_default(),
            inbound: aircraft.turn.map(|turn| write_key(turn.inbound)),
            turn: aircraft.turn.map_or(0, |turn| turn.minutes.unsigned_abs()),
        }),
        Detail::Journey(journey) => flight_update::Detail::Journey(flight_update::Journey {
            left: journey.left.get(),
            lands: journey.lands.get(),
            departed: journey.stage != Stage::Inferred,
            landed: journey.stage == Stage::Landed,
            was_exempt: journey.was_exempt,
            left_is_presumed: journey.left_is_presumed,
        }),
        Detail::AtGate => flight_update::Detail::AtGate(wire::Empty {}),
        _ => return None,
    })
}

fn write_key(key: FlightKey) -> wire::FlightKey {
    wire::FlightKey {
        call_sign: key.call_sign.to_string(),
        origin: key.origin.to_string(),
        departure: key.departure.get(),
    }
}

fn read_key(key: &wire::FlightKey) -> Result<FlightKey, Refusal> {
    Ok(FlightKey::new(key.call_sign.parse()?, key.origin.parse()?, minute(key.departure)?))
}

fn write_connection(connection: &Connection) -> wire::connections::Connection {
    let (from, to) = (Some(write_key(connection.from)), Some(write_key(connection.to)));
    wire::connections::Connection { from, to, minutes: connection.minutes.unsigned_abs(), points: connection.points }
}

impl TryFrom<&wire::connections::Connection> for Connection {
    type Error = Refusal;
    fn try_from(message: &wire::connections::Connection) -> Result<Connection, Refusal> {
        let key = |key: &Option<_>| read_key(present(key.as_ref(), "a connection's flight")?);
        Ok(Connection::new(key(&message.from)?, key(&message.to)?, duration(message.minutes)?, message.points))
    }
}

fn read(extension: &wire::Extension) -> Result<Option<Extension>, Refusal> {
    Ok(match &extension.what {
        None => None,
        Some(What::Drill(true)) => Some(Extension::Timekeeping(Timekeeping::Drill)),
        Some(What::Drill(false)) => Some(Extension::Timekeeping(Timekeeping::Real)),
        Some(What::Flight(update)) => read_update(update)?.map(Extension::Flight),
        Some(What::Connections(message)) => {
            let connections = Connections::new(message.airport.parse()?, message.airline.parse()?, all(&message.list)?);
            Some(Extension::Connections(Arc::new(connections)))
        }
        Some(What::Conditions(conditions)) => Some(Extension::Conditions(Arc::new(conditions.try_into()?))),
        Some(What::HandMoves(moves)) => Some(Extension::HandMoves(moves.try_into()?)),
        Some(What::Rounds(rounds)) => {
            let settings = RoundSettings::default().with(rounds.settings.unwrap_or_default().into())?;
            Some(Extension::Rounds(rounds.airport.parse()?, settings))
        }
        Some(What::Prices(prices)) => {
            Some(Extension::Prices(prices.airport.parse()?, read_prices(prices)?.map(Arc::new)))
        }
        Some(What::Probing(probing)) => Some(Extension::Probing(probing.airline.parse()?, minute(probing.until)?)),
        Some(What::StopEnded(stop)) => {
            let past = PastStop::new(minute(stop.since)?, minute(stop.until)?, names(&stop.origins)?);
            Some(Extension::StopEnded(stop.airport.parse()?, past))
        }
        Some(What::Scope(message)) => {
            let scope = present(message.scope.as_ref(), "a program's scope")?.try_into()?;
            Some(Extension::Scope(message.airport.parse()?, Arc::new(scope)))
        }
        Some(What::RateChanges(message)) => {
            Some(Extension::RateChanges(message.airport.parse()?, Arc::new(all(&message.list)?)))
        }
        Some(What::Spared(message)) => {
            Some(Extension::Spared(message.airport.parse()?, message.flights.iter().copied().map(FlightId).collect()))
        }
        Some(What::Centre(message)) => Some(Extension::Centre(message.airport.parse()?, message.centre.parse()?)),
        Some(What::Stops(message)) => Some(Extension::Stops(message.airport.parse()?, Arc::new(all(&message.list)?))),
        Some(What::Shifts(message)) => Some(Extension::Shifts(message.airport.parse()?, message.try_into()?)),
        Some(What::Comment(message)) => Some(Extension::Comment(message.airport.parse()?, message.text.clone())),
    })
}

fn read_update(update: &wire::FlightUpdate) -> Result<Option<FlightUpdate>, Refusal> {
    let detail = match &update.detail {
        None => return Ok(None),
        Some(flight_update::Detail::Times(times)) => Detail::Times(Times::new(
            minute(times.reported)?,
            minute(times.amended)?,
            times.ready.map(minute).transpose()?,
        )),
        Some(flight_update::Detail::Aircraft(aircraft)) => {
            let (inbound, minutes) = (aircraft.inbound.as_ref().map(read_key).transpose()?, duration(aircraft.turn)?);
            Detail::Aircraft(Aircraft::new(optional(&aircraft.tail)?, inbound.map(|key| Turn::new(key, minutes))))
        }
        Some(flight_update::Detail::Journey(journey)) => {
            let stage = match (journey.departed, journey.landed) {
                (_, true) => Stage::Landed,
                (true, false) => Stage::Departed,
                (false, false) => Stage::Inferred,
            };
            let mut read = Journey::new(stage, minute(journey.left)?, minute(journey.lands)?, journey.was_exempt);
            read.left_is_presumed = journey.left_is_presumed;
            Detail::Journey(read)
        }
        Some(flight_update::Detail::AtGate(_)) => Detail::AtGate,
    };
    let key = FlightKey::new(update.call_sign.parse()?, update.origin.parse()?, minute(update.departure)?);
    let milestone = MILESTONES.iter().find(|(_, theirs)| *theirs == update.milestone()).map(|(ours, _)| *ours);
    let mut read = FlightUpdate::new(update.airport.parse()?, FlightId(update.flight), key, detail, milestone);
    if let Some(inbound) = &update.inbound {
        read.inbound = Some(Inbound::new(read_key(inbound)?, minute(update.inbound_lands)?));
    }
    Ok(Some(read))
}
