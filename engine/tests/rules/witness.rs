//! Airline A's audit, with a record of all that it has sent.

use slotbook_engine::{
    Airline, AirlineCommand, Author, Command, Consent, FlexTerms, Grounds, Harm, Order, Recorded, Reporter,
};
use slotbook_proto::chain::{Auditor, Viewer};
use slotbook_proto::wire;

use crate::words::parse;

#[derive(Clone)]
pub(crate) struct Witness {
    pub auditor: Auditor,
    consent: Consent,
}

impl Default for Witness {
    fn default() -> Witness {
        Witness { auditor: Auditor::default(), consent: Consent::new(parse("A")) }
    }
}

fn sender(order: &Order) -> Option<Airline> {
    match order {
        Order::Command(Command::Airline(airline, _)) | Order::Report(Reporter::Airline(airline), ..) => Some(*airline),
        Order::UpdateKeepingTurns(airline, _) | Order::AutomaticUpdate(airline, _) | Order::Resume(airline, _) => {
            Some(*airline)
        }
        Order::Tie { airline, .. } | Order::Untie(airline, _) | Order::Flex(airline, _) => Some(*airline),
        _ => None,
    }
}

/// A flex offer always comes off the wire as the order that can have guardrails.
pub(crate) fn as_recorded(order: &Order) -> Order {
    let Order::Command(Command::Airline(airline, AirlineCommand::Flex(airport, curves))) = order else {
        return order.clone();
    };
    let mut terms = FlexTerms::default();
    (terms.airport, terms.curves) = (Some(*airport), curves.clone());
    Order::Flex(*airline, terms)
}

pub(crate) fn author(order: &Order) -> Author {
    match sender(order) {
        Some(airline) if airline.as_str() == "A" => Author::Itself,
        None if !matches!(order, Order::Command(Command::Tick)) => Author::Operator,
        _ => Author::Other,
    }
}

/// `A1 Delayed, A2 Cancelled`.
pub(crate) fn list(harms: &[Harm], grounds: Grounds) -> String {
    let chosen = harms.iter().filter(|harm| harm.grounds == grounds);
    Vec::from_iter(chosen.map(|harm| format!("{} {:?}", harm.flight.call_sign, harm.kind))).join(", ")
}

impl Witness {
    /// For an entry that this order truly made.
    pub(crate) fn uncovered(&mut self, entry: &wire::Entry, order: &Order) -> String {
        let sent = (author(order) == Author::Itself).then(|| as_recorded(order));
        list(&self.review(entry, author(order), sent.as_ref()), Grounds::None)
    }

    pub(crate) fn review(&mut self, entry: &wire::Entry, author: Author, sent: Option<&Order>) -> Vec<Harm> {
        let mut before = self.auditor.state.clone();
        let contents = self.auditor.check(&entry.clone().seen_by(Viewer::Airline(parse("A")))).unwrap();
        before.now = contents.time;
        self.consent.review(&before, author, &contents.effects, sent.map_or(Recorded::Nothing, Recorded::Sent)).unwrap()
    }
}
