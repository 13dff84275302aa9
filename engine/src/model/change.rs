//! Events read flight by flight: what replies, histories and the board show to people.

use crate::{Airport, Board, BoardEvent, Control, Event, Fact, Flight, FlightId, Minute, Placement, SlotName, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change<'a> {
    pub airport: Airport,
    pub id: FlightId,
    pub flight: &'a Flight,
    pub what: What,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum What {
    /// `slot` is `None` for a flight that no program controls. `open` marks the move of a cancelled flight's slot.
    Moved {
        from: Minute,
        to: Minute,
        slot: Option<SlotName>,
        control: Control,
        open: bool,
    },
    Noted(Fact),
}

impl State {
    /// What an event did to flights. The state only supplies their names, so it may be any that followed the event,
    /// until their board forgets flights.
    pub fn changes<'a>(&'a self, event: &Event) -> Vec<Change<'a>> {
        let Event::Board(airport, event) = event else { return Vec::new() };
        self.board(*airport).map(|board| board.changes(event)).unwrap_or_default()
    }
}

impl Board {
    /// As [`State::changes`].
    pub fn changes<'a>(&'a self, event: &BoardEvent) -> Vec<Change<'a>> {
        let airport = self.airport();
        let change = |id, what| Some(Change { airport, id, flight: self.get(id)?, what });
        match *event {
            BoardEvent::Noted(_, Fact::Waits { control: Control::Rationed, .. }) => Vec::new(),
            BoardEvent::Noted(id, Fact::Waits { was, lands, control, .. }) => {
                Vec::from_iter(change(id, What::Moved { from: was, to: lands, slot: None, control, open: false }))
            }
            BoardEvent::Noted(id, fact) => Vec::from_iter(change(id, What::Noted(fact))),
            BoardEvent::Placed { ref slots, .. } => {
                // An inserted slot shifts the indexes after it, which moves nobody.
                let moved = slots.iter().filter(|placement| placement.was != Some(placement.slot.time));
                let describe = |placement: &Placement| {
                    let (slot, occupant) = (placement.slot, placement.slot.occupant?);
                    let from = placement.was.unwrap_or(self.get(occupant.flight)?.arrival);
                    let (name, control, open) = (Some(slot.name(airport)), occupant.control, placement.open);
                    change(occupant.flight, What::Moved { from, to: slot.time, slot: name, control, open })
                };
                moved.filter_map(describe).collect()
            }
            _ => Vec::new(),
        }
    }
}
