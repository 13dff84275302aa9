//! An operator who writes entries that keep every public promise, but that airline A never asked for.

use slotbook_engine::{Author, Grounds, Harm, Order, Round, State};
use slotbook_proto::chain::Contents;

use crate::script::{Script, play};
use crate::standing::rivals;
use crate::witness::{Witness, as_recorded, author, list};
use crate::words::Words;

struct Forger {
    state: State,
    words: Words,
    witness: Witness,
}

impl Forger {
    fn after(script: &Script) -> Forger {
        Forger {
            state: script.exchange.state.clone(),
            words: script.words.clone(),
            witness: script.exchange.witness.clone(),
        }
    }

    fn order(&self, line: &str) -> Order {
        match line {
            "clear" => Order::Clear(Round::plan(&self.state, &[self.words.airport].into()).unwrap()),
            _ => self.words.order(line).unwrap(),
        }
    }

    /// Writes what a command does in this author's name, where A's record has `sent`.
    fn write_as(&mut self, author: Author, line: &str, sent: Option<&str>) -> Vec<Harm> {
        let sent = sent.map(|line| as_recorded(&self.order(line)));
        let decision = self.order(line).decide(&self.state, self.state.now).unwrap();
        self.state = decision.state;
        let entry =
            Contents::new(self.state.sequence, self.state.now, "", decision.effects).seal(self.witness.auditor.head);
        self.witness.review(&entry, author, sent.as_ref())
    }

    /// What A's audit then finds uncovered.
    fn write(&mut self, line: &str, sent: Option<&str>) -> String {
        list(&self.write_as(author(&self.order(line)), line, sent), Grounds::None)
    }
}

fn forged(line: &str, sent: Option<&str>) -> String {
    Forger::after(&rivals()).write(line, sent)
}

#[test]
fn what_is_done_in_an_airlines_name_needs_its_request() {
    assert_eq!(forged("A: cancel A1", None), "A1 Cancelled");
    assert_eq!(forged("A: hold A1", None), "A1 Cancelled");
    assert_eq!(forged("A: swap A2 A3", None), "A2 Delayed");
    assert_eq!(forged("A: earliest A1 13:00", None), "A1 MadeLate");
    assert_eq!(forged("A: offer A1 12:10", None), "A1 Delayed");
    assert_eq!(forged("A: offer A2 cancel, A3 12:30", None), "A2 Cancelled");
}

#[test]
fn a_request_covers_only_what_it_asks_for() {
    assert_eq!(forged("A: cancel A1", Some("A: cancel A1")), "");
    assert_eq!(forged("A: cancel A1; cancel A2", Some("A: cancel A1")), "A2 Cancelled");
    assert_eq!(forged("A: swap A2 A3", Some("A: swap A1 A2")), "A2 Delayed");
    assert_eq!(forged("A: earliest A1 14:00", Some("A: earliest A1 12:30")), "A1 MadeLate");
    assert_eq!(forged("A: cancel A2", Some("A: offer A2 cancel, A3 12:30")), "A2 Cancelled");
    assert_eq!(forged("A: offer A1 12:10", Some("A: offer A1 12:10, A2 12:20")), "A1 Delayed");
}

#[test]
fn an_offer_that_was_not_sent_or_was_withdrawn_covers_no_trade() {
    let (bundle, counterpart) = ("A: offer A1 12:10, A2 12:20 until 11:00", "B: offer B1 12:00, B2 12:30");
    let traded = |sent| {
        let mut forger = Forger::after(&rivals());
        forger.write(bundle, sent) + &forger.write(counterpart, None)
    };
    assert_eq!(traded(Some(bundle)), "");
    assert_eq!(traded(None), "A1 Delayed");
    assert_eq!(traded(Some("A: offer A1 12:10, A2 12:20 until 10:00")), "A1 Delayed");

    let mut forger = Forger::after(&rivals().then(bundle));
    forger.write("A: set A3 pinned on", Some("A: withdraw 1"));
    assert_eq!(forger.write(counterpart, None), "A1 Delayed");
}

#[test]
fn a_round_is_covered_only_by_the_points_and_guardrails_that_were_sent() {
    let points = "A: flex-all A1 12:00=0 13:00=60, A2 12:00=0 13:00=300";
    let cleared = |sent: Option<&str>| {
        let mut forger = Forger::after(&rivals().then("B: flex B1 12:00=0 13:00=300, B2 12:00=0 13:00=60"));
        forger.write(points, sent) + &forger.write("clear", None)
    };
    assert_eq!(cleared(Some(points)), "");
    for other in
        [points.replace("=60", "=600"), format!("{points}, deadline A1 12:00"), format!("{points}, guarded least 99")]
    {
        assert_eq!(cleared(Some(&other)), "A1 Delayed");
    }
    assert_eq!(cleared(None), "A1 Delayed");
}

#[test]
fn the_operator_may_cancel_and_revise_in_its_own_name_and_in_no_other() {
    let written = |author, line, grounds| list(&Forger::after(&rivals()).write_as(author, line, None), grounds);
    assert_eq!(written(Author::Operator, "cancel A1", Grounds::Imposed), "A1 Cancelled");
    assert_eq!(written(Author::Other, "cancel A1", Grounds::None), "A1 Cancelled");
    assert_eq!(written(Author::Operator, "revise rate 4", Grounds::Imposed), "A2 Delayed, A3 Delayed");
    assert_eq!(written(Author::Itself, "revise rate 4", Grounds::None), "A2 Delayed, A3 Delayed");
    assert_eq!(written(Author::Operator, "A: swap A2 A3", Grounds::None), "A2 Delayed");
}

#[test]
fn a_hand_back_that_was_not_sent_lifts_no_guardrail() {
    let kept = rivals().then("A: swap A2 A3 \n A: flex-all A2 12:00=0 13:00=300, A3 12:00=0 13:00=1, guarded");
    for (sent, expected) in [(Some("A: resume"), ""), (None, "A3 Delayed")] {
        let mut forger = Forger::after(&kept);
        assert_eq!(forger.write("A: resume", sent) + &forger.write("clear", None), expected);
    }
}

#[test]
fn only_the_operator_gives_a_flight_another_owner() {
    let harms = Forger::after(&rivals()).write_as(Author::Other, "airline B operates A:1-1", None);
    assert_eq!(list(&harms, Grounds::None), "A1 GivenAway");
}

#[test]
fn a_flight_that_has_missed_its_slot_stays_late_by_the_rules_when_it_is_untied() {
    let late = play("rotations A1 10:00 to LAX tail N1, A2 12:00 from LAX tail N1 \n issue 12:00-13:59 rate 6")
        .then("A: earliest A1 12:00 \n clock 13:00");
    for line in ["A: cancel A1", "A: follows A2 none"] {
        assert_eq!(Forger::after(&late).write(line, Some(line)), "");
    }
    let on_time = play("rotations A1 10:00 to LAX tail N1, A2 12:00 from LAX tail N1 \n issue 12:00-13:59 rate 6");
    assert_eq!(Forger::after(&on_time).write("A: earliest A2 12:06", Some("A: set A1 pinned on")), "A2 MadeLate");
}

/// Every script checks that A's audit finds nothing that it did not ask for.
#[test]
fn a_swap_may_pass_on_a_slot_that_the_same_update_has_moved_a_flight_to() {
    play(
        "schedule A1 12:00, A2 12:00, A3 12:00 cancelled
         issue 12:00-13:59 rate 6
         A: move A2 12:20; swap A2 A1
         --- 12:00 A2  12:10 open(A)  12:20 A1",
    );
}
