//! An endless mix of swaps, SCS and bundles for one airline, each of which changes the board.
//!
//! It never looks at the board again, so it costs almost nothing and can have any number of commands in flight. It
//! works on threes of the airline's flights, with windows so narrow that it knows the outcome: the first yields, the
//! third takes the second's slot, and the matcher has to find that the second can be the bridge.

use fastrand::Rng;
use slotbook_engine::{Action, Airline, Ask, FlightName, LegRequest, Minute, OfferRequest, Outlook, Window};

/// Flights that can all make each other's slots, in their present order.
struct Three {
    flights: [FlightName; 3],
    times: [Minute; 3],
}

impl Three {
    fn rotate(&mut self) -> [LegRequest; 2] {
        self.flights.rotate_left(1);
        let window = |at: usize| Window { from: self.times[at], to: self.times[at] };
        [1, 2].map(|at| LegRequest {
            flight: self.flights[at],
            ask: Ask::Land(window(at)),
            if_at: None,
            if_cancelled: false,
        })
    }

    fn swap_first_and_last(&mut self) -> Action {
        self.flights.swap(0, 2);
        Action::Swap(self.flights[0], self.flights[2])
    }
}

pub struct Traffic {
    /// For bundles and swaps.
    threes: Vec<Three>,
    /// For SCS, with the flight that they cancel.
    yielding: (Three, FlightName),
    rng: Rng,
}

impl Traffic {
    /// `None` if the airline has fewer than two threes. No two slots may share a minute.
    pub fn new(outlook: Outlook, airline: Airline) -> Option<Traffic> {
        let board = outlook.board;
        let carried = board.slots().iter().filter_map(|slot| Some((slot.time, board.carried(slot)?)));
        let own: Vec<_> = carried.filter(|(_, flight)| flight.owner == airline && flight.active()).collect();
        let able = own
            .as_rchunks::<3>()
            .1
            .iter()
            .filter(|three| three.iter().all(|(_, f)| outlook.uses_from(f) <= three[0].0));
        let three = |three: &[(Minute, &slotbook_engine::Flight); 3]| Three {
            flights: three.map(|(_, f)| f.name()),
            times: three.map(|(time, _)| time),
        };
        let mut threes: Vec<_> = able.map(three).collect();
        let last = threes.pop().filter(|_| !threes.is_empty())?;
        let (open, rng) = (last.flights[0], Rng::with_seed(last.times[0].get() as u64));
        Some(Traffic { threes, yielding: (last, open), rng })
    }

    /// Two in five are swaps, one is an SCS, and two are bundles of two or four legs.
    pub fn next_command<Body: From<Action> + From<OfferRequest>>(&mut self) -> Body {
        let offer = |legs: Vec<LegRequest>| OfferRequest { legs, ..Default::default() }.into();
        let ((yielding, open), first) = (&mut self.yielding, self.rng.usize(..self.threes.len()));
        match self.rng.usize(..5) {
            count @ (1 | 2) => offer(self.threes[first..].iter_mut().take(count).flat_map(Three::rotate).collect()),
            3 => self.threes[first].swap_first_and_last().into(),
            _ if yielding.flights[0] == *open => {
                let [up, down] = yielding.rotate();
                offer(vec![LegRequest { ask: Ask::Cancel, ..down }, up])
            }
            _ => yielding.swap_first_and_last().into(),
        }
    }
}
