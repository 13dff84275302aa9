//! Whether some legs can all be met, and by which moves.
//!
//! The board is a matching of flights to slots. The legs leave their slots, and each that must land somewhere looks
//! for an augmenting path: a chain of bridges (and of legs already seated) that ends in a slot which a leg has left.
//! Every flight's choices are an interval around its slot, so the slots that a search has seen are one range, and a
//! search costs the length of that range. When it fails, the range proves it: more flights need it than it has slots.

use crate::{Airport, Board, Control, FlightRef, Leg, Minute, Move, Offer, Outlook, Slot, Window};

/// A leg, placed on the board.
#[derive(Clone, Copy)]
pub(crate) struct Want {
    pub flight: FlightRef,
    pub seat: usize,
    pub time: Minute,
    /// The first time that it asked for.
    pub asked_from: Minute,
    /// What it can make of the window it asked for. `None` for an open slot, which goes anywhere.
    pub window: Option<Window>,
    control: Control,
}

impl Want {
    /// For a leg whose airline did not choose this moment.
    pub(super) fn with_notice(self, outlook: Outlook) -> Want {
        let first = outlook.noticed_from(outlook.board.flight(self.flight.id));
        let window = self.window.map(|Window { from, to }| Window { from: from.max(first), to });
        Want { asked_from: self.asked_from.max(first), window, ..self }
    }

    pub(crate) fn of(outlook: Outlook, leg: &Leg, control: Control) -> Option<Want> {
        let seat = outlook.board.slot_of(leg.flight)?;
        let ready = outlook.makes_from(outlook.board.flight(leg.flight));
        let window = leg.ask.window().map(|Window { from, to }| Window { from: from.max(ready), to });
        let (flight, time) = (FlightRef::new(outlook.board.airport(), leg.flight), outlook.board.slots()[seat].time);
        let asked_from = leg.ask.window().map_or(Minute::EPOCH, |window| window.from);
        Some(Want { flight, seat, time, asked_from, window, control })
    }
}

/// Why legs cannot all be met.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocked {
    /// The leg that found no path.
    pub flight: FlightRef,
    /// Times that more flights need than there are slots.
    crowded: Window,
}

/// The times that an offer's legs may cross, on their way later and on their way earlier.
#[derive(Clone, Copy)]
pub(crate) struct Crossings {
    later: Window,
    earlier: Window,
}

impl Crossings {
    pub(crate) fn of(wants: &[Want]) -> Crossings {
        let none = Window { from: Minute::NEVER, to: Minute::EPOCH };
        let (mut later, mut earlier) = (none, none);
        for &Want { time, window, .. } in wants {
            let Window { from, to } = window.unwrap_or(Window { from: Minute::EPOCH, to: Minute::NEVER });
            if to > time {
                later = Window { from: later.from.min(time), to: later.to.max(to) };
            }
            if from < time {
                earlier = Window { from: earlier.from.min(from), to: earlier.to.max(time) };
            }
        }
        Crossings { later, earlier }
    }
}

impl Blocked {
    /// A first screen for [`Blocked::eased_by`], which looks at no leg.
    pub(crate) fn ends_within(&self, Crossings { later, earlier }: Crossings) -> bool {
        later.contains(self.crowded.to) || earlier.contains(self.crowded.from)
    }

    /// Only a leg that can leave the crowded times can be of help. This screens most pairs of offers without a search.
    pub(crate) fn eased_by(&self, wants: &[Want]) -> bool {
        let eases = |want: &Want| self.crowded.contains(want.time) && self.left_by(want.window);
        wants.iter().any(|want| eases(want) && want.flight.airport == self.flight.airport)
    }

    /// The same for an offer on its board as it was posted, which spares placing the legs of the many that fail.
    pub(crate) fn may_be_eased_by(&self, board: &Board, offer: &Offer) -> bool {
        let crowded =
            |leg: &Leg| board.seat(leg.flight).is_some_and(|at| self.crowded.contains(board.slots()[at].time));
        offer.legs.iter().any(|leg| self.left_by(leg.ask.window()) && crowded(leg))
    }

    fn left_by(&self, window: Option<Window>) -> bool {
        window.is_none_or(|window| window.to > self.crowded.to || window.from < self.crowded.from)
    }
}

/// Bridges only move up, so no more legs can be down by a time than have slots by then. Counting that rules out most
/// sets of offers at a fraction of the price of a search.
fn require_balance(wants: &[Want]) -> Result<(), Blocked> {
    let deadline = |want: &Want| want.window.map_or(Minute::NEVER, |window| window.to);
    for want in wants.iter().filter(|want| deadline(want) < want.time) {
        let to = deadline(want);
        if wants.iter().map(|other| i32::from(deadline(other) <= to) - i32::from(other.time <= to)).sum::<i32>() > 0 {
            return Err(Blocked { flight: want.flight, crowded: Window { from: Minute::EPOCH, to } });
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    /// Whatever the board has there.
    Original,
    Free,
    /// The want with this index.
    Leg(u32),
    /// The flight from the slot with this index.
    Bridge(u32),
}

/// Scratch space for any number of searches on one board.
pub(crate) struct Matcher<'a> {
    outlook: Outlook<'a>,
    slots: &'a [Slot],
    holders: Vec<Holder>,
    /// Slots whose holder is not `Original`.
    touched: Vec<usize>,
    /// The search's queue: a slot, and the place in the queue of the slot whose flight would take it.
    queue: Vec<(u32, Option<u32>)>,
    /// Slots whose flights may not bridge in this search.
    pub kept: Vec<usize>,
    /// Slots visited so far, for budgets.
    pub steps: u64,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(outlook: Outlook<'a>) -> Matcher<'a> {
        let slots = outlook.board.slots();
        let holders = vec![Holder::Original; slots.len()];
        Matcher { outlook, slots, holders, touched: Vec::new(), queue: Vec::new(), kept: Vec::new(), steps: 0 }
    }

    pub(crate) fn airport(&self) -> Airport {
        self.outlook.board.airport()
    }

    /// Meets every want, each in turn getting the earliest slot that it can by the shortest chain. Past
    /// `limit` steps it gives up, as if all times were crowded.
    pub(crate) fn solve(&mut self, wants: &[Want], limit: u64) -> Result<Vec<Move>, Blocked> {
        self.steps += (wants.len() * wants.len() / 4) as u64;
        require_balance(wants)?;
        self.touched.drain(..).for_each(|at| self.holders[at] = Holder::Original);
        wants.iter().for_each(|want| self.set(want.seat, Holder::Free));
        // Bridges only move up, so nothing can change before the first slot that a leg leaves.
        let floor = wants.iter().map(|want| want.seat).min().unwrap_or(0);
        for moving_up in [true, false] {
            for (leg, want) in wants.iter().enumerate() {
                if let Some(window) = want.window.filter(|window| (window.to < want.time) == moving_up) {
                    self.augment(wants, leg, window, floor, limit)?;
                }
            }
        }
        self.seat_open_slots(wants);
        Ok(self.moves(wants))
    }

    fn set(&mut self, at: usize, holder: Holder) {
        if std::mem::replace(&mut self.holders[at], holder) == Holder::Original {
            self.touched.push(at);
        }
    }

    /// The times to which the holder of a slot may go.
    fn choices(&self, wants: &[Want], at: usize) -> Option<Window> {
        let home = match self.holders[at] {
            Holder::Leg(leg) => return wants[leg as usize].window,
            Holder::Bridge(home) => &self.slots[home as usize],
            Holder::Original | Holder::Free if self.kept.contains(&at) => return None,
            Holder::Original | Holder::Free => &self.slots[at],
        };
        let from = self.outlook.bridges_from(self.outlook.board.carried(home)?);
        (from < home.time).then_some(Window { from, to: home.time })
    }

    /// Breadth first from each minute of the window in turn. What one minute could not use, the next cannot either,
    /// so the range `low..high` of slots seen only grows. Whole minutes enter at once: nobody moves within one.
    fn augment(&mut self, wants: &[Want], leg: usize, window: Window, floor: usize, limit: u64) -> Result<(), Blocked> {
        let (slots, seat) = (self.slots, wants[leg].seat);
        let mut low = slots.partition_point(|slot| slot.time < window.from).max(floor);
        let (mut high, mut next) = (low, 0);
        self.queue.clear();
        self.steps += 8;
        while let Some(start) = slots.get(high).filter(|slot| slot.time <= window.to) {
            self.reach_up(&mut high, start.time, None);
            while let Some(&(at, _)) = self.queue.get(next) {
                if self.steps > limit {
                    let crowded = Window { from: Minute::EPOCH, to: Minute::NEVER };
                    return Err(Blocked { flight: wants[leg].flight, crowded });
                }
                let at = at as usize;
                self.steps += 1;
                if slots[at].kind == slots[seat].kind {
                    if self.holders[at] == Holder::Free {
                        self.shift(next, leg);
                        return Ok(());
                    }
                    if let Some(choices) = self.choices(wants, at) {
                        while low > floor && slots[low - 1].time >= choices.from {
                            low -= 1;
                            self.queue.push((low as u32, Some(next as u32)));
                        }
                        self.reach_up(&mut high, choices.to, Some(next as u32));
                    }
                }
                next += 1;
            }
        }
        let seen = |at: usize| slots.get(at).filter(|_| low < high).map(|slot| slot.time);
        let from = if low == floor { Minute::EPOCH } else { seen(low).map_or(window.from, |t| t.min(window.from)) };
        let to = seen(high.wrapping_sub(1)).map_or(window.to, |time| time.max(window.to));
        Err(Blocked { flight: wants[leg].flight, crowded: Window { from, to } })
    }

    fn reach_up(&mut self, high: &mut usize, to: Minute, parent: Option<u32>) {
        while self.slots.get(*high).is_some_and(|slot| slot.time <= to) {
            self.queue.push((*high as u32, parent));
            *high += 1;
        }
    }

    /// Moves each holder along the path that ends at this place in the queue, and seats the leg at its start.
    fn shift(&mut self, mut place: usize, leg: usize) {
        while let (at, Some(parent)) = self.queue[place] {
            place = parent as usize;
            let from = self.queue[place].0;
            let holder = self.holders[from as usize];
            self.set(at as usize, if holder == Holder::Original { Holder::Bridge(from) } else { holder });
        }
        self.set(self.queue[place].0 as usize, Holder::Leg(leg as u32));
    }

    /// Open slots take what is left: their own if it is, or else another of their kind.
    fn seat_open_slots(&mut self, wants: &[Want]) {
        let open = wants.iter().zip(0..).filter(|(want, _)| want.window.is_none());
        let (staying, moving): (Vec<_>, Vec<_>) = open.partition(|(want, _)| self.holders[want.seat] == Holder::Free);
        staying.into_iter().for_each(|(want, leg)| self.set(want.seat, Holder::Leg(leg)));
        for (want, leg) in moving {
            let free =
                |&at: &usize| self.holders[at] == Holder::Free && self.slots[at].kind == self.slots[want.seat].kind;
            if let Some(at) = self.touched.iter().copied().filter(free).min() {
                self.set(at, Holder::Leg(leg));
            }
        }
    }

    fn moves(&mut self, wants: &[Want]) -> Vec<Move> {
        // A bridge that a later chain pushed back to its own minute gets its own slot back.
        for place in 0..self.touched.len() {
            let at = self.touched[place];
            while let Holder::Bridge(home) = self.holders[at]
                && home as usize != at
                && self.slots[home as usize].time == self.slots[at].time
            {
                self.holders.swap(at, home as usize);
            }
        }
        let step = |&to: &usize| match self.holders[to] {
            Holder::Leg(leg) => Some(Move { from: wants[leg as usize].seat, to, control: wants[leg as usize].control }),
            Holder::Bridge(home) => Some(Move { from: home as usize, to, control: Control::Bridge }),
            Holder::Original | Holder::Free => None,
        };
        self.touched.iter().filter_map(step).filter(|step| step.from != step.to).collect()
    }
}
