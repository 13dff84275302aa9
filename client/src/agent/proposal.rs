//! What the agent is about to send, in words, and asking a coordinator whether it may.

use std::io::{BufRead, IsTerminal};

use slotbook_engine::{Action, Ask, OfferRequest, State};
use slotbook_proto::wire;
use slotbook_terminal::say;
use tokio::sync::mpsc;

use crate::cli::show;
use crate::trader::Limits;

/// Lines that are read before they are asked for.
const TYPED_AHEAD: usize = 256;

pub(super) fn of_reorder(state: &State, actions: &[Action], saving: f64) -> String {
    let mut text = format!("a new order that saves {saving:.2}:");
    for action in actions {
        let (Action::Move(name, slot), Ok((airport, id))) = (action, state.find(action.flight())) else { continue };
        let Ok(board) = state.board(airport) else { continue };
        let Some(to) = board.slots().iter().find(|each| each.name(airport) == *slot).map(|slot| slot.time) else {
            continue;
        };
        let (from, flight) = (board.landing(id), board.flight(id));
        if flight.active() {
            let (minutes, leaves) = (to - from, (to - flight.block()).clock());
            text += &format!(
                "\n  {} at {airport}, {} to {} ({minutes:+} min); it would depart at {leaves}",
                name.call_sign,
                from.clock(),
                to.clock()
            );
        }
    }
    text
}

pub(super) fn of_flex(flex: &wire::FlexRequest, limits: Limits) -> String {
    let names: Vec<_> = flex.flights.iter().filter_map(|named| named.flight.split('/').next()).collect();
    let gain = if limits.least_gain > 0.0 {
        format!("saves at least {:.2}", limits.least_gain)
    } else {
        "costs nothing".to_owned()
    };
    let mut terms = vec![format!("a round may move them if that {gain} in all")];
    terms.extend((limits.freeze > 0).then(|| format!("none within {} min of its departure", limits.freeze)));
    terms.extend((!flex.deadlines.is_empty()).then(|| format!("{} with a latest time", flex.deadlines.len())));
    format!("a flex offer for {} ({}): {}", show::count(names.len(), "flight"), show::some_of(&names), terms.join("; "))
}

pub(super) fn of_bundles(offers: &[OfferRequest]) -> String {
    let mut text =
        format!("{}, each of which may execute at any time while it stands:", show::count(offers.len(), "offer"));
    for offer in offers {
        let legs = offer.legs.iter().map(|leg| match leg.ask {
            Ask::Land(window) => format!("{}={}..{}", leg.flight.call_sign, window.from.clock(), window.to.clock()),
            Ask::Cancel => format!("the open slot of {}", leg.flight.call_sign),
        });
        text += &format!("\n  {}", Vec::from_iter(legs).join(" "));
    }
    text
}

/// The lines of standard input.
pub(super) struct Answers(mpsc::Receiver<String>);

impl Answers {
    /// A thread of its own reads them, since a read cannot be called off, and must not keep the program from ending.
    pub(super) fn listen() -> Answers {
        let (lines, answers) = mpsc::channel(TYPED_AHEAD);
        std::thread::spawn(move || {
            std::io::stdin().lock().lines().map_while(Result::ok).try_for_each(|line| lines.blocking_send(line))
        });
        Answers(answers)
    }

    /// `None` once the input has ended. A person's answer counts only if it comes after the question; a script's may wait.
    pub(super) async fn approve(&mut self, proposal: &str) -> Option<bool> {
        while std::io::stdin().is_terminal() && self.0.try_recv().is_ok() {}
        say(format!("proposed: {proposal}\nsend it? [y/n]"));
        loop {
            match self.0.recv().await?.trim().to_lowercase().as_str() {
                "y" | "yes" => return Some(true),
                "n" | "no" => return Some(false),
                _ => say("answer y or n"),
            }
        }
    }
}
