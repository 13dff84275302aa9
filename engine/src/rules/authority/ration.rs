//! Ration-By-Schedule, and its repeat over a board that already has slots.

use super::coverage::{self, Rescoped};
use super::layout::Layout;
use super::{exempt, popup};
use crate::draft::Draft;
use crate::limits::MAX_RERATIONINGS;
use crate::rules::aircraft::{knock_on, waiting};
use crate::{Airport, CallSign, Cause, Control, Flight, FlightId, Kind, Minute, Occupant, Outlook, Refusal, Slot};

#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub cause: Cause,
    /// The slots from then on are given out again. With `None`, only flights that have no slot yet get one.
    pub from: Option<Minute>,
    /// From then on the rates give new slots. Any others keep their times, so a shift lasts.
    pub new_rates: Option<Minute>,
    /// These get none.
    pub released: &'a [FlightId],
    pub rescoped: &'a Rescoped,
}

impl Terms<'static> {
    pub(super) fn new(cause: Cause, from: Option<Minute>) -> Terms<'static> {
        Terms { cause, from, new_rates: None, released: &[], rescoped: &coverage::SAME_SCOPE }
    }
}

/// An aircraft that now lands sooner may come back sooner, and its later flight must not be left behind empty slots.
pub(super) fn ration(draft: &mut Draft, airport: Airport, terms: Terms) -> Result<(), Refusal> {
    draft.laid_out = Some(airport);
    ration_once(draft, airport, terms)?;
    for _ in (0..MAX_RERATIONINGS).filter(|_| terms.from.is_some()) {
        if !is_any_flight_ready_sooner(draft, airport)? {
            break;
        }
        let rescoped = &Rescoped::delayed_outside(draft.outlook(airport)?);
        ration_once(draft, airport, Terms { rescoped, ..Terms::new(terms.cause, terms.from) })?;
    }
    Ok(())
}

/// Once the knock-on so far has been passed on.
fn is_any_flight_ready_sooner(draft: &mut Draft, airport: Airport) -> Result<bool, Refusal> {
    let before = draft.board(airport)?.clone();
    knock_on::pass_on(draft)?;
    let after = draft.board(airport)?;
    Ok(after.flights().any(|(id, flight)| after.seat(id).is_some() && flight.earliest < before.flight(id).earliest))
}

fn ration_once(draft: &mut Draft, airport: Airport, terms: Terms) -> Result<(), Refusal> {
    let Terms { cause, from, new_rates, released, rescoped } = terms;
    let to_spare_again = rescoped.unmark(draft, airport)?;
    coverage::exempt_newcomers(draft, airport)?;
    let outlook = draft.outlook(airport)?;
    let control = if cause == Cause::GroundStop { Control::GroundStop } else { Control::Rationed };
    let cut = from.unwrap_or(Minute::NEVER);

    let Division { kept, again } = divide(outlook, cut, released);
    let mut queues = Queues::form(outlook, &again, cut, control);
    queues.follow_scope(outlook, rescoped, cut);
    let resumes = new_rates.max(from).unwrap_or(Minute::EPOCH);
    let layout = Layout::with_gap(outlook.board.require_timetable()?, kept, vacated(&again, new_rates), resumes);
    let mut rationing = Rationing { outlook, layout, from, control };
    rationing.seat_exempt(&queues.exempt)?;
    rationing.seat_controlled(&queues.controlled)?;
    rationing.seat_newcomers(&queues.newcomers)?;

    let slots = rationing.finish()?;
    let exempt = queues.exempt.iter().map(|claim| claim.occupant.flight);
    let new = exempt.filter(|&id| outlook.board.seat(id).is_none() && !outlook.board.is_exempt(id));
    let spared = new.chain(to_spare_again).collect();
    draft.lay(airport, cause, &slots)?;
    rescoped.mark_the_freed(draft, airport)?;
    exempt::spare(draft, airport, spared)?;
    popup::place(draft, airport)?;
    waiting::follow_stop(draft, airport)
}

/// The slots that are given out again as they are, without their flights. Reserved ones come last in their minute.
fn vacated(again: &[Slot], new_rates: Option<Minute>) -> Vec<Slot> {
    let lasting = again.iter().filter(|slot| new_rates.is_none_or(|from| slot.due < from));
    let mut slots: Vec<_> = lasting.map(|slot| Slot::unassigned(slot.due, slot.kind)).collect();
    slots.sort_by_key(|slot| (slot.time, slot.kind == Kind::Reserved));
    slots
}

/// The present slots: those that stay as they are, and those that are given out again.
struct Division {
    kept: Vec<Slot>,
    again: Vec<Slot>,
}

fn divide(outlook: Outlook, cut: Minute, released: &[FlightId]) -> Division {
    let mut slots = outlook.board.slots().to_vec();
    for seat in released.iter().filter_map(|&id| outlook.board.seat(id)) {
        slots[seat].occupant = None;
    }
    slots.retain(|slot| slot.kind != Kind::Extra || slot.occupant.is_some());
    for slot in slots.iter_mut().filter(|slot| slot.kind == Kind::Extra) {
        wait_out_stop(outlook, slot);
    }
    // A late flight can be left in a slot that has passed; a stop and a rate cut leave it there, for Compression.
    let (kept, again) = slots.into_iter().partition(|slot| slot.due < cut || slot.kind == Kind::Extra);
    Division { kept, again }
}

/// A flight or an open slot, and the time that it comes to a rationing with.
#[derive(Clone, Copy)]
struct Claim {
    time: Minute,
    kind: Kind,
    occupant: Occupant,
}

/// The three queues, which are served in this order.
#[derive(Default)]
struct Queues {
    /// Flights that keep their times, in time order.
    exempt: Vec<Claim>,
    /// The other flights and open slots that have a slot already, in their present order.
    controlled: Vec<Claim>,
    /// The other flights that the program covers, in the order of the schedule.
    newcomers: Vec<FlightId>,
}

impl Queues {
    fn form(outlook: Outlook, slots: &[Slot], cut: Minute, control: Control) -> Queues {
        let mut queues = Queues::default();
        for slot in slots {
            let Some(occupant) = slot.occupant else { continue };
            let claim = Claim { time: slot.time, kind: slot.kind, occupant };
            if slot.time < cut || keeps_time(outlook, occupant.flight) {
                queues.exempt.push(claim);
            } else {
                queues.controlled.push(claim);
            }
        }
        for flight in without_slots(outlook) {
            if keeps_time(outlook, flight) {
                let time = outlook.board.landing(flight);
                let occupant = Occupant { flight, control, rationed: time };
                queues.exempt.push(Claim { time, kind: Kind::Ordinary, occupant });
            } else {
                queues.newcomers.push(flight);
            }
        }
        queues.exempt.sort_by_key(|claim| claim.time);
        queues
    }

    /// Flights that a new scope leaves out go before the queue, and those that it takes in join it.
    fn follow_scope(&mut self, outlook: Outlook, rescoped: &Rescoped, cut: Minute) {
        if rescoped.is_empty() {
            return;
        }
        let flight = |claim: &Claim| outlook.board.flight(claim.occupant.flight);
        let is_freed = |claim: &mut Claim| rescoped.freed.contains(&claim.occupant.flight);
        for claim in self.controlled.extract_if(.., is_freed).collect::<Vec<_>>() {
            let time = outlook.uses_from(flight(&claim)).max(cut);
            if time < claim.time {
                let occupant = Occupant { control: Control::Rationed, rationed: time, ..claim.occupant };
                self.exempt.push(Claim { time, occupant, ..claim });
            } else {
                self.exempt.push(claim);
            }
        }
        self.exempt.sort_by_key(|claim| claim.time);

        let is_caught = |claim: &mut Claim| rescoped.caught.contains(&claim.occupant.flight);
        let caught: Vec<_> = self.controlled.extract_if(.., is_caught).collect();
        let mut schedule: Vec<_> = self.controlled.iter().map(|claim| place_in_schedule(flight(claim))).collect();
        schedule.sort();
        // Each goes behind as many of the others as were scheduled before it, whichever flights have those places now.
        let behind = |claim: &Claim| schedule.partition_point(|&other| other < place_in_schedule(flight(claim)));
        let joining = caught.iter().map(|claim| (behind(claim), false, *claim));
        let staying = self.controlled.iter().enumerate().map(|(place, claim)| (place, true, *claim));
        let mut queue: Vec<_> = joining.chain(staying).collect();
        queue.sort_by_key(|&(place, stays, _)| (place, stays));
        self.controlled = queue.into_iter().map(|(.., claim)| claim).collect();
    }
}

struct Rationing<'a> {
    outlook: Outlook<'a>,
    layout: Layout<'a>,
    from: Option<Minute>,
    control: Control,
}

impl Rationing<'_> {
    /// Each keeps its time, and uses up the first free slot from then on.
    fn seat_exempt(&mut self, queue: &[Claim]) -> Result<(), Refusal> {
        for claim in queue {
            let index = self.layout.first_free(self.within_rationing(claim.time), claim.kind)?;
            self.layout.use_up(index, claim.time, claim.occupant);
        }
        Ok(())
    }

    /// One that gets its old time again keeps the record of how it came by it.
    fn seat_controlled(&mut self, queue: &[Claim]) -> Result<(), Refusal> {
        for claim in queue {
            let index = self.next_slot(claim)?;
            if self.layout.slots[index].time == claim.time {
                self.layout.slots[index].occupant = Some(claim.occupant);
            } else {
                self.layout.assign(index, claim.occupant.flight, self.control);
            }
        }
        Ok(())
    }

    fn seat_newcomers(&mut self, queue: &[FlightId]) -> Result<(), Refusal> {
        for &flight in queue {
            let index = self.first_slot(flight)?;
            self.layout.assign(index, flight, self.control);
        }
        Ok(())
    }

    /// A newcomer's place is by its schedule: reporting a cancellation or a delay early costs an airline nothing. But
    /// one that is not late for its slot must be able to leave for it, and with the notice if it was told to wait.
    fn first_slot(&mut self, id: FlightId) -> Result<usize, Refusal> {
        let (outlook, flight) = (self.outlook, self.outlook.board.flight(id));
        let index = self.layout.first_free(flight.arrival.max(outlook.past_stop(flight)), Kind::Ordinary)?;
        let time = self.layout.slots[index].time;
        if !flight.active() || outlook.misses(id, time) {
            return Ok(index);
        }
        self.layout.first_free(time.max(outlook.lands_if_called(flight)), Kind::Ordinary)
    }

    fn finish(self) -> Result<Vec<Slot>, Refusal> {
        self.layout.finish()
    }

    /// The first free slot for a controlled flight: earlier only if it can use it, later only if it can make it.
    fn next_slot(&mut self, claim: &Claim) -> Result<usize, Refusal> {
        let outlook = self.outlook;
        let flight = outlook.board.flight(claim.occupant.flight);
        let soonest = if flight.active() { outlook.uses_from(flight) } else { flight.arrival.max(outlook.now) };
        let soonest = soonest.max(outlook.board.annex().shifts.floor(flight.arrival));
        let first = soonest.min(claim.time).max(outlook.past_stop(flight));
        let index = self.layout.first_free(self.within_rationing(first), claim.kind)?;
        let time = self.layout.slots[index].time;
        if flight.active() && time > claim.time {
            return self.layout.first_free(time.max(outlook.needs_from(flight)), claim.kind);
        }
        Ok(index)
    }

    fn within_rationing(&self, time: Minute) -> Minute {
        self.from.map_or(time, |from| time.max(from))
    }
}

/// Scheduled flights that the program covers and that have no slot, in the order of the schedule.
fn without_slots(outlook: Outlook) -> Vec<FlightId> {
    let board = outlook.board;
    let covered = board.flights().filter(|(_, flight)| board.live().is_some_and(|program| program.covers(flight)));
    let mut new: Vec<_> = covered.filter(|&(id, _)| board.seat(id).is_none() && !board.is_popup(id)).collect();
    new.sort_by_key(|(_, flight)| place_in_schedule(flight));
    new.into_iter().map(|(id, _)| id).collect()
}

fn place_in_schedule(flight: &Flight) -> (Minute, Minute, CallSign) {
    (flight.arrival, flight.departure, flight.call_sign)
}

/// Late for its slot, or for its schedule if it has none.
fn running_late(outlook: Outlook, id: FlightId) -> bool {
    let flight = outlook.board.flight(id);
    outlook.late_for(flight, outlook.board.seat(id).map_or(flight.arrival, |_| outlook.board.landing(id)))
}

/// Whether a flight is exempt: departed, about to, or by the operator's word. A ground stop overrides the last two.
fn keeps_time(outlook: Outlook, id: FlightId) -> bool {
    let (flight, departure) = (outlook.board.flight(id), outlook.departure(id));
    let stopped = outlook.stopped_until(flight).is_some_and(|until| departure <= until);
    let excused = flight.exempt || departure < outlook.now + outlook.settings.notice;
    outlook.departed(id) || (excused && flight.active() && !stopped && !running_late(outlook, id))
}

/// A slot over capacity is outside the rates, so only a ground stop moves it.
fn wait_out_stop(outlook: Outlook, slot: &mut Slot) {
    let Some(occupant) = slot.occupant else { return };
    let flight = outlook.board.flight(occupant.flight);
    if flight.active() && !outlook.departed(occupant.flight) && slot.time < outlook.past_stop(flight) {
        let time = outlook.needs_from(flight);
        let occupant = Some(Occupant { control: Control::GroundStop, rationed: time, ..occupant });
        *slot = Slot { occupant, ..Slot::unassigned(time, Kind::Extra) };
    }
}
