//! A trade between two rivals that can be made any number of times.

use slotbook_engine::{Ask, Flight, LegRequest, Minute, OfferRequest, State, Window};

use crate::SFO;

/// Two airlines' offers that can execute only together, and then again the other way.
pub struct Mirror {
    /// Two flights close together, of the first airline and then the second; and a later pair the other way round.
    pairs: [[(Minute, Flight); 2]; 2],
}

impl Mirror {
    pub fn between(state: &State, airlines: [&str; 2]) -> Mirror {
        let board = state.board(*SFO).unwrap();
        let seats = board.slots().iter().filter_map(|slot| Some((slot.time, *board.carried(slot)?)));
        let all: Vec<_> = seats.filter(|(_, flight)| airlines.contains(&flight.owner.as_str())).collect();
        let mut neighbours = all[all.len() / 3..].array_windows::<2>().copied();
        let mut next = |owners: [&str; 2]| {
            neighbours.find(|pair| pair.map(|(_, f)| f.owner) == owners.map(|o| o.parse().unwrap()))
        };
        let first = next(airlines).unwrap();
        let second =
            std::iter::repeat_with(|| next([airlines[1], airlines[0]]).unwrap()).find(|pair| pair[0].0 > first[1].0);
        Mirror { pairs: [first, second.unwrap()] }
    }

    /// One airline's offer to change places in both pairs.
    pub fn offer(&self, airline: &str, until: Option<Minute>) -> OfferRequest {
        let leg = |pair: &[(Minute, Flight); 2]| {
            let own = usize::from(pair[1].1.owner.as_str() == airline);
            let (flight, to) = (pair[own].1.name(), pair[1 - own].0);
            LegRequest { flight, ask: Ask::Land(Window { from: to, to }), if_at: None, if_cancelled: false }
        };
        OfferRequest { legs: self.pairs.iter().map(leg).collect(), until, group: String::new() }
    }

    pub fn note_executed(&mut self) {
        self.pairs.iter_mut().for_each(|[first, second]| std::mem::swap(&mut first.1, &mut second.1));
    }
}
