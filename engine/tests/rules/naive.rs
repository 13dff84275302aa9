//! Rationing and Compression against versions that are too plain to be wrong.

use slotbook_engine::{Flight, Minute};

use crate::boards::{Seat, board, schedule, seats};
use crate::script::play;
use crate::seeds::each_seed;

fn ration(mut flights: Vec<Flight>, start: Minute, rates: &[i32]) -> Vec<Seat> {
    let hour = |hour: i32| {
        let rate = rates[(hour as usize).min(rates.len() - 1)];
        (0..rate).map(move |k| start + 60 * hour + 60 * k / rate)
    };
    let mut free: Vec<_> = (0..50).flat_map(hour).collect();
    flights.sort_by_key(|flight| (flight.arrival, flight.departure, flight.call_sign.to_string()));
    let first_free = |flight: Flight| {
        let at = free.iter().position(|&time| time >= flight.arrival).unwrap();
        Seat { time: free.remove(at), flight }
    };
    flights.into_iter().map(first_free).collect()
}

/// One pass. A late flight that its chain leaves short is returned as an error: the scenarios cover its rescue.
fn compress(mut seats: Vec<Seat>, now: Minute) -> Result<Vec<Seat>, Seat> {
    let sinking: Vec<_> = (0..seats.len()).filter(|&at| !seats[at].flight.active() || seats[at].late()).collect();
    for mut at in sinking {
        let flight = seats[at].flight;
        while !flight.active() || seats[at].time < flight.earliest.max(now + flight.block()) {
            let time = seats[at].time;
            let able =
                || (at..seats.len()).filter(|&later| seats[later].time > time && seats[later].can_use(time, now));
            match able().find(|&later| seats[later].owner() == flight.owner).or(able().next()) {
                Some(mover) => {
                    (seats[at].flight, seats[mover].flight) = (seats[mover].flight, flight);
                    at = mover;
                }
                None if flight.active() => return Err(seats[at]),
                None => break,
            }
        }
    }
    Ok(seats)
}

fn compress_fully(seats: Vec<Seat>, now: Minute) -> Result<Vec<Seat>, Seat> {
    let next = compress(seats.clone(), now)?;
    if next == seats { Ok(next) } else { compress_fully(next, now) }
}

#[test]
fn rationing_agrees() {
    each_seed(300, |mut rng| {
        let rates = [rng.i32(0..12), rng.choice([0, 7, 61]).unwrap(), rng.choice([1, 11, 140]).unwrap()];
        let flights = rng.usize(1..40);
        let day = play(&schedule(&mut rng, flights, 200));
        let (start, end) = (day.words.time("12:07"), day.words.time("14:50"));
        let covered =
            day.board().flights().map(|(_, flight)| *flight).filter(|f| start <= f.arrival && f.arrival <= end);
        let issued = day.then(&format!("issue 12:07-14:50 rate {}/{}/{}", rates[0], rates[1], rates[2]));
        assert_eq!(seats(&issued), ration(covered.collect(), start, &rates));
    });
}

#[test]
fn compression_agrees_and_leaves_nothing_to_do() {
    let mut compared = 0;
    let full = each_seed(400, |mut rng| {
        let before = board(&mut rng, 30);
        let after = before.then("compress");
        assert!(!seats(&after).iter().any(Seat::late));
        after.then("compress \n expect events: 0");
        if let Ok(expected) = compress_fully(seats(&before), before.exchange.state.now) {
            assert_eq!(seats(&after), expected);
            compared += usize::from(expected != seats(&before));
        }
    });
    assert!(!full || compared > 100, "only {compared} boards had anything to compare");
}
