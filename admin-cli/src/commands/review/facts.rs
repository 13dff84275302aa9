//! What there is to know of one program or ground stop.

use slotbook_client::Connection;
use slotbook_client::cli::{Failure, show};
use slotbook_engine::report::{self, Counted, Delivery, Measure};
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
        let then = match measure.last_entry {
            Some(entry) => connection.past_board(airport, When::At(entry)).await?,
            None => connection.state().clone(),
        };
        Review::of(measure, then.board(airport)?, connection.state())
    }

    pub(super) fn of(measure: &wire::Measure, board: &Board, present: &State) -> Result<Review, Failure> {
        let ended = measure.ended.map(minute).transpose()?;
        let announced = measure.stop.as_ref().map(Stop::try_from).transpose()?;
        // Flights from new origins may have joined it since it was last announced.
        let stop = announced.map(|stop| board.stops().iter().find(|now| now.continues(&stop)).cloned().unwrap_or(stop));
        let outlook = Outlook::new(board, present.now);
        let mut flights =
            stop.as_ref().map_or(Measure::Program, |stop| Measure::Stop(&stop.terms, ended)).flights(outlook);
        flights.iter_mut().for_each(|flight| flight.catch_up(present));

        let is_remembered = flights.iter().all(|flight| present.locate(flight.key).is_some());
        let mut hours =
            report::deliveries(board, if is_remembered { present.outlook(board.airport())? } else { outlook });
        if stop.is_some() || hours.iter().all(|hour| hour.delivered == 0) {
            hours.clear();
        }
        let (entry, start) = (measure.entry, minute(measure.start)?);
        Ok(Review {
            entry,
            last_entry: measure.last_entry,
            stop,
            start,
            ended,
            board: board.clone(),
            now: present.now,
            flights,
            hours,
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

    /// Landings an hour, as planned and as reported.
    pub(super) fn rates(&self) -> Option<(f64, f64)> {
        let sum = |count: fn(&Delivery) -> u32| f64::from(self.hours.iter().map(count).sum::<u32>());
        let hours = sum(|hour| hour.minutes) / 60.0;
        (hours > 0.0).then(|| (sum(|hour| hour.planned) / hours, sum(|hour| hour.delivered) / hours))
    }
}
