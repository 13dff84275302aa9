//! Boards as they were, and the latest trades on them.

use prost::Message;
use redb::{ReadTransaction, ReadableTable};
use slotbook_engine::{Airport, Board, BoardEvent, Effect, Event, Minute, Refusal, refusal, require};
use slotbook_proto::minute;

use super::replay::Replay;
use super::store::History;
use super::tables::{ADVISORIES, FORGOT_PROGRAM, Fault, KEYFRAMES, SLICES, Slice, advisories_issued};
use crate::Error;
use crate::limits::EXCHANGES_WITHIN;
use crate::read::failure::Failure;
use crate::read::view::View;

/// An entry, and a time at which it was the latest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub sequence: u64,
    pub time: Minute,
}

/// An entry in which flights changed places, with only the events that say so.
#[derive(Debug, PartialEq)]
pub(crate) struct Exchange {
    pub moment: Moment,
    pub actor: String,
    pub events: Vec<BoardEvent>,
}

pub(crate) fn require_entry(view: &View, at: u64) -> Result<(), Refusal> {
    let last = view.tip.head.sequence;
    require!(at <= last, NotFound, "the ledger has no entry {at}: it ends at {last}");
    Ok(())
}

impl History {
    /// The public part of a board after entry `at`.
    pub(crate) fn board(&self, view: &View, airport: Airport, at: u64) -> Result<Board, Failure> {
        require_entry(view, at)?;
        let board = self.read(view.tip, |reading| board_at(reading, airport, at))?;
        Ok(board.ok_or_else(|| refusal!(NotFound, "no flights are known at {airport} as of entry {at}"))?)
    }

    /// The boards that had a program or a ground stop after entry `at`.
    pub(crate) fn controlled_boards(&self, view: &View, at: u64) -> Result<Vec<Board>, Failure> {
        require_entry(view, at)?;
        Ok(self.read(view.tip, |reading| {
            let (advisories, mut boards) = (reading.open_table(ADVISORIES)?, Vec::new());
            for airport in view.state.boards().map(Board::airport) {
                if advisories_issued(&advisories, airport, at)? > 0 {
                    boards.extend(board_at(reading, airport, at)?);
                }
            }
            boards.retain(Board::has_program_or_stop);
            Ok(boards)
        })?)
    }

    /// The moment just before the airport last forgot a program, if it ever has.
    pub(crate) fn before_forgetting(&self, view: &View, airport: Airport) -> Result<Option<Moment>, Error> {
        self.read(view.tip, |reading| {
            let (table, code) = (reading.open_table(FORGOT_PROGRAM)?, airport.as_str());
            let last = table.range((code, 0)..=(code, view.tip.head.sequence))?.next_back().transpose()?;
            let Some((key, time)) = last else { return Ok(None) };
            Ok(Some(Moment { sequence: key.value().1 - 1, time: minute(time.value())? }))
        })
    }

    /// Up to `count` of the latest, as of entry `at` and newest first. They go back no further than the board's memory.
    pub(crate) fn exchanges(
        &self,
        view: &View,
        airport: Airport,
        at: u64,
        count: usize,
    ) -> Result<Vec<Exchange>, Error> {
        self.read(view.tip, |reading| {
            let (slices, code) = (reading.open_table(SLICES)?, airport.as_str());
            let mut found = Vec::new();
            for row in slices.range((code, 0)..=(code, at))?.rev().take(EXCHANGES_WITHIN) {
                let (key, slice) = row?;
                let (exchange, forgets) = exchange_in(key.value().1, slice.value())?;
                found.extend(exchange);
                if forgets || found.len() == count {
                    break;
                }
            }
            Ok(found)
        })
    }

    /// The entry of the first after entry `at`.
    pub(crate) fn next_exchange(&self, view: &View, airport: Airport, at: u64) -> Result<Option<u64>, Error> {
        self.read(view.tip, |reading| {
            let (slices, code) = (reading.open_table(SLICES)?, airport.as_str());
            for row in slices.range((code, at)..=(code, view.tip.head.sequence))?.take(EXCHANGES_WITHIN) {
                let (key, slice) = row?;
                let sequence = key.value().1;
                if sequence > at && exchange_in(sequence, slice.value())?.0.is_some() {
                    return Ok(Some(sequence));
                }
            }
            Ok(None)
        })
    }
}

/// With whether the entry made its board forget flights.
fn exchange_in(sequence: u64, slice: &[u8]) -> Result<(Option<Exchange>, bool), Fault> {
    let Slice { time, actor, effects } = Slice::decode(slice)?;
    let mut events: Vec<_> = effects.effects()?.into_iter().filter_map(board_event).collect();
    let forgets = events.iter().any(|event| matches!(event, BoardEvent::Forgot(_)));
    events.retain(|event| matches!(event, BoardEvent::Placed { cause, .. } if cause.is_exchange()));
    let moment = Moment { sequence, time: minute(time)? };
    Ok(((!events.is_empty()).then_some(Exchange { moment, actor, events }), forgets))
}

fn board_at(reading: &ReadTransaction, airport: Airport, at: u64) -> Result<Option<Board>, Fault> {
    let replay = Replay::load(&reading.open_table(KEYFRAMES)?, &reading.open_table(SLICES)?, airport, at)?;
    Ok(replay.map(|replay| replay.board))
}

fn board_event(effect: Effect) -> Option<BoardEvent> {
    match effect {
        Effect::Event(Event::Board(_, event)) => Some(event),
        _ => None,
    }
}
