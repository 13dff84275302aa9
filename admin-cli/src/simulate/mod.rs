//! `simulate`: one day on a real server, stage by stage. Everything goes through the same streams as in earnest.

mod agent;
mod args;
mod bound;
mod day;
mod exchange;
mod guests;
mod made_up;
mod mechanism;
mod output;
mod replay;
mod results;
mod seeds;
mod snapshot;
mod stages;

use std::collections::BTreeSet;
use std::time::Instant;

use slotbook_client::cli::{Failure, show};
use slotbook_formats::{Format, ProgramRow};
use slotbook_terminal::{say, stop_signal};

pub(crate) use self::args::Simulate;
use self::args::Stage;
use self::day::Day;
use self::exchange::{Exchange, pause};
use self::mechanism::Mechanism;
use self::replay::Replay;
use self::results::Results;
use self::snapshot::Snapshot;
use crate::commands::ledger::failure;

impl Simulate {
    pub(crate) async fn run(mut self, format: Format) -> Result<(), Failure> {
        self.settle()?;
        let day = Day::of(&self)?;
        self.prepare_folder(&day)?;

        let stop = stop_signal();
        let mut exchange = Exchange::start(&day, &self).await?;
        let result = tokio::select! {
            result = self.play(&day, &mut exchange, format) => result,
            () = stop => if self.watching.serve { Ok(()) } else { Err(Failure::unfinished("stopped before the end")) },
        };
        exchange.close().await.and(result)
    }

    async fn play(&self, day: &Day, exchange: &mut Exchange, format: Format) -> Result<(), Failure> {
        exchange.open(day, self).await?;
        self.introduce(day, exchange);
        let snapshots = self.run_stages(day, exchange).await?;
        let results = Results::of(day, &snapshots);
        let shows_bounds = format != Format::Csv || self.out.is_some();
        let results = if shows_bounds { results.with_bounds() } else { results };
        self.write_all(day, &snapshots, &results, exchange)?;
        output::print(&results, format)?;
        if self.watching.serve {
            if !self.watching.has_early_guests() {
                self.watching.invite(exchange)?;
            }
            say("the server is still running; Ctrl-C stops it");
            exchange.server.broken().await;
        }
        Ok(())
    }

    async fn run_stages(&self, day: &Day, exchange: &mut Exchange) -> Result<Vec<Snapshot>, Failure> {
        let mut snapshots = vec![exchange.snapshot(None).await?];
        self.tell_console(day, exchange, &snapshots)?;
        if self.watching.has_early_guests() {
            self.watching.invite(exchange)?;
            self.watching.await_agents(exchange).await?;
        }
        for (&stage, number) in self.stages.iter().zip(1..) {
            pause(5 * exchange.pace).await;
            let began = Instant::now();
            self.run_stage(stage, day, exchange).await?;
            snapshots.push(exchange.snapshot(Some(stage)).await?);
            self.tell_console(day, exchange, &snapshots)?;
            let (count, seconds) = (self.stages.len(), began.elapsed().as_secs_f64());
            say(format!("[{number}/{count}] {:<10}  {} ({seconds:.1} s)", stage.name(), stage.meaning()));
        }
        Ok(snapshots)
    }

    async fn run_stage(&self, stage: Stage, day: &Day, exchange: &mut Exchange) -> Result<(), Failure> {
        match stage {
            Stage::Scs => exchange.scs().await,
            Stage::Cancel => exchange.cancel().await,
            Stage::Compress => exchange.compress().await,
            Stage::Substitute => exchange.substitute().await,
            Stage::Bundles => exchange.bundles().await,
            Stage::Flex | Stage::Priced => exchange.round(stage == Stage::Priced, self.keep_gain).await,
            Stage::Mechanism => {
                let Some(mechanism) = Mechanism::of(self) else { return Ok(()) };
                exchange.gather_points().await?;
                exchange.clear_by(mechanism).await
            }
            Stage::Replay => Replay::new(exchange, self).run(day).await,
        }
    }

    /// What the stages so far have won, and which are still to run.
    fn tell_console(&self, day: &Day, exchange: &Exchange, snapshots: &[Snapshot]) -> Result<(), Failure> {
        if self.watching.board.is_none() {
            return Ok(());
        }
        let report = Results::of(day, snapshots).for_console(&self.stages[snapshots.len() - 1..]);
        exchange.server.tell_of_run(report).map_err(failure)
    }

    fn introduce(&self, day: &Day, exchange: &Exchange) {
        let state = exchange.operator.state();
        let source = if self.day.schedule.is_some() {
            String::new()
        } else {
            format!(", a day made up from seed {}", self.seed)
        };
        for ProgramRow { airport, start, end, rates, .. } in &day.programs {
            let flights = day.controlled().filter_map(|row| state.locate(row.flight.key()));
            let rationed: Vec<_> =
                flights.filter(|&leg| leg.airport == *airport && state.slot_time(leg).is_some()).collect();
            let airlines: BTreeSet<_> = rationed.iter().map(|&leg| state.flight(leg).owner).collect();
            let (flights, airlines) = (show::count(rationed.len(), "flight"), show::count(airlines.len(), "airline"));
            say(format!("{airport}, {start} to {end}{source}"));
            say(format!("{flights} of {airlines} are rationed at {rates} landings an hour"));
        }
        if !day.other_traffic.is_empty() {
            say(format!(
                "so are {} of other traffic, which are made up",
                show::count(day.other_traffic.len(), "flight")
            ));
        }
        if day.costs_made_up {
            say("no --costs were given, so costs are made up from the seed");
        }
        if !self.stages.contains(&Stage::Replay) && day.programs.iter().any(|program| !program.revisions.is_empty()) {
            say("warning: revisions are made only as the clock runs; add replay to --stages");
        }
        day.warn_of_gaps(state, &exchange.airlines);
    }
}
