//! The matcher against exhaustive search, on small random boards.

use fastrand::Rng;
use slotbook_engine::{Airline, Ask, Code, Control, Minute, Window};

use crate::boards::{Seat, assignments, board, seats};
use crate::script::Script;
use crate::seeds::each_seed;

/// The index of a seat, and what its airline asks for it.
type Leg = (usize, Ask);

struct Table {
    script: Script,
    seats: Vec<Seat>,
    now: Minute,
}

impl Table {
    fn new(rng: &mut Rng) -> Table {
        Table::of(board(rng, 8))
    }

    fn of(script: Script) -> Table {
        Table { seats: seats(&script), now: script.exchange.state.now, script }
    }

    /// Every board on which all the legs of a new offer are met.
    fn outcomes(&self, legs: &[Leg]) -> Vec<Vec<usize>> {
        self.outcomes_with(&[], legs)
    }

    /// The same together with legs that have stood, and so need the notice.
    fn outcomes_with(&self, standing: &[Leg], new: &[Leg]) -> Vec<Vec<usize>> {
        assignments(self.seats.len(), |from, to| {
            let (seat, time) = (&self.seats[from], self.seats[to].time);
            match standing.iter().chain(new).find(|leg| leg.0 == from) {
                Some((_, Ask::Cancel)) => true,
                Some(leg) if standing.contains(leg) && !seat.can_make_with_notice(time, self.now) => false,
                Some((_, Ask::Land(window))) => window.contains(time) && seat.can_make(time, self.now),
                None => from == to || seat.can_bridge(time, self.now),
            }
        })
    }

    fn line(&self, legs: &[Leg]) -> String {
        let clock = |time| self.script.words.clock(time);
        let words = legs.iter().map(|&(at, ask)| match ask {
            Ask::Cancel => format!("{} cancel", self.seats[at].flight.call_sign),
            Ask::Land(Window { from, to }) => {
                format!("{} {}-{}", self.seats[at].flight.call_sign, clock(from), clock(to))
            }
        });
        format!("{}: offer {}", self.seats[legs[0].0].owner(), words.collect::<Vec<_>>().join(", "))
    }

    /// An offer from each airline, all aimed at one reshuffle of the board, so that they often need each other.
    fn offers(&self, rng: &mut Rng) -> Vec<Vec<Leg>> {
        let near = assignments(self.seats.len(), |from, to| {
            let seat = &self.seats[from];
            from == to
                || from.abs_diff(to) < 3 && (!seat.flight.active() || seat.can_make(self.seats[to].time, self.now))
        });
        let (aim, mut offers) = (rng.choice(&near).unwrap(), Vec::<(Airline, Vec<Leg>)>::new());
        for (at, seat) in self.seats.iter().enumerate().filter(|&(at, seat)| self.seats[aim[at]].time != seat.time) {
            let (time, slack) = (self.seats[aim[at]].time, rng.choice([0, 0, 0, 12]).unwrap());
            let ask = match rng.u8(..12) {
                0 => continue,
                roll if roll == 1 || !seat.flight.active() => Ask::Cancel,
                _ if time > seat.time => Ask::Land(Window { from: time, to: time + slack }),
                _ => Ask::Land(Window { from: time - slack, to: time }),
            };
            match offers.iter_mut().find(|(owner, _)| *owner == seat.owner()) {
                Some((_, legs)) => legs.push((at, ask)),
                None => offers.push((seat.owner(), vec![(at, ask)])),
            }
        }
        let valid = |legs: &Vec<Leg>| self.try_on(&self.script, legs).err().is_none_or(|code| code == Code::NoMatch);
        offers.into_iter().map(|(_, legs)| legs).filter(valid).collect()
    }

    /// Sends an immediate offer, and checks that a refusal changes nothing.
    fn try_on(&self, script: &Script, legs: &[Leg]) -> Result<Script, Code> {
        let mut after = script.clone();
        after.attempt(&self.line(legs)).map_err(|refusal| {
            assert!(after.exchange.state == script.exchange.state);
            refusal.code
        })?;
        Ok(after)
    }

    /// Where each seat's flight is on another board.
    fn outcome_on(&self, after: &Script) -> Vec<usize> {
        let after = seats(after);
        let place = |seat: &Seat| after.iter().position(|new| new.flight.call_sign == seat.flight.call_sign).unwrap();
        self.seats.iter().map(place).collect()
    }

    fn stand(&self, script: &Script, legs: &[Leg]) -> Script {
        script.then(&format!("{} until 12:00", self.line(legs)))
    }
}

#[test]
fn an_offer_executes_exactly_when_some_board_meets_it() {
    let mut verdicts = [0, 0];
    let full = each_seed(1_000, |mut rng| {
        let table = Table::new(&mut rng);
        for legs in table.offers(&mut rng) {
            let outcomes = table.outcomes(&legs);
            match table.try_on(&table.script, &legs) {
                Ok(after) => assert!(outcomes.contains(&table.outcome_on(&after)), "{}", table.line(&legs)),
                Err(_) => assert!(outcomes.is_empty(), "{}", table.line(&legs)),
            }
            verdicts[usize::from(outcomes.is_empty())] += 1;
        }
    });
    assert!(!full || verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn an_scs_gets_the_earliest_slot_by_the_fewest_bridges() {
    let mut chains = 0;
    let full = each_seed(500, |mut rng| {
        let table = Table::new(&mut rng);
        let (seats, count) = (&table.seats, table.seats.len());
        let pairs = (0..count).flat_map(|yielded| (0..count).map(move |mover| (yielded, mover)));
        for (yielded, mover) in pairs.filter(|&(a, b)| a != b && seats[a].owner() == seats[b].owner()) {
            let to = seats[mover].time - rng.i32(1..4);
            let legs = [(yielded, Ask::Cancel), (mover, Ask::Land(Window { from: to - rng.i32(0..50), to }))];
            let bridges = |outcome: &[usize]| (0..count).filter(|&at| outcome[at] != at).count() - 2;
            let merit = |outcome: &Vec<usize>| (seats[outcome[mover]].time, bridges(outcome));
            let best = table.outcomes(&legs).iter().map(merit).min();
            let after = table.try_on(&table.script, &legs).ok();
            assert_eq!(after.as_ref().map(|after| merit(&table.outcome_on(after))), best, "{}", table.line(&legs));
            if let Some((after, (_, bridges))) = after.zip(best) {
                assert_eq!(table.outcome_on(&after)[yielded], mover, "the open slot ends where the mover was");
                let controls = after.board().slots().iter().filter_map(|slot| slot.occupant).map(|o| o.control);
                assert_eq!(controls.filter(|&control| control == Control::Bridge).count(), bridges);
                chains += usize::from(bridges > 1);
            }
        }
    });
    assert!(!full || chains > 10, "only {chains} chains had two bridges");
}

#[test]
fn offers_that_can_execute_together_do() {
    let mut pairs = 0;
    let full = each_seed(3_000, |mut rng| {
        let table = Table::new(&mut rng);
        let mut offers = table.offers(&mut rng);
        let on_ground = |legs: &[Leg]| legs.iter().all(|leg| !table.seats[leg.0].departed(table.now));
        offers.retain(|legs| on_ground(legs) && table.outcomes(legs).is_empty());
        rng.shuffle(&mut offers);
        let [first, second, ..] = &offers[..] else { return };
        let outcomes = table.outcomes_with(first, second);
        let arrived = table.try_on(&table.stand(&table.script, first), second);
        assert_eq!(arrived.is_ok(), !outcomes.is_empty());
        if let Ok(after) = arrived {
            assert!(outcomes.contains(&table.outcome_on(&after)));
            pairs += 1;
        }

        // The same again, but a retry has to find the pair: an obstacle stands while the offers arrive.
        let Some(&(at, _)) = first.iter().find(|leg| matches!(leg.1, Ask::Land(_))) else { return };
        let Seat { flight, .. } = table.seats[at];
        let report =
            |time| format!("{}: earliest {} {}", flight.owner, flight.call_sign, table.script.words.clock(time));
        let blocked = table.stand(&table.script, first).then(&report(flight.arrival + 600));
        let both = table.stand(&blocked, second);
        if both.board().offers().len() == 2 {
            let outcomes = table.outcomes_with(&[&first[..], second].concat(), &[]);
            assert_eq!(both.then(&report(flight.earliest)).board().offers().len() == 0, !outcomes.is_empty());
        }
    });
    assert!(!full || pairs > 20, "only {pairs} pairs could execute");
}

#[test]
fn a_round_leaves_no_offers_that_could_execute_together() {
    let mut rings = 0;
    let full = each_seed(6_000, |mut rng| {
        let table = Table::new(&mut rng);
        let offers = table.offers(&mut rng);
        let stands = |legs: &Vec<Leg>| {
            legs.iter().all(|leg| !table.seats[leg.0].departed(table.now)) && table.outcomes(legs).is_empty()
        };
        if offers.len() < 3 || !offers.iter().all(stands) {
            return;
        }
        let mut posted = table.script.clone();
        offers.iter().for_each(|legs| drop(posted.attempt(&format!("{} until 12:00", table.line(legs)))));
        let cleared = Table::of(posted.then("clear"));
        let board = cleared.script.board();
        rings += usize::from(board.offers().len() < posted.board().offers().len());

        let seat = |id| cleared.seats.iter().position(|seat| seat.flight == *board.flight(id)).unwrap();
        for subset in 1..1 << board.offers().len() {
            let chosen = board.offers().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
            let legs = chosen.flat_map(|(_, offer)| &offer.legs).map(|leg| (seat(leg.flight), leg.ask));
            assert!(cleared.outcomes_with(&legs.collect::<Vec<_>>(), &[]).is_empty());
        }
    });
    assert!(!full || rings > 5, "only {rings} rounds found a ring");
}
