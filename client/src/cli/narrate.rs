//! Ledger entries in plain words, for `watch` and `ledger tail`.

use std::collections::BTreeSet;

use slotbook_engine::limits::{MAX_MISSES, PROBING_MINUTES};
use slotbook_engine::{
    Airline, Airport, BoardEvent, Effect, Event, Extension, Minute, Phase, RateChange, State, Stop, Timekeeping,
};
use slotbook_proto::chain::Contents;
use slotbook_proto::wire;

use super::show::{count, hand_moves, legs, some_of};

/// What an entry did, given the state that it left. With an airline, only what concerns it: its flights, its offers,
/// programs and ground stops.
pub fn sentences(state: &State, entry: &Contents, only: Option<Airline>) -> Vec<String> {
    let mut sentences = Vec::new();
    let mut told = BTreeSet::new();
    for effect in Effect::told_once(&entry.effects) {
        // An offer across airports closes at each.
        if let Some(Event::Board(_, BoardEvent::OfferClosed { id, .. })) = effect.event()
            && !told.insert(*id)
        {
            continue;
        }
        sentences.extend(match effect {
            Effect::Event(event) => headline(state, entry, event, only.is_none()),
            Effect::Extension(Extension::Timekeeping(kept)) if only.is_none() => Some(timekeeping(*kept).to_owned()),
            Effect::Extension(extension) => of_control(extension).or_else(|| of_the_market(state, extension)),
            _ => None,
        });
        let Some(board) = effect.airport().and_then(|airport| state.board(airport).ok()) else { continue };
        let changes = slotbook_proto::changes(board, effect).into_iter().map(|(_, change)| change);
        let theirs = changes.filter(|change| only.is_none_or(|airline| airline.as_str() == change.owner));
        sentences.extend(theirs.map(|change| change.to_string()));
    }
    let verb = |grant: &wire::Grant| if grant.sha256.is_empty() { "revoked" } else { "set" };
    sentences.extend(entry.grants.iter().map(|grant| format!("the token {} is {}", grant.name, verb(grant))));
    sentences
}

/// Who gave an operator's command, and why.
pub(super) fn signed(wire::Signature { token, reason, .. }: &wire::Signature) -> String {
    if reason.is_empty() { format!("by {token}") } else { format!("by {token}: {reason}") }
}

fn of_control(extension: &Extension) -> Option<String> {
    Some(match extension {
        Extension::Scope(airport, scope) => format!("the program at {airport} delays flights from {scope}"),
        Extension::RateChanges(airport, changes) => {
            let RateChange { from, since, rates, .. } = changes.last()?;
            (from == since).then(|| format!("the rate at {airport} is {rates} from {from}"))?
        }
        Extension::Shifts(airport, shifts) if shifts.now_by != 0 => {
            format!("the program at {airport} is shifted by {:+} min", shifts.now_by)
        }
        Extension::Stops(airport, stops) if say_more_than_an_event(stops) => {
            format!("ground stop for {airport}: {}", Vec::from_iter(stops.iter().map(ToString::to_string)).join("; "))
        }
        Extension::Comment(airport, text) => format!("the operator says of {airport}: {text}"),
        _ => return None,
    })
}

fn of_the_market(state: &State, extension: &Extension) -> Option<String> {
    Some(match extension {
        Extension::Rounds(airport, settings) => {
            format!(
                "rounds at {airport} are {}, and keep {}% of their gain",
                settings.clearing.word(),
                settings.keep_gain
            )
        }
        Extension::Prices(airport, Some(_)) => format!("{airport} has new prices"),
        Extension::Probing(airline, until) => probing(*airline, *until),
        Extension::HandMoves(moves) if moves.handed_back => {
            format!("{} hands {} back to its agent", moves.airline, hand_moves(state, moves)?)
        }
        _ => return None,
    })
}

pub(super) fn probing(airline: Airline, until: Minute) -> String {
    format!(
        "{airline} may be probing: {MAX_MISSES} of its immediate offers found no match within {PROBING_MINUTES} minutes, \
         so until {} they meet no standing ones",
        until.clock()
    )
}

fn timekeeping(kept: Timekeeping) -> &'static str {
    if kept == Timekeeping::Drill {
        "this is a drill: the operator sets the clock"
    } else {
        "the ledger is kept in real time"
    }
}

fn lists_stops(effect: &Effect, airport: Airport) -> bool {
    matches!(effect, Effect::Extension(Extension::Stops(at, stops)) if *at == airport && say_more_than_an_event(stops))
}

fn say_more_than_an_event(stops: &[Stop]) -> bool {
    stops.len() > 1 || stops.iter().any(|stop| stop.scope.has_area())
}

fn headline(state: &State, entry: &Contents, event: &Event, everything: bool) -> Option<String> {
    let (airport, event) = match event {
        Event::ClockSet => return everything.then(|| format!("the clock is set to {}", entry.time)),
        Event::Airline(airline, _) => return everything.then(|| format!("the record of airline {airline} is set")),
        Event::Board(airport, event) => (airport, event),
    };
    Some(match event {
        BoardEvent::FlightsAdded(new) if everything => format!("{} added at {airport}", count(new.len(), "flight")),
        BoardEvent::Forgot(before) if everything => format!("{airport} forgets the flights before {before}"),
        BoardEvent::Program(program) if program.phase == Phase::Live => {
            format!("the program at {airport} runs from {} to {} at rate {}", program.start, program.end, program.rates)
        }
        BoardEvent::Program(program) => format!("the program at {airport} is {}", program.phase.word()),
        // An extension tells of them all.
        BoardEvent::Stop(Some(_)) if entry.effects.iter().any(|effect| lists_stops(effect, *airport)) => return None,
        BoardEvent::Stop(Some(stop)) => {
            let origins = if stop.origins.is_empty() { "all origins".to_owned() } else { some_of(&stop.origins) };
            format!("ground stop for {airport} from {origins} until {}", stop.until)
        }
        BoardEvent::Stop(None) => format!("the ground stop for {airport} is over"),
        BoardEvent::OfferPosted(offer) => {
            let is_a_part =
                |effect: &&Effect| matches!(effect.event(), Some(Event::Board(_, BoardEvent::OfferPosted(_))));
            let is_across = entry.effects.iter().filter(is_a_part).count() > 1;
            let place = if is_across { format!(", in its part at {airport}") } else { String::new() };
            format!(
                "offer {} of {} is posted{place}: {}",
                offer.id.0,
                offer.airline,
                legs(state.board(*airport).ok()?, offer)
            )
        }
        BoardEvent::FlexPosted(flex) => format!("flex offer {} of {} is posted at {airport}", flex.id.0, flex.airline),
        BoardEvent::OfferClosed { id, airline, why } => format!("offer {} of {airline} {}", id.0, why.words()),
        _ => return None,
    })
}
