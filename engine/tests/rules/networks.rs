//! On a day with no turns, everything that is there for aircraft changes nothing.

use fastrand::Rng;

use crate::script::{Script, play};
use crate::seeds::each_seed;

const AIRPORTS: [&str; 2] = ["ORD", "SFO"];
const FLIGHTS: usize = 14;

fn name(airport: usize, number: usize) -> String {
    format!("{}{}", ["A", "B", "C"][number % 3], 100 * airport + number)
}

/// One day twice: as the first release could ask for it, and through the orders that know of aircraft.
fn both_ways(rng: &mut Rng) -> [Script; 2] {
    let [mut old, mut new] = [play(""), play("")];
    for (at, airport) in AIRPORTS.into_iter().enumerate() {
        let row = |number| format!("{} 12:{:02} tail T{at}X{number}", name(at, number), rng.u8(..60));
        let rows = (0..FLIGHTS).map(row).collect::<Vec<_>>().join(", ");
        old = old.then(&format!("airport {airport} \n schedule {rows} \n issue 12:00-13:59 rate 5"));
        new = new.then(&format!("airport {airport} \n rotations {rows} \n issue 12:00-13:59 rate 5"));
        for _ in 0..6 {
            let first = rng.usize(..FLIGHTS - 3);
            let (owner, swap) = (&name(at, first)[..1], format!("swap {} {}", name(at, first), name(at, first + 3)));
            assert_eq!(old.attempt(&format!("{owner}: {swap}")), new.attempt(&format!("{owner}: carefully {swap}")));
        }
        for owner in 0..3 {
            let curve =
                |number| format!("{} 12:00=0 13:00={} 16:00={}", name(at, number), rng.u8(..), rng.u16(..2_000));
            let curves = (owner..FLIGHTS).step_by(3).map(curve).collect::<Vec<_>>().join(", ");
            let owner = &name(at, owner)[..1];
            old = old.then(&format!("{owner}: flex {curves}"));
            new = new.then(&format!("{owner}: flex-all {curves}"));
        }
    }
    [old.then("airport ORD \n clear \n airport SFO \n clear"), new.then("clear ORD SFO")]
}

#[test]
fn a_day_with_no_turns_gives_the_same_boards() {
    each_seed(30, |mut rng| {
        let [old, new] = both_ways(&mut rng);
        assert!(!new.exchange.events.is_empty(), "the round moved nothing");
        assert!(old.exchange.state.boards().eq(new.exchange.state.boards()));
    });
}
