//! Immediate offers: SCS, bundles and quotes.

use slotbook_engine::limits::MAX_LEGS;

use crate::compression::seven_flights;
use crate::script::play;

#[test]
fn an_scs_gets_what_compression_would_give() {
    seven_flights().then(
        "A: scs cancel A2 move A3 1:06-1:08
         --- 1:00 A1  1:02 B1  1:04 C1  1:06 A3  1:08 B2  1:10 C2  1:12 open(A)
         expect control A3: SCS
         expect control B1: SBRG",
    );
}

#[test]
fn an_scs_takes_the_shortest_chain() {
    seven_flights().then(
        "A: scs cancel A2 move A3 1:08-1:10
         --- 1:00 A1  1:02 B1  1:04 B2  1:06 C1  1:08 A3  1:10 C2  1:12 open(A)",
    );
}

#[test]
fn an_open_or_held_slot_can_be_yielded() {
    seven_flights().then("A: cancel A2 \n A: scs cancel A2 move A3 1:06-1:08 \n expect lands A3: 1:06");
    play(
        "schedule A1 12:00, A2 12:00
          issue 12:00-13:59 rate 6
          A: hold A1
          A: scs cancel A1 move A2 12:00
          --- 12:00 A2  12:10 held(A)",
    );
}

#[test]
fn a_bridge_must_be_willing_and_able() {
    let obstacles =
        ["B: set B1 bridging off", "B: set all pinned on", "exempt B1", "B: earliest B1 1:03", "B: cancel B1"];
    for obstacle in obstacles.into_iter().chain(["clock -1:33"]) {
        seven_flights().then(obstacle).then("A: scs cancel A2 move A3 1:06-1:08 => NoMatch A2 was not cancelled");
    }
}

#[test]
fn a_refusal_says_what_could_be_had() {
    seven_flights().then(
        "C: set C1 bridging off
         A: scs cancel A2 move A3 1:06-1:07 => NoMatch the earliest that it can reach is 01:08Z",
    );
}

#[test]
fn nobody_cancels_for_nothing() {
    seven_flights().then("A: scs cancel A2 move A3 1:10-1:12 => NotNow already lands \n expect status A2: Active");
}

#[test]
fn a_bundle_happens_whole_or_not_at_all() {
    play(
        "schedule A1 12:00, B1 12:00, A2 12:00 block 50, C1 12:29, A3 12:30
          issue 12:00-13:59 rate 6
          A: offer A1 12:10-12:40, A2 12:00-12:10, A3 12:30 => NoMatch nothing moved
          A: offer A1 12:10-12:40, A2 12:00-12:10
          --- 12:00 A2  12:10 B1  12:20 A1  12:30 C1  12:40 A3
          expect control A1: BNDL",
    );
}

#[test]
fn an_offer_touches_no_unassigned_slot() {
    play("base \n C: offer C1 12:30-13:00 => NoMatch");
}

#[test]
fn an_offer_that_makes_no_sense_is_refused() {
    seven_flights().then(
        "A: offer => Invalid no legs
         A: offer A3 1:06-1:08 => Invalid yields nothing
         A: offer A2 cancel => Invalid asks for nothing
         A: offer A2 cancel, A2 1:06 => Invalid twice
         A: offer A2 cancel, A3 1:08-1:06 => Invalid before it begins
         A: offer A2 cancel, A3 1:00-1:05 => CannotMake
         A: offer A2 cancel, B1 1:02 => NotYours
         A: offer A2 cancel, A3 1:06 if-at 1:10 => Stale
         A: cancel A2
         A: offer A2 1:08, A3 1:06 => NotNow cancelled
         clock 0:01
         A: offer A1 1:04 => NotNow departed
         A: offer A1 cancel, A3 1:06 until 0:30 => NotNow departed
         A: offer A2 cancel, A3 1:06 until 0:00 => NotNow expired
         set trading off
         A: offer A2 cancel, A3 1:06 => NotNow trading off",
    );
}

#[test]
fn an_offer_has_a_limit_of_legs() {
    let list = |count: usize, rest: &str| (1..=count).map(|n| format!("A{n} {rest}")).collect::<Vec<_>>().join(",");
    play(&format!(
        "schedule {}, A99 12:00
         issue 12:00-13:59 rate 60
         A: offer {}, A99 12:00 => Limit legs
         A: offer {}, A99 12:00
         expect lands A99: 12:00",
        list(MAX_LEGS, "12:00"),
        list(MAX_LEGS, "cancel"),
        list(MAX_LEGS - 1, "cancel"),
    ));
}

#[test]
fn a_quote_gives_the_best_that_each_flight_could_get() {
    seven_flights().then(
        "expect quote A2: A3 1:06 by 2
         expect quote A1: none
         expect quote B1: B2 1:04 by 0
         C: set C1 bridging off
         expect quote A2: A3 1:08 by 2",
    );
}
