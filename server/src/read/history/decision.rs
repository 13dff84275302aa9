//! An operator's entry as one line of the log: what was decided, and what that did to flights.

use std::collections::{BTreeMap, BTreeSet};

use slotbook_engine::report::Act;
use slotbook_engine::{
    Airport, Board, BoardEvent, Cause, Detail, Effect, Event, Extension, Fact, FlightKey, FlightUpdate, Milestone,
    Settings,
};
use slotbook_proto::chain::Contents;
use slotbook_proto::wire::{self, change::Kind};

/// Gathers the line, airport by airport.
#[derive(Default)]
pub(super) struct Decision {
    /// About programs and stops, in words.
    acts: Vec<String>,
    acted_at: Option<Airport>,
    advisories: Vec<u32>,
    /// The first thing that happened to a flight at each airport.
    first_changes: BTreeMap<Airport, wire::Change>,
    /// The call signs of flights that are marked exempt.
    exempted: Vec<String>,
    /// Net minutes later.
    moves: BTreeMap<FlightKey, i64>,
}

impl Decision {
    /// `None` unless the entry is the operator's. The first release signed none.
    pub(super) fn of(entry: &Contents) -> Option<Decision> {
        let is_operators = entry.signature.is_some() || entry.actor == "operator" || !entry.grants.is_empty();
        is_operators.then(Decision::default)
    }

    pub(super) fn add_act(&mut self, act: Act, before: &Board, after: &Board, advisory: Option<u32>) {
        if let Some(words) = in_words(act, before, after) {
            self.acts.push(words);
            self.acted_at = Some(after.airport());
        }
        self.advisories.extend(advisory);
    }

    pub(super) fn add_change(&mut self, airport: Airport, flight: FlightKey, change: &wire::Change) {
        self.first_changes.entry(airport).or_insert_with(|| change.clone());
        if change.kind() == Kind::Exempted {
            self.exempted.push(change.call_sign().to_owned());
        }
        if change.kind() == Kind::Moved {
            *self.moves.entry(flight).or_default() += i64::from(change.after) - i64::from(change.before);
        }
    }

    /// `None` for an entry that only keeps the books.
    pub(super) fn finish(self, entry: &Contents) -> Option<wire::LogLine> {
        let About { what, airports, routine } = self.about(entry)?;
        let has_reason = entry.signature.as_ref().is_some_and(|signature| !signature.reason.is_empty());
        let later = || self.moves.values().filter(|&&minutes| minutes > 0);
        let earlier = || self.moves.values().filter(|&&minutes| minutes < 0);
        Some(wire::LogLine {
            sequence: entry.sequence,
            time: entry.time.get(),
            signature: entry.signature.clone(),
            airports: airports.iter().map(ToString::to_string).collect(),
            what,
            flights_later: later().count() as u32,
            minutes_later: later().sum::<i64>().unsigned_abs(),
            flights_earlier: earlier().count() as u32,
            minutes_earlier: earlier().sum::<i64>().unsigned_abs(),
            advisories: self.advisories,
            routine: routine && !has_reason,
        })
    }

    /// An entry has outcomes and not the command, so the command is told by the outcome that only it could have had.
    fn about(&self, entry: &Contents) -> Option<About> {
        if entry.effects.first() == Some(&Effect::Event(Event::ClockSet)) {
            return Some(About { routine: true, ..About::new("clock set".to_owned(), []) });
        }
        if !self.acts.is_empty() {
            return Some(About::new(self.acts.join("; "), self.acted_at));
        }
        let readings = [of_access, of_round, of_schedule, of_offers];
        readings.iter().find_map(|reading| reading(entry)).or_else(|| self.of_first_effect(entry))
    }

    fn of_first_effect(&self, entry: &Contents) -> Option<About> {
        let public = entry.effects.iter().filter(|effect| effect.private_to().is_none());
        let on_boards = public.filter_map(|effect| Some((effect, effect.airport()?)));
        // The airport's centre comes along with other commands.
        let (first, airport) =
            on_boards.min_by_key(|(effect, _)| matches!(effect, Effect::Extension(Extension::Centre(..))))?;
        let change = self.first_changes.get(&airport);
        Some(match first {
            Effect::Event(Event::Board(_, BoardEvent::Placed { .. })) => {
                About::new("Compression".to_owned(), [airport])
            }
            Effect::Extension(Extension::Centre(_, centre)) => About::new(format!("centre set to {centre}"), [airport]),
            Effect::Event(Event::Board(_, BoardEvent::Noted(_, Fact::Exempt(true)))) => {
                About::new(format!("exempted: {}", self.exempted.join(", ")), [airport])
            }
            Effect::Extension(Extension::Spared(..)) => {
                About::new("exempted whatever the scope: flights from outside it".to_owned(), [airport])
            }
            Effect::Extension(Extension::Flight(update)) => {
                let routine = matches!(update.milestone, Some(Milestone::Departed | Milestone::Landed));
                About { routine, ..About::new(change?.to_string(), [airport]) }
            }
            _ => About::new(change?.to_string(), [airport]),
        })
    }
}

struct About {
    what: String,
    airports: BTreeSet<Airport>,
    routine: bool,
}

impl About {
    fn new(what: String, airports: impl IntoIterator<Item = Airport>) -> About {
        About { what, airports: airports.into_iter().collect(), routine: false }
    }
}

/// In the first release, no other command of the operator's began with a trade or a cancellation.
fn of_round(entry: &Contents) -> Option<About> {
    let is_a_trade = |effect: &&Effect| {
        matches!(
            effect.event(),
            Some(Event::Board(_, BoardEvent::Placed { cause: Cause::Trade | Cause::Clearing, .. }))
        )
    };
    let is_a_round = match (&entry.signature, entry.effects.first()?) {
        (Some(signature), _) => signature.round,
        (None, Effect::Event(Event::Board(_, BoardEvent::Noted(_, Fact::Cancelled)))) => true,
        (None, first) => is_a_trade(&first),
    };
    let is_priced = |effect: &&Effect| matches!(effect, Effect::Extension(Extension::Prices(..)));
    let cleared = entry.effects.iter().filter(|effect| is_a_trade(effect) || is_priced(effect));
    let is_by_plan = entry.signature.as_ref().is_some_and(|signature| signature.plan);
    let what = if is_by_plan { "clearing round, by the operator's plan" } else { "clearing round" };
    is_a_round.then(|| About::new(what.to_owned(), cleared.filter_map(Effect::airport)))
}

fn of_access(entry: &Contents) -> Option<About> {
    let airlines = entry.effects.iter().filter_map(|effect| match effect.event()? {
        Event::Airline(airline, _) => Some(format!("airline {airline} set")),
        _ => None,
    });
    let verb = |grant: &wire::Grant| if grant.sha256.is_empty() { "revoked" } else { "set" };
    let tokens = entry.grants.iter().map(|grant| format!("token {} {}", grant.name, verb(grant)));
    let parts: Vec<_> = airlines.chain(tokens).collect();
    (!parts.is_empty()).then(|| About::new(parts.join("; "), []))
}

fn of_schedule(entry: &Contents) -> Option<About> {
    let (mut added, mut amended, mut tied, mut airports) = (0, 0, 0, BTreeSet::new());
    for effect in &entry.effects {
        match effect {
            Effect::Event(Event::Board(_, BoardEvent::FlightsAdded(flights))) => added += flights.len(),
            Effect::Extension(Extension::Flight(update)) if update.milestone == Some(Milestone::Amended) => {
                amended += 1
            }
            Effect::Extension(Extension::Flight(FlightUpdate { detail: Detail::Aircraft(aircraft), .. }))
                if aircraft.turn.is_some() =>
            {
                tied += 1;
            }
            _ => continue,
        }
        airports.extend(effect.airport());
    }
    let counts = [(added, "added"), (amended, "amended"), (tied, "tied to an aircraft")];
    let parts: Vec<_> =
        counts.iter().filter(|(count, _)| *count > 0).map(|(count, how)| format!("{count} {how}")).collect();
    (!parts.is_empty()).then(|| About::new(format!("flights loaded: {}", parts.join(", ")), airports))
}

fn of_offers(entry: &Contents) -> Option<About> {
    let Event::Board(_, BoardEvent::OfferClosed { airline, .. }) = entry.effects.first()?.event()? else { return None };
    Some(About::new(format!("offers of {airline} withdrawn"), entry.effects.iter().filter_map(Effect::airport)))
}

fn in_words(act: Act, before: &Board, after: &Board) -> Option<String> {
    Some(match act {
        Act::Issued => {
            let (program, rates, scope) = (after.program()?, after.timetable()?, after.scope());
            format!(
                "program issued: {} to {}, rate {rates}, flights from {scope}",
                program.start.clock(),
                program.end.clock()
            )
        }
        Act::Revised => format!("program revised: {}", revised_terms(before, after)?.join("; ")),
        Act::Shifted(minutes) => format!("program shifted by {minutes:+} min"),
        Act::Configured => format!("program set: {}", new_settings(before, after)?.join(", ")),
        Act::Purged => "program purged".to_owned(),
        Act::Stopped(stop) => format!("ground stop for {stop}"),
        Act::StopChanged(stop) => format!("ground stop changed: {stop}"),
        Act::StopLifted(stop) => format!("ground stop lifted for flights from {}", stop.scope),
        Act::StopReplaced { old, .. } => format!("ground stop replaced for flights from {}", old.scope),
        _ => return None,
    })
}

fn revised_terms(before: &Board, after: &Board) -> Option<Vec<String>> {
    let terms = |board: &Board| {
        let program = board.program()?;
        let block = program.exempt_block.map(|minutes| format!("block times from {minutes} min"));
        let exempt = program.exempt_origins.iter().map(ToString::to_string).chain(block);
        Some([
            format!("rate {}", board.timetable()?),
            format!("end {}", program.end),
            format!("flights from {}", board.scope()),
            format!("exempt {}", Vec::from_iter(exempt).join(", ")),
        ])
    };
    let changed = differing(terms(before)?, terms(after)?);
    Some(if changed.is_empty() { vec!["the same terms from now on".to_owned()] } else { changed })
}

fn new_settings(before: &Board, after: &Board) -> Option<Vec<String>> {
    let on_or_off = |is_on| if is_on { "on" } else { "off" };
    let settings = |board: &Board| {
        let Settings { trading, adaptive, compress_every, clear_every, notice, grace, hold_lapse, popup_limit } =
            board.program()?.settings;
        Some([
            format!("trading {}", on_or_off(trading)),
            format!("adaptive {}", on_or_off(adaptive)),
            format!("compress every {compress_every}"),
            format!("clear every {clear_every}"),
            format!("clearing {}", board.round_settings().clearing.word()),
            format!("keep gain {}", board.round_settings().keep_gain),
            format!("notice {notice}"),
            format!("grace {grace}"),
            format!("hold lapse {hold_lapse}"),
            format!("pop-up limit {popup_limit}"),
        ])
    };
    Some(differing(settings(before)?, settings(after)?))
}

fn differing<const N: usize>(old: [String; N], new: [String; N]) -> Vec<String> {
    new.into_iter().filter(|term| !old.contains(term)).collect()
}
