//! What holds of every clearing round, on small random boards.

use std::collections::BTreeMap;

use fastrand::Rng;
use slotbook_engine::{Airline, Minute};

use crate::boards::{Seat, assignments, board, seats};
use crate::script::Script;
use crate::seeds::each_seed;

/// A board on which A and B send points and C does not.
struct Round {
    script: Script,
    seats: Vec<Seat>,
    /// For each seat: points a minute for the first half hour after 12:00, and from then on.
    slopes: Vec<(i32, i32)>,
}

fn sends(airline: Airline) -> bool {
    airline.as_str() != "C"
}

impl Round {
    fn new(rng: &mut Rng, most: usize, rounds: &str) -> Round {
        let script = board(rng, most).then(rounds);
        let seats = seats(&script);
        Round { slopes: seats.iter().map(|_| (rng.i32(0..9), rng.i32(0..30))).collect(), seats, script }
    }

    fn points(&self, at: usize, time: Minute) -> i32 {
        let (minutes, (early, late)) = (time - self.script.words.time("12:00"), self.slopes[at]);
        early * minutes.min(30) + late * (minutes - 30).max(0)
    }

    /// Clears with A's points multiplied, and returns each seat's new time.
    fn clear(&self, factor: i32) -> Vec<Minute> {
        let mut script = self.script.clone();
        for (airline, factor) in [("A", factor), ("B", 1)] {
            let own = self.seats.iter().enumerate().filter(|(_, seat)| seat.owner().as_str() == airline);
            let curves = own.map(|(at, seat)| {
                let corner = |time| format!("{time}={}", factor * self.points(at, script.words.time(time)));
                format!("{} {}", seat.flight.call_sign, ["12:00", "12:30", "13:00"].map(corner).join(" "))
            });
            let curves: Vec<_> = curves.collect();
            if !curves.is_empty() {
                script = script.then(&format!("{airline}: flex {}", curves.join(", ")));
            }
        }
        let after = script.then("clear");
        self.seats.iter().map(|seat| after.board().landing(after.id(seat.flight.call_sign.as_str()))).collect()
    }

    /// How far each airline's points rise if its flights land at these times.
    fn rises(&self, times: &[Minute]) -> Vec<i32> {
        let mut rises = BTreeMap::<Airline, i32>::new();
        for (at, seat) in self.seats.iter().enumerate().filter(|(_, seat)| sends(seat.owner()) && seat.flight.active())
        {
            *rises.entry(seat.owner()).or_default() += self.points(at, times[at]) - self.points(at, seat.time);
        }
        rises.into_values().collect()
    }

    fn is_a_gain(&self, times: &[Minute]) -> bool {
        let rises = self.rises(times);
        rises.iter().all(|&rise| rise <= 0) && rises.iter().any(|&rise| rise < 0)
    }

    fn unmoved(&self) -> Vec<Minute> {
        self.seats.iter().map(|seat| seat.time).collect()
    }
}

#[test]
fn nobody_ends_with_more_points_and_bystanders_only_move_up() {
    let mut bridged = 0;
    let full = each_seed(400, |mut rng| {
        let rounds = rng.choice(["rounds pooled", "rounds priced", "rounds pooled keep 80", "rounds priced keep 80"]);
        let round = Round::new(&mut rng, 16, rounds.unwrap());
        let times = round.clear(1);
        assert!(round.rises(&times).iter().all(|&rise| rise <= 0));
        for (seat, &time) in round.seats.iter().zip(&times).filter(|(seat, _)| !sends(seat.owner())) {
            assert!(time == seat.time || seat.can_bridge(time, round.script.exchange.state.now));
            bridged += usize::from(time != seat.time);
        }
    });
    assert!(!full || bridged > 10, "only {bridged} flights were bridges");
}

#[test]
fn multiplying_an_airlines_points_changes_nothing() {
    each_seed(40, |mut rng| {
        for rounds in ["rounds pooled", "rounds priced"] {
            let round = Round::new(&mut rng, 16, rounds);
            assert_eq!(round.clear(1), round.clear(1_024));
        }
    });
}

#[test]
fn a_round_moves_flights_only_when_someone_gains_and_nobody_loses() {
    let (mut idle, mut promising, mut found) = (0, 0, 0);
    let full = each_seed(500, |mut rng| {
        let round = Round::new(&mut rng, 6, "rounds pooled");
        let (seats, now) = (&round.seats, round.script.exchange.state.now);
        let outcomes = assignments(seats.len(), |from, to| match (&seats[from], seats[to].time) {
            _ if from == to => true,
            (seat, time) if sends(seat.owner()) => !seat.flight.active() || seat.can_make_with_notice(time, now),
            (seat, time) => seat.can_bridge(time, now),
        });
        let times = |outcome: &Vec<usize>| outcome.iter().map(|&to| seats[to].time).collect::<Vec<_>>();
        let possible = outcomes.iter().any(|outcome| round.is_a_gain(&times(outcome)));
        let cleared = round.clear(1);
        assert!(cleared == round.unmoved() || possible && round.is_a_gain(&cleared));
        idle += usize::from(!possible);
        promising += usize::from(possible);
        found += usize::from(round.is_a_gain(&cleared));
    });
    // The solver is a heuristic: it may miss a gain that leaves another airline exactly even.
    assert!(!full || idle > 20 && promising > 20 && found * 1_000 >= promising * 999, "{idle} {found}/{promising}");
}
