//! Ground stops: nothing in a stop's scope that has not departed leaves before its end.

use std::sync::Arc;

use super::coverage::{self, Rescoped};
use super::ration::{Terms, ration};
use crate::draft::Draft;
use crate::limits::{DAY, MAX_STOP, MAX_STOPS};
use crate::model::scope::have_same_items;
use crate::notes::some_of;
use crate::rules::aircraft::waiting;
use crate::rules::market::lapse;
use crate::{
    Airport, Board, BoardEvent, Cause, Closure, Extension, GroundStop, Outlook, PastStop, Refusal, Replacing, Scope,
    Stop, StopTerms, refusal, require,
};

/// Imposes a stop, or gives one in force another end or other remarks. New remarks alone move nobody.
pub(crate) fn stop(draft: &mut Draft, airport: Airport, asked: &StopTerms) -> Result<(), Refusal> {
    let (board, now, until) = (draft.board(airport)?.clone(), draft.now(), asked.until);
    require!(until > now, NotNow, "a ground stop until {until} would be over already: it is {now}");
    require!(until - now <= MAX_STOP, Limit, "a ground stop lasts at most {} days", MAX_STOP / DAY);
    let scope = coverage::take(draft, airport, &asked.coverage, Scope::default())?;
    let named = with_scope(&board, &scope);
    let replaced = replaced(&board, asked.replacing, named)?;
    // A newer table may give the same centres other airports.
    let same = named.filter(|named| scope.centres.is_empty() || named.scope.centre_airports == scope.centre_airports);
    if let Some(same) = same.filter(|same| !same.scope.is_same_as(&scope)) {
        draft.notes.add(format!("stop {} has those origins, and keeps its scope: {}", same.number, same.scope));
    }
    let remarks = asked.remarks.checked()?;
    let mut new = match same {
        Some(same) => Stop { terms: GroundStop { until, remarks, ..same.terms.clone() }, ..same.clone() },
        None => {
            let next_number = board.stops().last().map_or(1, |last| last.number.saturating_add(1));
            let terms = GroundStop { since: now, until, origins: origins_in(&scope, &board)?, remarks };
            Stop::new(replaced.first().map_or(next_number, |first| first.number), scope, terms)
        }
    };
    if same == Some(&new) {
        return Ok(());
    }
    for old in replaced.iter().filter(|_| same.is_none()) {
        draft.notes.add(spell_out(&board, old, &new));
    }
    catch(&mut new, Outlook::new(&board, now), &replaced);
    let mut stops: Vec<_> = board.stops().iter().filter(|stop| !replaced.contains(stop)).cloned().collect();
    stops.insert(stops.partition_point(|stop| stop.number < new.number), new);
    require!(stops.len() <= MAX_STOPS, Limit, "an airport has at most {MAX_STOPS} ground stops");
    set(draft, airport, stops)?;
    if same.is_some_and(|same| same.terms.until == until) {
        return Ok(());
    }
    move_flights(draft, airport, !replaced.is_empty())
}

/// Adds the flights in its scope that would leave before its end, or would but for the stops that it replaces.
fn catch(stop: &mut Stop, outlook: Outlook, replaced: &[&Stop]) {
    // A stop that is shortened lets go of some.
    let (board, until) = (outlook.board, stop.terms.until);
    let is_shortened = replaced.iter().any(|old| old.terms.until > until);
    stop.caught.retain(|&id| !is_shortened || board.flight(id).earliest_departure() < until);
    let was_held = |id| replaced.iter().any(|old| old.caught.binary_search(&id).is_ok());
    for (id, flight) in outlook.board.flights().filter(|&(id, flight)| flight.active() && !outlook.departed(id)) {
        let leaves = if was_held(id) { flight.earliest_departure() } else { outlook.expected_departure(id) };
        stop.caught.extend((stop.terms.covers(flight.origin) && leaves < stop.terms.until).then_some(id));
    }
    stop.caught.sort();
    stop.caught.dedup();
}

/// A client of the first release knows a stop only by the origins that its scope came to.
fn with_scope<'a>(board: &'a Board, scope: &Scope) -> Option<&'a Stop> {
    let lists_its_origins = |stop: &&Stop| !scope.has_area() && have_same_items(&scope.origins, &stop.terms.origins);
    let stops = || board.stops().iter();
    stops().find(|stop| stop.scope.is_same_as(scope)).or_else(|| stops().find(lists_its_origins))
}

fn replaced<'a>(board: &'a Board, replacing: Replacing, same: Option<&'a Stop>) -> Result<Vec<&'a Stop>, Refusal> {
    let taken = |same: &Stop| refusal!(NotNow, "stop {} already holds {same}; change that one instead", same.number);
    match (replacing, same) {
        (Replacing::SameOrAll, Some(same)) => Ok(vec![same]),
        (Replacing::SameOrAll, None) => Ok(board.stops().iter().collect()),
        (Replacing::Number(number), Some(same)) if same.number != number => Err(taken(same)),
        (Replacing::Number(number), _) => Ok(vec![numbered(board, number)?]),
        (Replacing::Nothing, Some(same)) => Err(taken(same)),
        (Replacing::Nothing, None) => Ok(Vec::new()),
    }
}

/// The origins of the board's flights that are in the scope, and those that it names. None stands for all, so an area
/// that has no flights yet gets a code that is no airport's.
fn origins_in(scope: &Scope, board: &Board) -> Result<Vec<Airport>, Refusal> {
    if !scope.has_area() {
        return Ok(scope.origins.clone());
    }
    let mut origins = board.origins();
    origins.retain(|&origin| scope.includes(origin, board.airport()));
    origins.extend(&scope.origins);
    Ok(if origins.is_empty() { vec!["NONE".parse()?] } else { origins.into_iter().collect() })
}

fn spell_out(board: &Board, old: &Stop, new: &Stop) -> String {
    let freed = board.origins().into_iter().filter(|&origin| old.terms.covers(origin) && !new.terms.covers(origin));
    match Vec::from_iter(freed).as_slice() {
        [] => format!("this replaces the stop for {old}"),
        freed => {
            format!("this replaces the stop for {old}, and so frees {}; with --add, both would stand", some_of(freed))
        }
    }
}

fn numbered(board: &Board, number: u32) -> Result<&Stop, Refusal> {
    let missing = || refusal!(NotFound, "{} has no ground stop {number}", board.airport());
    board.stops().iter().find(|stop| stop.number == number).ok_or_else(missing)
}

pub(super) fn lift(draft: &mut Draft, airport: Airport, number: u32) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    numbered(board, number)?;
    set(draft, airport, board.stops().iter().filter(|stop| stop.number != number).cloned().collect())?;
    move_flights(draft, airport, true)
}

pub(super) fn lift_all(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let stops = draft.board(airport)?.stops();
    require!(!stops.is_empty(), NotNow, "{airport} has no ground stop to lift");
    if stops.len() > 1 {
        let each = Vec::from_iter(stops.iter().map(ToString::to_string)).join("; ");
        draft.notes.add(format!("this lifts every stop: {each}"));
    }
    set(draft, airport, Vec::new())?;
    move_flights(draft, airport, true)
}

/// Drops the stops whose time is up.
pub(crate) fn expire(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let (stops, now) = (draft.board(airport)?.stops(), draft.now());
    if stops.iter().all(|stop| stop.terms.until > now) {
        return Ok(());
    }
    set(draft, airport, stops.iter().filter(|stop| stop.terms.until > now).cloned().collect())
}

/// Lets the stops reach flights that have been added, even from origins that the airport did not have.
pub(super) fn cover_new_flights(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let mut stops = board.stops().to_vec();
    for stop in &mut stops {
        stop.terms.origins = origins_in(&stop.scope, board)?;
        catch(stop, Outlook::new(board, draft.now()), &[]);
    }
    if stops == board.stops() {
        return Ok(());
    }
    set(draft, airport, stops)
}

/// `may_free` is whether an earlier stop has been changed, or has gone.
fn move_flights(draft: &mut Draft, airport: Airport, may_free: bool) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    if outlook.board.live().is_some() && (may_free || catches_a_controlled_flight(outlook)) {
        let rescoped = if may_free { Rescoped::delayed_outside(outlook) } else { Rescoped::default() };
        lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
        return ration(
            draft,
            airport,
            Terms { rescoped: &rescoped, ..Terms::new(Cause::GroundStop, Some(draft.now())) },
        );
    }
    waiting::follow_stop(draft, airport)
}

fn catches_a_controlled_flight(outlook: Outlook) -> bool {
    outlook.board.slots().iter().filter_map(|slot| slot.flight()).any(|id| {
        let flight = outlook.board.flight(id);
        flight.active() && !outlook.departed(id) && outlook.board.landing(id) < outlook.past_stop(flight)
    })
}

/// Puts these in place of the stops in force, and remembers for how long those that go have held. It moves nobody.
pub(super) fn set(draft: &mut Draft, airport: Airport, stops: Vec<Stop>) -> Result<(), Refusal> {
    let (old, now) = (draft.board(airport)?.stops(), draft.now());
    let gone = old.iter().filter(|old| !stops.iter().any(|stop| stop.continues(old)));
    let as_past = |Stop { terms, .. }: &Stop| PastStop::new(terms.since, terms.until.min(now), terms.origins.clone());
    let gone: Vec<_> = gone.map(as_past).filter(|past| past.since < past.until).collect();
    let last_to_end = stops.iter().max_by_key(|stop| stop.terms.until).map(|stop| &stop.terms);
    if last_to_end != draft.board(airport)?.stop() {
        draft.on(airport, BoardEvent::Stop(last_to_end.cloned().map(Arc::new)))?;
    }
    if stops != draft.board(airport)?.stops() {
        draft.extend(Extension::Stops(airport, Arc::new(stops)))?;
    }
    gone.into_iter().try_for_each(|past| draft.extend(Extension::StopEnded(airport, past)))
}
