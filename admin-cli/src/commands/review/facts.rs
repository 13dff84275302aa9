//! What there is to know of one program or ground stop.

use slotbook_client::Connection;
use slotbook_client::cli::{Failure, show};
use slotbook_engine::report::{self, Counted, Delivery};
use slotbook_engine::{Airport, Board, Minute, Outlook, Phase, State, Stop};
use slotbook_proto::minute;
use slotbook_proto::wire::{self, board_query::When};
use slotbook_terminal::say;

pub(super) struct Review {
    /// The entry that began it.
    pub entry: u64,
    /// `None` for a program.
    pub stop: Option<Stop>,
    pub start: Minute,
    pub ended: Option<Minute>,
    /// The entry that `board` is from. `None` if it is the present one.
    pub last_entry: Option<u64>,
    pub board: Board,
    pub now: Minute,
    pub flights: Vec<Counted>,
    /// A program's hours so far, if any landing in them is reported.
    pub hours: Vec<Delivery>,
}

impl Review {
    /// The connection must follow the board.
    pub(super) async fn fetch(connection: &mut Connection, measure: &wire::Measure) -> Result<Review, Failure> {
        let airport: Airport = measure.airport.parse().map_err(Failure::usage)?;
        let mut board_at = async |entry: Option<u64>| match entry {
            Some(entry) => {
                Ok::<_, Failure>(connection.past_board(airport, When::At(entry)).await?.board(airport)?.clone())
            }
            None => Ok(connection.state().board(airport)?.clone()),
        };
        let board = board_at(measure.last_entry).await?;
        let Some(wire::NumberedStop { number, .. }) = measure.stop else {
            return Review::of_program(measure, board, connection.state());
        };
        let in_force = board_at(measure.last_entry.map(|ending| ending.saturating_sub(1))).await?;
        let stop = in_force.stops().iter().find(|stop| stop.number == number);
        let stop = stop.ok_or_else(|| Failure::refused(format!("a stop at {airport} has just ended; ask again")))?;
        let present = connection.state();
        let (in_force, outlook) = (Outlook::new(&in_force, present.now), Outlook::new(&board, present.now));
        let flights = match measure.ended {
            Some(ended) => Counted::of_past_stop(stop, in_force, outlook, minute(ended)?),
            None => Counted::of_stop(stop, in_force, outlook),
        };
        Ok(Review { stop: Some(stop.clone()), ..Review::new(measure, board, flights, present)? })
    }

    pub(super) fn of_program(measure: &wire::Measure, board: Board, present: &State) -> Result<Review, Failure> {
        let outlook = Outlook::new(&board, present.now);
        let flights = Counted::of_program(outlook);
        let is_remembered = flights.iter().all(|flight| present.locate(flight.key).is_some());
        let mut hours =
            report::deliveries(&board, if is_remembered { present.outlook(board.airport())? } else { outlook });
        if hours.iter().all(|hour| hour.delivered == 0) {
            hours.clear();
        }
        Ok(Review { hours, ..Review::new(measure, board, flights, present)? })
    }

    fn new(
        measure: &wire::Measure,
        board: Board,
        mut flights: Vec<Counted>,
        present: &State,
    ) -> Result<Review, Failure> {
        if measure.last_entry.is_some() {
            flights.iter_mut().for_each(|flight| flight.catch_up(present));
        }
        Ok(Review {
            entry: measure.entry,
            stop: None,
            start: minute(measure.start)?,
            ended: measure.ended.map(minute).transpose()?,
            last_entry: measure.last_entry,
            board,
            now: present.now,
            flights,
            hours: Vec::new(),
        })
    }

    /// `None` for a stop.
    pub(super) fn program(&self) -> Option<Outlook<'_>> {
        self.stop.is_none().then(|| Outlook::new(&self.board, self.now))
    }

    pub(super) fn kind(&self) -> &'static str {
        if self.stop.is_some() { "stop" } else { "program" }
    }

    pub(super) fn phase(&self) -> &'static str {
        match (&self.stop, self.ended) {
            (None, _) => self.board.program().map_or(Phase::Ended, |program| program.phase).word(),
            (Some(_), None) => "live",
            (Some(stop), Some(ended)) if ended < stop.terms.until => "lifted",
            (Some(_), Some(_)) => "ended",
        }
    }

    /// As it was last set, or sooner if it was cancelled.
    pub(super) fn end(&self) -> Minute {
        let of_program = || self.board.program().map_or(self.start, |program| program.end);
        let set = self.stop.as_ref().map_or_else(of_program, |stop| stop.terms.until);
        self.ended.map_or(set, |ended| ended.min(set)).max(self.start)
    }

    pub(super) fn scope(&self) -> String {
        self.stop.as_ref().map_or(self.board.scope(), |stop| &stop.scope).to_string()
    }

    pub(super) fn warn_of_unreported_landings(&self) {
        let unreported: u32 = self.hours.iter().map(|hour| hour.unreported).sum();
        if unreported > 0 {
            let (airport, landings) = (self.board.airport(), show::count(unreported as usize, "landing"));
            say(format!("note: the rate delivered at {airport} leaves out {landings} that nobody has reported"));
        }
    }
}
