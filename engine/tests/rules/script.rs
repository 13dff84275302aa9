//! Scenarios as scripts: one command or expectation on each line.
//!
//! | line | meaning |
//! | --- | --- |
//! | `schedule A1 12:00, B1 12:05 block 90 from JFK cancelled` | an hour long and from PHL unless it says otherwise |
//! | `base` | A1, B1 and C1 at 12:00, in a program of 12:00-13:59 at rate 6 |
//! | `issue 12:00-13:59 rate 6`, `stop 11:30`, `clock 11:00`, ... | the operator; see [`crate::words`] |
//! | `issue ... within 500`, `revise everywhere`, `stop 11:30 from JFK add`, `lift 2`, `shift -20` | scopes, several stops |
//! | `reload A1 12:05`, `departed A1 11:00`, `not-landed A1`, `cancel A1` | the operator too; an airline may report |
//! | `withdraw A`, `retry A` | the operator withdraws all of an airline's offers; the server gives them a turn |
//! | `A: cancel A1; swap A1 A2` | an airline |
//! | `rotations A1 12:00 tail N1, A2 14:00 from SFO to ORD tail N1` | a schedule that makes turns |
//! | `A: follows A2 A1`, `A: carefully swap A1 A3` | the second keeps turns |
//! | `A: flex-all A1 12:00=0 13:00=9, connect A1 A2 45 7`, `clear SFO ORD` | across airports |
//! | `A: flex-all A1 12:00=0 13:00=9, guarded freeze 45 least 3, deadline A1 12:30` | guardrails |
//! | `A: automatically swap A1 A2`, `A: resume A1`, `rounds priced keep 95` | an agent's update; the settings of rounds |
//! | `COMMAND => NoMatch some words` | it is refused, with this code and these words |
//! | `--- 12:00 A1  12:10 open(B)` | the slots that have an owner; `r` marks a reserved one, `x` one over capacity |
//! | `expect ...` | see [`Script::expect`] |
//!
//! A flight's letters are its carrier, and `N` is general aviation. The clock starts a day early; 24:10 is tomorrow.

use slotbook_engine::{
    Board, BoardEvent, Command, Event, FlightId, FlightRef, Kind, OfferId, Outlook, Refusal, SlotState, Stage,
    limits::DAY, quote,
};

use crate::exchange::Exchange;
use crate::words::{Words, parse};

#[derive(Clone)]
pub(crate) struct Script {
    pub exchange: Exchange,
    pub words: Words,
}

/// Runs a script from an empty exchange.
#[track_caller]
pub(crate) fn play(text: &str) -> Script {
    let words = Words::on("2015-01-02");
    Script { exchange: Exchange::at(words.midnight - DAY), words }.then(text)
}

fn tidy(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Script {
    /// Goes on from a copy, so that one opening can have several endings.
    #[track_caller]
    pub(crate) fn then(&self, text: &str) -> Script {
        let mut script = self.clone();
        for line in text.lines().map(tidy).filter(|line| !line.is_empty()) {
            script.line(&line);
        }
        script
    }

    #[track_caller]
    fn line(&mut self, line: &str) {
        if let Some(board) = line.strip_prefix("---") {
            assert_eq!(self.slots(), board.trim());
        } else if let Some(expectation) = line.strip_prefix("expect ") {
            self.expect(expectation);
        } else if let Some((command, reason)) = line.split_once(" => ") {
            let (code, words) = reason.split_once(' ').unwrap_or((reason, ""));
            let before = self.exchange.state.clone();
            let Err(refusal) = self.attempt(command) else { panic!("`{command}` was accepted: {}", self.slots()) };
            assert!(format!("{:?}", refusal.code) == code && refusal.message.contains(words), "`{line}`: {refusal:?}");
            assert!(self.exchange.state == before);
        } else if let Err(refusal) = self.attempt(line) {
            panic!("`{line}` was refused: {refusal:?}");
        }
    }

    pub(crate) fn attempt(&mut self, line: &str) -> Result<(), Refusal> {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("base", _) => *self = self.then("schedule A1 12:00, B1 12:00, C1 12:00 \n issue 12:00-13:59 rate 6"),
            ("date", date) => self.words = Words::on(date),
            ("airport", code) => self.words.airport = code.parse()?,
            ("clear", "") => self.exchange.clear(self.words.airport)?,
            ("clear", airports) => self.exchange.clear_together(&airports.split(' ').map(parse).collect())?,
            ("tick", time) => self.exchange.submit_at(Command::Tick, self.words.time(time))?,
            _ => self.exchange.submit(self.words.order(line)?)?,
        }
        for event in &self.exchange.events {
            let id = match event {
                Event::Board(_, BoardEvent::OfferPosted(offer)) => offer.id,
                Event::Board(_, BoardEvent::FlexPosted(flex)) => flex.id,
                _ => continue,
            };
            if !self.words.offers.contains(&id) {
                self.words.offers.push(id);
            }
        }
        Ok(())
    }

    /// Offers are numbered from 1 in the order in which they were posted.
    #[track_caller]
    fn expect(&self, expectation: &str) {
        let (what, expected) = expectation.split_once(':').unwrap();
        let found = match what.split(' ').collect::<Vec<_>>()[..] {
            ["lands", flight] => {
                let free = if self.board().slot_of(self.id(flight)).is_none() { " uncontrolled" } else { "" };
                self.words.clock(self.board().landing(self.id(flight))) + free
            }
            ["control", flight] => {
                let slot = self.board().slots()[self.board().seat(self.id(flight)).unwrap()];
                slot.occupant.unwrap().control.code().to_owned()
            }
            ["status", flight] => format!("{:?}", self.board().flight(self.id(flight)).status),
            ["program"] => self.board().program().map_or("none", |program| program.phase.word()).to_owned(),
            ["flight", flight] => self.whereabouts(self.outlook(), self.id(flight)),
            ["leg", flight] => self.whereabouts(self.exchange.state.outlook_of(self.leg(flight)), self.leg(flight).id),
            ["rotation", flight] => {
                let state = &self.exchange.state;
                list(state.rotation(self.leg(flight)).into_iter().map(|leg| {
                    let turn = state.outlook_of(leg).board.aircraft(leg.id).turn;
                    let minutes = turn.map(|turn| format!("{} min, ", turn.minutes)).unwrap_or_default();
                    format!("{minutes}{}", state.flight(leg).call_sign)
                }))
            }
            ["tail", flight] => list(self.exchange.state.tail(self.leg(flight)).iter().map(ToString::to_string)),
            ["flights"] => {
                list(self.board().flights().map(|(_, flight)| format!("{} of {}", flight.call_sign, flight.owner)))
            }
            ["told"] => list(self.exchange.done.changes.iter().map(ToString::to_string)),
            ["notes"] => list(self.exchange.done.notes.iter().cloned()),
            ["amended"] => self.exchange.done.flights_amended.to_string(),
            ["exempt", flight] => self.board().flight(self.id(flight)).exempt.to_string(),
            ["by", "hand"] => {
                let moved = self.board().flights().filter(|&(id, _)| self.board().is_moved_by_hand(id));
                list(moved.map(|(_, flight)| flight.call_sign.to_string()))
            }
            ["stops"] => list(self.board().stops().iter().map(|stop| format!("{} {stop}", stop.number))),
            ["rates"] => self.board().timetable().unwrap().to_string(),
            ["events"] => self.exchange.events.len().to_string(),
            ["standing"] => list(self.board().offers().map(|offer| self.number(offer.id))),
            ["closed"] => list(self.exchange.events.iter().filter_map(|event| match event {
                Event::Board(_, BoardEvent::OfferClosed { id, why, .. }) => {
                    Some(format!("{} {why:?}", self.number(*id)))
                }
                _ => None,
            })),
            ["quote", flight] => {
                let owner = self.board().flight(self.id(flight)).owner;
                let (_, lines) = quote(&self.exchange.state, owner, flight.parse().unwrap()).unwrap();
                list(lines.iter().map(|line| {
                    let name = self.board().flight(line.flight).call_sign;
                    format!("{name} {} by {}", self.words.clock(line.to), line.bridges)
                }))
            }
            _ => panic!("no such expectation: {what}"),
        };
        assert_eq!(found, expected.trim(), "{what}");
    }

    /// Where a flight is, and when it is expected to leave and land.
    fn whereabouts(&self, outlook: Outlook, id: FlightId) -> String {
        let place = match outlook.board.journey(id).map(|journey| journey.stage) {
            Some(Stage::Landed) => "landed",
            Some(Stage::Departed) => "departed",
            _ if outlook.departed(id) => "presumed gone",
            _ if outlook.late(id) => "late",
            _ => "on the ground",
        };
        let [leaves, lands] =
            [outlook.expected_departure(id), outlook.expected_landing(id)].map(|time| self.words.clock(time));
        format!("{place} {leaves}-{lands}")
    }

    fn number(&self, id: OfferId) -> String {
        (self.words.offers.iter().position(|&offer| offer == id).unwrap() + 1).to_string()
    }

    pub(crate) fn board(&self) -> &Board {
        self.outlook().board
    }

    pub(crate) fn outlook(&self) -> Outlook<'_> {
        self.exchange.state.outlook(self.words.airport).unwrap()
    }

    pub(crate) fn id(&self, flight: &str) -> FlightId {
        self.exchange.state.find_at(self.words.airport, flight.parse().unwrap()).unwrap()
    }

    /// A flight to any airport.
    pub(crate) fn leg(&self, flight: &str) -> FlightRef {
        let (airport, id) = self.exchange.state.find(parse(flight)).unwrap();
        FlightRef::new(airport, id)
    }

    pub(crate) fn slots(&self) -> String {
        let board = self.board();
        let owned = board.slots().iter().filter_map(|slot| {
            let flight = board.carried(slot)?;
            let kind = match slot.kind {
                Kind::Ordinary => "",
                Kind::Reserved => "r",
                Kind::Extra => "x",
            };
            let carried = match board.state_of(slot) {
                SlotState::Filled => flight.call_sign.to_string(),
                state => format!("{}({})", state.word(), flight.owner),
            };
            Some(format!("{}{kind} {carried}", self.words.clock(slot.time)))
        });
        owned.collect::<Vec<_>>().join(" ")
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    Some(items.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty()).unwrap_or("none".to_owned())
}
