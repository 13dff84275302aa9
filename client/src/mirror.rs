//! A client's place in the ledger, and its copy of the board.

use slotbook_engine::State;
use slotbook_proto::chain::{Broken, Contents, Head};
use slotbook_proto::wire::{self, hello::Start};

use crate::Follow;

pub(crate) struct Mirror {
    follow: Follow,
    /// The last entry seen, once its link is known.
    head: Option<Head>,
    /// Only its clock moves, unless the client follows the board.
    pub state: State,
}

impl Mirror {
    pub(crate) fn new(follow: Follow) -> Mirror {
        Mirror { follow, head: (follow == Follow::After(0)).then(Head::default), state: State::default() }
    }

    /// Where the feed of a new stream must begin.
    pub(crate) fn start(&self) -> Option<Start> {
        match (self.follow, self.head) {
            (Follow::Nothing, _) => None,
            (_, Some(head)) => Some(Start::Resume(head.into())),
            (Follow::Board, None) => Some(Start::Snapshot(wire::Empty {})),
            (Follow::After(sequence), None) => Some(Start::After(sequence)),
        }
    }

    pub(crate) fn seen(&self) -> u64 {
        let before_first = if let Follow::After(sequence) = self.follow { sequence } else { 0 };
        self.head.map_or(before_first, |head| head.sequence)
    }

    pub(crate) fn welcome(&mut self, welcome: &wire::Welcome, snapshot: Option<State>) {
        if let Some(state) = snapshot {
            (self.head, self.state) = (welcome.head.as_ref().map(Head::from), state);
        }
        self.tell_time(welcome.now);
    }

    pub(crate) fn tell_time(&mut self, now: i32) {
        self.state.now = self.state.now.max(slotbook_proto::minute(now).unwrap_or_default());
    }

    /// Takes the next entry, whose link must follow from the last. That rules out a gap or a repeat.
    pub(crate) fn take(&mut self, entry: &wire::Entry) -> Result<Contents, Broken> {
        if let Some(head) = self.head {
            entry.check_link(head)?;
        }
        let contents = entry.contents()?;
        if self.follow == Follow::Board {
            contents.apply(&mut self.state)?;
        }
        self.head = Some(entry.head());
        Ok(contents)
    }
}

pub(crate) fn take_snapshot(state: &mut State, part: &wire::Snapshot) -> Result<(), Broken> {
    let recorded = part.effects().and_then(|effects| effects.iter().try_for_each(|effect| state.record(effect)));
    recorded.map_err(|why| Broken { sequence: state.sequence, fault: why.message })
}
