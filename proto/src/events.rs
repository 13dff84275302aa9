//! Events, both ways. Reading checks ranges, so that a damaged or forged ledger gives an error and never a panic.

use std::sync::Arc;

use slotbook_engine::limits::{MAX_DURATION, MAX_SPAN};
use slotbook_engine::{
    AirlineRecord, Ask, BoardEvent, Event, Fact, Flex, Flight, FlightId, GroundStop, Leg, Minute, Occupant, Offer,
    OfferId, Placement, Program, Rates, Refusal, Savings, Settings, Slot, require,
};

use crate::scalars::{Twin, all, exemptions, names, present, remarks, texts};
use crate::wire::{self, Empty, event::What, noted};

/// Rules add days to the times that they are given, so a recorded time may lie a little past those that a request can name.
pub(crate) fn minute(minutes: i32) -> Result<Minute, Refusal> {
    let margin = if minutes > 2 * MAX_SPAN { 2 * MAX_SPAN } else { 0 };
    Ok(crate::minute(minutes - margin)? + margin)
}

impl From<&Event> for wire::Event {
    fn from(event: &Event) -> wire::Event {
        let (airport, what) = match event {
            Event::ClockSet => (String::new(), What::ClockSet(Empty {})),
            Event::Airline(airline, record) => {
                let (operates, preferences) = (texts(&record.operates), Some(record.preferences.into()));
                (
                    String::new(),
                    What::Airline(wire::AirlineRecord { airline: airline.to_string(), operates, preferences }),
                )
            }
            Event::Board(airport, event) => (airport.as_str().to_owned(), event.into()),
        };
        wire::Event { airport, what: Some(what) }
    }
}

impl From<&BoardEvent> for What {
    fn from(event: &BoardEvent) -> What {
        match event {
            BoardEvent::FlightsAdded(new) => {
                What::FlightsAdded(wire::Flights { flights: new.iter().map(Into::into).collect() })
            }
            BoardEvent::Forgot(before) => What::Forgot(before.get()),
            BoardEvent::Noted(id, fact) => What::Noted(wire::Noted { flight: id.0, fact: Some((*fact).into()) }),
            BoardEvent::Program(program) => What::Program((&**program).into()),
            BoardEvent::Stop(None) => What::GroundStopOver(Empty {}),
            BoardEvent::Stop(Some(stop)) => What::GroundStop((&**stop).into()),
            BoardEvent::Placed { cause, count, slots } => What::Placed(wire::Placed {
                cause: cause.write(),
                count: *count,
                slots: slots.iter().map(Into::into).collect(),
            }),
            BoardEvent::Tallied(savings) => What::Tallied(wire::Savings { minutes: savings.0.to_vec() }),
            BoardEvent::OfferPosted(offer) => What::OfferPosted((&**offer).into()),
            BoardEvent::FlexPosted(flex) => {
                let (flights, curves) = flex.curves.iter().map(|(id, curve)| (id.0, curve.into())).unzip();
                What::FlexPosted(wire::Flex { id: flex.id.0, airline: flex.airline.to_string(), flights, curves })
            }
            BoardEvent::OfferClosed { id, airline, why } => {
                What::OfferClosed(wire::OfferClosed { id: id.0, airline: airline.to_string(), why: why.write() })
            }
        }
    }
}

impl TryFrom<&wire::Event> for Event {
    type Error = Refusal;
    fn try_from(event: &wire::Event) -> Result<Event, Refusal> {
        let on_board = match present(event.what.as_ref(), "an event")? {
            What::ClockSet(_) => return Ok(Event::ClockSet),
            What::Airline(record) => {
                let (operates, preferences) = (names(&record.operates)?, record.preferences.unwrap_or_default().into());
                return Ok(Event::Airline(record.airline.parse()?, AirlineRecord { operates, preferences }));
            }
            What::FlightsAdded(added) => BoardEvent::FlightsAdded(all(&added.flights)?),
            What::Forgot(before) => BoardEvent::Forgot(minute(*before)?),
            What::Noted(noted) => {
                BoardEvent::Noted(FlightId(noted.flight), present(noted.fact.as_ref(), "a fact")?.try_into()?)
            }
            What::Program(program) => BoardEvent::Program(Arc::new(program.try_into()?)),
            What::GroundStopOver(_) => BoardEvent::Stop(None),
            What::GroundStop(stop) => BoardEvent::Stop(Some(Arc::new(stop.try_into()?))),
            What::Placed(placed) => {
                BoardEvent::Placed { cause: Twin::read(placed.cause)?, count: placed.count, slots: all(&placed.slots)? }
            }
            What::Tallied(savings) => {
                BoardEvent::Tallied(Savings(present(savings.minutes[..].try_into().ok(), "savings")?))
            }
            What::OfferPosted(offer) => BoardEvent::OfferPosted(Arc::new(offer.try_into()?)),
            What::FlexPosted(flex) => {
                let curves = flex.flights.iter().map(|&id| FlightId(id)).zip(all(&flex.curves)?).collect();
                BoardEvent::FlexPosted(Arc::new(Flex { id: OfferId(flex.id), airline: flex.airline.parse()?, curves }))
            }
            What::OfferClosed(closed) => BoardEvent::OfferClosed {
                id: OfferId(closed.id),
                airline: closed.airline.parse()?,
                why: Twin::read(closed.why)?,
            },
        };
        Ok(Event::Board(event.airport.parse()?, on_board))
    }
}

impl From<&Flight> for wire::Flight {
    fn from(flight: &Flight) -> wire::Flight {
        wire::Flight {
            call_sign: flight.call_sign.to_string(),
            carrier: flight.carrier.to_string(),
            owner: flight.owner.to_string(),
            origin: flight.origin.to_string(),
            departure: flight.departure.get(),
            arrival: flight.arrival.get(),
            earliest: flight.earliest.get(),
            waits_until: flight.waits_until.get(),
            status: flight.status.write(),
            exempt: flight.exempt,
            preferences: Some(flight.preferences.into()).filter(|set| *set != wire::Preferences::default()),
        }
    }
}

impl TryFrom<&wire::Flight> for Flight {
    type Error = Refusal;
    fn try_from(flight: &wire::Flight) -> Result<Flight, Refusal> {
        Ok(Flight {
            call_sign: flight.call_sign.parse()?,
            carrier: flight.carrier.parse()?,
            owner: flight.owner.parse()?,
            origin: flight.origin.parse()?,
            departure: minute(flight.departure)?,
            arrival: minute(flight.arrival)?,
            earliest: minute(flight.earliest)?,
            waits_until: minute(flight.waits_until)?,
            status: Twin::read(flight.status)?,
            exempt: flight.exempt,
            preferences: flight.preferences.unwrap_or_default().into(),
        })
    }
}

impl From<Fact> for noted::Fact {
    fn from(fact: Fact) -> noted::Fact {
        match fact {
            Fact::Cancelled => noted::Fact::Cancelled(Empty {}),
            Fact::Held => noted::Fact::Held(Empty {}),
            Fact::HoldEnded => noted::Fact::HoldEnded(Empty {}),
            Fact::Reinstated => noted::Fact::Reinstated(Empty {}),
            Fact::Earliest(time) => noted::Fact::Earliest(time.get()),
            Fact::Exempt(exempt) => noted::Fact::Exempt(exempt),
            Fact::Prefers(preferences) => noted::Fact::Prefers(preferences.into()),
            Fact::Owner(owner) => noted::Fact::Owner(owner.to_string()),
            Fact::Waits { until, was, lands, control } => noted::Fact::Waits(wire::Waits {
                until: until.get(),
                was: was.get(),
                lands: lands.get(),
                control: control.write(),
            }),
        }
    }
}

impl TryFrom<&noted::Fact> for Fact {
    type Error = Refusal;
    fn try_from(fact: &noted::Fact) -> Result<Fact, Refusal> {
        Ok(match fact {
            noted::Fact::Cancelled(_) => Fact::Cancelled,
            noted::Fact::Held(_) => Fact::Held,
            noted::Fact::HoldEnded(_) => Fact::HoldEnded,
            noted::Fact::Reinstated(_) => Fact::Reinstated,
            noted::Fact::Earliest(time) => Fact::Earliest(minute(*time)?),
            noted::Fact::Exempt(exempt) => Fact::Exempt(*exempt),
            noted::Fact::Prefers(preferences) => Fact::Prefers((*preferences).into()),
            noted::Fact::Owner(owner) => Fact::Owner(owner.parse()?),
            noted::Fact::Waits(waits) => Fact::Waits {
                until: minute(waits.until)?,
                was: minute(waits.was)?,
                lands: minute(waits.lands)?,
                control: Twin::read(waits.control)?,
            },
        })
    }
}

impl From<&Program> for wire::Program {
    fn from(program: &Program) -> wire::Program {
        let (settings, minutes) = (program.settings, |minutes: i32| Some(minutes.unsigned_abs()));
        let (origins, block) = (texts(&program.exempt_origins), program.exempt_block.and_then(minutes));
        wire::Program {
            phase: program.phase.write(),
            start: program.start.get(),
            end: program.end.get(),
            rates: (&program.rates).into(),
            reserve: program.reserve.into(),
            settings: Some(wire::Settings {
                trading: Some(settings.trading),
                adaptive: Some(settings.adaptive),
                compress_every: minutes(settings.compress_every),
                clear_every: minutes(settings.clear_every),
                notice: minutes(settings.notice),
                grace: minutes(settings.grace),
                hold_lapse: minutes(settings.hold_lapse),
                popup_limit: minutes(settings.popup_limit),
            }),
            exemptions: Some(wire::Exemptions { flights: Vec::new(), origins, block }),
            remarks: Some((&program.remarks).into()),
            known_flights: program.known_flights,
            announced: program.announced.get(),
        }
    }
}

impl TryFrom<&wire::Program> for Program {
    type Error = Refusal;
    fn try_from(program: &wire::Program) -> Result<Program, Refusal> {
        let exemptions = exemptions(&program.exemptions)?;
        require!(exemptions.block.unwrap_or(0) <= MAX_DURATION.unsigned_abs(), Invalid, "a block time is too long");
        Ok(Program {
            start: minute(program.start)?,
            end: minute(program.end)?,
            rates: Rates::new(program.rates.iter().copied())?,
            reserve: present(program.reserve.try_into().ok(), "the reserve")?,
            settings: Settings::default().with(program.settings.unwrap_or_default().into())?,
            exempt_origins: exemptions.origins,
            exempt_block: exemptions.block.map(|minutes| minutes as i32),
            remarks: remarks(&program.remarks),
            phase: Twin::read(program.phase)?,
            known_flights: program.known_flights,
            announced: minute(program.announced)?,
        })
    }
}

impl From<&GroundStop> for wire::GroundStop {
    fn from(stop: &GroundStop) -> wire::GroundStop {
        let (since, until) = (stop.since.get(), stop.until.get());
        wire::GroundStop { since, until, origins: texts(&stop.origins), remarks: Some((&stop.remarks).into()) }
    }
}

impl TryFrom<&wire::GroundStop> for GroundStop {
    type Error = Refusal;
    fn try_from(stop: &wire::GroundStop) -> Result<GroundStop, Refusal> {
        let (since, until) = (minute(stop.since)?, minute(stop.until)?);
        Ok(GroundStop { since, until, origins: names(&stop.origins)?, remarks: remarks(&stop.remarks) })
    }
}

impl From<&Placement> for wire::Placement {
    fn from(&Placement { index, slot, was, open }: &Placement) -> wire::Placement {
        wire::Placement {
            index,
            time: slot.time.get(),
            due: slot.due - slot.time,
            rank: slot.rank.into(),
            kind: slot.kind.write(),
            flight: slot.flight().map(|id| id.0),
            control: slot.occupant.map_or(0, |occupant| occupant.control.write()),
            rationed: slot.occupant.map_or(0, |occupant| occupant.rationed - slot.time),
            was: was.map(|was| was - slot.time),
            open,
        }
    }
}

impl TryFrom<&wire::Placement> for Placement {
    type Error = Refusal;
    fn try_from(placed: &wire::Placement) -> Result<Placement, Refusal> {
        let after = |minutes: i32| -> Result<Minute, Refusal> { minute(placed.time.saturating_add(minutes)) };
        let occupant = |id| -> Result<Occupant, Refusal> {
            Ok(Occupant {
                flight: FlightId(id),
                control: Twin::read(placed.control)?,
                rationed: after(placed.rationed)?,
            })
        };
        let slot = Slot {
            time: after(0)?,
            due: after(placed.due)?,
            rank: present(placed.rank.try_into().ok(), "a slot's rank")?,
            kind: Twin::read(placed.kind)?,
            occupant: placed.flight.map(occupant).transpose()?,
        };
        Ok(Placement { index: placed.index, slot, was: placed.was.map(after).transpose()?, open: placed.open })
    }
}

impl From<&Offer> for wire::Offer {
    fn from(offer: &Offer) -> wire::Offer {
        let write = |leg: &Leg| wire::Leg {
            flight: leg.flight.0,
            land: leg.ask.window().map(Into::into),
            was: leg.was.get(),
            priced: leg.priced,
        };
        let (airline, legs) = (offer.airline.to_string(), offer.legs.iter().map(write).collect());
        wire::Offer { id: offer.id.0, airline, legs, until: offer.until.get(), group: offer.group.clone() }
    }
}

impl TryFrom<&wire::Offer> for Offer {
    type Error = Refusal;
    fn try_from(offer: &wire::Offer) -> Result<Offer, Refusal> {
        let read = |leg: &wire::Leg| -> Result<Leg, Refusal> {
            let ask = leg.land.as_ref().map(TryInto::try_into).transpose()?.map_or(Ask::Cancel, Ask::Land);
            Ok(Leg { flight: FlightId(leg.flight), ask, was: minute(leg.was)?, priced: leg.priced })
        };
        let (airline, legs) = (offer.airline.parse()?, offer.legs.iter().map(read).collect::<Result<_, _>>()?);
        Ok(Offer { id: OfferId(offer.id), airline, legs, until: minute(offer.until)?, group: offer.group.clone() })
    }
}
