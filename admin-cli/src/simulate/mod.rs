//! `simulate`: one day on a real server, stage by stage. Everything goes through the same streams as in earnest.

mod args;
mod day;
mod exchange;
mod made_up;
mod made_up_network;
mod replay;
mod results;
mod stages;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::json;
use slotbook_client::cli::{Failure, show};
use slotbook_engine::State;
use slotbook_formats::{Format, ProgramRow};
use slotbook_terminal::{out, say, stop_signal};

pub(crate) use self::args::Simulate;
use self::args::Stage;
use self::day::{Day, covers};
use self::exchange::{Exchange, pause};
use self::results::Results;

/// Milliseconds after each turn, when someone is watching.
const PACE: u32 = 400;

impl Simulate {
    pub(crate) async fn run(mut self, format: Format) -> Result<(), Failure> {
        let watched = self.serve && self.board.is_some();
        if self.stages.is_empty() {
            self.choose_stages(watched);
        }
        self.check_stages()?;
        let mut rng = Rng::with_seed(self.seed);
        let day = Day::of(&self, &mut rng)?;
        self.write("costs.csv", &day.costs.table().render(Format::Csv))?;
        let pace = Duration::from_millis(self.pace.unwrap_or(if watched { PACE } else { 0 }).into());

        let stop = stop_signal();
        let mut exchange = Exchange::open(&day, &self, rng, pace).await?;
        let result = tokio::select! {
            result = self.play(&day, &mut exchange, format) => result,
            () = stop => if self.serve { Ok(()) } else { Err(Failure::unfinished("stopped before the end")) },
        };
        exchange.close().await.and(result)
    }

    /// In a network, bundles would take seconds at each airport, and a replay with no trading says little.
    fn choose_stages(&mut self, watched: bool) {
        use Stage::*;
        if self.network || self.programs.is_some() {
            self.stages = vec![Scs, Cancel, Compress, Substitute, Flex];
            return;
        }
        self.stages = vec![Scs, Cancel, Compress, Substitute, Bundles, Flex];
        self.stages.extend(watched.then_some(Replay));
        self.adaptive |= watched && self.compress_every.is_none();
    }

    fn check_stages(&self) -> Result<(), Failure> {
        match self.stages.iter().position(|&stage| stage == Stage::Replay) {
            Some(at) if at + 1 < self.stages.len() => {
                Err(Failure::usage("replay ends the day, so it must be the last stage"))
            }
            None if self.adaptive || self.compress_every.is_some() || self.popups > 0 => Err(Failure::usage(
                "--adaptive, --compress-every and --popups are for the replay stage; add it to --stages",
            )),
            _ => Ok(()),
        }
    }

    async fn play(&self, day: &Day, exchange: &mut Exchange, format: Format) -> Result<(), Failure> {
        self.introduce(day, exchange);
        self.write_slots("rationed.csv", exchange).await?;
        let mut states = vec![("ration".to_owned(), exchange.operator.state().clone())];
        let early = self.board.is_some() || !self.external.is_empty();
        self.tell_console(day, exchange, &states)?;
        if early {
            self.invite(exchange)?;
            self.await_agents(exchange).await?;
        }
        for (stage, number) in self.stages.iter().zip(1..) {
            pause(5 * exchange.pace).await;
            let began = Instant::now();
            match stage {
                Stage::Scs => exchange.scs().await?,
                Stage::Cancel => exchange.cancel().await?,
                Stage::Compress => exchange.compress().await?,
                Stage::Substitute => exchange.substitute().await?,
                Stage::Bundles => exchange.bundles().await?,
                Stage::Flex | Stage::Priced => exchange.round(*stage == Stage::Priced, self.keep_gain).await?,
                Stage::Replay => exchange.replay(day, self).await?,
            }
            exchange.operator.catch_up().await?;
            self.write_slots(&format!("after-{}.csv", stage.name()), exchange).await?;
            states.push((stage.name(), exchange.operator.state().clone()));
            self.tell_console(day, exchange, &states)?;
            say(format!(
                "[{number}/{}] {:<10}  {} ({:.1} s)",
                self.stages.len(),
                stage.name(),
                stage.meaning(),
                began.elapsed().as_secs_f64()
            ));
        }
        self.conclude(day, exchange, &Results::of(day, &states), format).await?;
        if self.serve {
            if !early {
                self.invite(exchange)?;
            }
            say("the server is still running; Ctrl-C stops it");
            exchange.server.broken().await;
        }
        Ok(())
    }

    /// What the stages so far have won, and which are still to run.
    fn tell_console(&self, day: &Day, exchange: &Exchange, states: &[(String, State)]) -> Result<(), Failure> {
        if self.board.is_none() {
            return Ok(());
        }
        let mut report = results::explained(Results::of(day, states).json(day, self.seed));
        let ahead = self.stages.iter().skip(states.len() - 1);
        report["ahead"] = ahead.map(|stage| json!({ "stage": stage.name(), "meaning": stage.meaning() })).collect();
        exchange.server.tell_of_run(report).map_err(crate::commands::ledger::failure)
    }

    fn introduce(&self, day: &Day, exchange: &Exchange) {
        let source =
            if self.schedule.is_some() { String::new() } else { format!(", a day made up from seed {}", self.seed) };
        for program @ ProgramRow { airport, start, end, rates, .. } in &day.programs {
            let flights: Vec<_> =
                day.controlled().map(|row| row.flight).filter(|flight| covers(program, flight)).collect();
            let airlines: BTreeSet<_> = flights.iter().map(|flight| flight.carrier).collect();
            let (flights, airlines) = (show::count(flights.len(), "flight"), show::count(airlines.len(), "airline"));
            say(format!("{airport}, {start} to {end}{source}"));
            say(format!("{flights} of {airlines} are rationed at {rates} landings an hour"));
        }
        if day.costs_made_up {
            say("no --costs were given, so costs are made up from the seed");
        }
        day.warn_of_gaps(exchange.operator.state());
    }

    /// Prints where the server is, and the tokens for it.
    fn invite(&self, exchange: &Exchange) -> Result<(), Failure> {
        let mut text = format!("listening on {}\n", exchange.server.url());
        let wanted = |name: &str| self.serve || self.external.iter().any(|airline| airline.as_str() == name);
        text.extend(
            exchange
                .tokens
                .iter()
                .filter(|(name, _)| wanted(name))
                .map(|(name, token)| format!("token {name} {token}\n")),
        );
        // A browser never sends the part after `#`, so the token stays out of any log on the way.
        text.extend(
            exchange.server.board_url().map(|url| format!("board on {url}/#token={}\n", exchange.tokens["observer"])),
        );
        Ok(out(&text)?)
    }

    async fn await_agents(&self, exchange: &mut Exchange) -> Result<(), Failure> {
        if self.external.is_empty() {
            return Ok(());
        }
        say(format!("waiting up to {} seconds for {} to act", self.wait, show::some_of(&self.external)));
        let waited =
            tokio::time::timeout(Duration::from_secs(self.wait.into()), exchange.await_agents(&self.external)).await;
        waited.unwrap_or_else(|_| {
            say("going on without");
            Ok(())
        })
    }

    async fn conclude(
        &self,
        day: &Day,
        exchange: &mut Exchange,
        results: &Results,
        format: Format,
    ) -> Result<(), Failure> {
        let report = results.json(day, self.seed);
        if let Some(folder) = &self.out {
            self.write_slots("final.csv", exchange).await?;
            self.write("report.json", &format!("{report:#}\n"))?;
            self.write(
                "report.html",
                &exchange
                    .server
                    .report(day.programs[0].airport, results::explained(report.clone()))
                    .map_err(crate::commands::ledger::failure)?,
            )?;
            say(format!(
                "wrote rationed.csv, after-STAGE.csv, final.csv, costs.csv, report.json and report.html to {}",
                folder.display()
            ));
        }
        Ok(out(&match format {
            Format::Table => {
                format!(
                    "\n{}\n{}\n{}",
                    results.stages().render(format),
                    results.airlines().render(format),
                    results.caption(day)
                )
            }
            Format::Csv => results.stages().render(format),
            Format::Json => format!("{report:#}\n"),
        })?)
    }

    async fn write_slots(&self, name: &str, exchange: &mut Exchange) -> Result<(), Failure> {
        let mut slots = Vec::new();
        for &airport in &exchange.airports {
            slots.extend(exchange.operator.slots(airport, None).await?.slots);
        }
        self.write(name, &show::slots(&slots, Format::Csv).render(Format::Csv))
    }

    fn write(&self, name: &str, text: &str) -> Result<(), Failure> {
        let Some(folder) = &self.out else { return Ok(()) };
        let path = folder.join(name);
        if self
            .costs
            .iter()
            .chain(&self.schedule)
            .chain(&self.programs)
            .any(|input| input.canonicalize().is_ok_and(|input| path.canonicalize().ok() == Some(input)))
        {
            say(format!("note: {} is an input, and is left as it is", path.display()));
            return Ok(());
        }
        let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, text));
        written.map_err(|why| Failure::usage(format!("cannot write {}: {why}", path.display())))
    }
}
