//! `program issue` and `program revise`.

use clap::Args;
use slotbook_client::cli::{DryRun, Failure, airport};
use slotbook_client::{Connection, Follow};
use slotbook_engine::{Airport, Rates, Scope, State, When};
use slotbook_formats::{Bulletin, ProgramTerms, Subject};
use slotbook_proto::wire::request::Body;
use slotbook_terminal::say;

use super::terms::{Exemptions, NewTimes, Opening, Period, Terms};
use crate::admin::Admin;
use crate::commands::advisory::FromAdvisory;
use crate::commands::remarks::Remarks;
use crate::commands::scope::{Area, CentresFile};

#[derive(Args)]
#[command(after_help = "Examples:
  slotbook-admin program issue SFO --start 1600Z --end 2159Z --rate 30/30/36 --scope-distance 1200 --adaptive
  slotbook-admin program issue --from-advisory advisory.txt --centres centres.csv")]
#[command(mut_arg("from_advisory", |arg| arg.conflicts_with_all(["start", "end", "rate"]).conflicts_with_all(Area::NAMES)))]
pub(crate) struct Issue {
    #[arg(value_parser = airport, required_unless_present = "from_advisory")]
    airport: Option<Airport>,
    /// The first scheduled arrival that it controls
    #[arg(long, value_name = "TIME", required_unless_present = "from_advisory")]
    start: Option<When>,
    /// The last scheduled arrival that it controls
    #[arg(long, value_name = "TIME", required_unless_present = "from_advisory")]
    end: Option<When>,
    /// Arrivals in each hour from the start; the last goes on
    #[arg(long, value_name = "30/30/36", required_unless_present = "from_advisory")]
    rate: Option<Rates>,
    #[command(flatten)]
    source: FromAdvisory,
    #[command(flatten)]
    opening: Opening,
    #[command(flatten)]
    shared: Shared,
}

#[derive(Args)]
#[command(after_help = "Example:\n  slotbook-admin program revise SFO --rate 20/36 --from 1830Z --end 2359Z --dry-run")]
pub(crate) struct Revise {
    #[arg(value_parser = airport)]
    airport: Airport,
    /// A later end extends the program
    #[arg(long, value_name = "TIME")]
    end: Option<When>,
    /// Arrivals in each hour from --from; the last goes on
    #[arg(long, value_name = "20/36")]
    rate: Option<Rates>,
    /// The minute at which the new rates begin [default: the program's start]
    #[arg(long, value_name = "TIME", requires = "rate")]
    from: Option<When>,
    #[command(flatten)]
    shared: Shared,
}

/// What issuing and revising have in common.
#[derive(Args)]
struct Shared {
    #[command(flatten)]
    area: Area,
    /// Flights from these airports, beside any distance or centres that this command gives
    #[arg(long = "scope-origin", value_name = "AIRPORTS", value_delimiter = ',', value_parser = airport)]
    origins: Vec<Airport>,
    #[command(flatten)]
    exemptions: Exemptions,
    #[command(flatten)]
    remarks: Remarks,
    #[command(flatten)]
    dry: DryRun,
    /// With --dry-run, print the proposed advisory instead of the moves
    #[arg(long, requires = "dry_run")]
    advisory: bool,
    #[command(flatten)]
    centres: CentresFile,
}

impl Shared {
    /// Flags that give remarks overrule those of the advisory.
    fn terms(
        &self,
        state: &State,
        airport: Airport,
        scope: Option<Scope>,
        source: Option<&Bulletin>,
    ) -> Result<Terms, Failure> {
        let atlas = self.centres.read()?;
        atlas.require_known(scope.as_ref().map_or(&[], |scope| &scope.origins), state)?;
        let scope = scope.map(|scope| atlas.fill(scope, state, airport)).transpose()?;
        Ok(Terms {
            airport,
            coverage: atlas.coverage(airport, scope.as_ref(), source.and_then(|bulletin| bulletin.centre))?,
            exemptions: self.exemptions.message(state, airport),
            remarks: self.remarks.message(source.map(|bulletin| bulletin.remarks.clone()).unwrap_or_default()),
        })
    }

    fn as_typed(&self, state: &State, airport: Airport) -> Result<Terms, Failure> {
        self.terms(state, airport, self.area.scope(&self.origins), None)
    }
}

impl Issue {
    fn request(&self, state: &State) -> Result<(Airport, Body), Failure> {
        if let Some(bulletin) = self.source.read(self.airport, state.now)? {
            return Ok((bulletin.airport, self.as_advised(&bulletin, state)?));
        }
        let (Some(airport), Some(start), Some(end), Some(rates)) = (self.airport, self.start, self.end, &self.rate)
        else {
            return Err(Failure::usage("give an airport with --start, --end and --rate, or --from-advisory"));
        };
        let period = Period::typed(start, end, state.now);
        Ok((airport, self.shared.as_typed(state, airport)?.issue(period, rates, &self.opening)))
    }

    /// It is a revision if the airport has a live program in its period.
    fn as_advised(&self, bulletin: &Bulletin, state: &State) -> Result<Body, Failure> {
        let (airport, advised) = (bulletin.airport, program_in(bulletin)?);
        let terms = self.shared.terms(state, airport, Some(advised.scope.clone()), Some(bulletin))?;
        let live = state.board(airport).ok().and_then(|board| board.live());
        if let Some(live) = live.filter(|live| live.start <= advised.end && advised.start <= live.end) {
            if advised.rates_from < live.start {
                let (from, start) = (advised.rates_from, live.start);
                let why =
                    format!("the advisory begins at {from}, and the live program only at {start}; purge that first");
                return Err(Failure::refused(why));
            }
            say(format!(
                "note: this revises the program at {airport}, with new rates from {}",
                advised.rates_from.clock()
            ));
            if advised.start != live.start {
                say(format!("note: the program keeps its start, {}, and does not take {}", live.start, advised.start));
            }
            self.opening.note_that_a_revision_ignores_it();
            let times = NewTimes { rates_from: Some(advised.rates_from), end: Some(advised.end) };
            return Ok(terms.revise(times, Some(&advised.rates)));
        }
        if live.is_none() && advised.start < advised.rates_from {
            let start = advised.rates_from.clock();
            say(format!(
                "note: this is a revision, but {airport} has no live program, so one starts with its rates, at {start}"
            ));
        }
        Ok(terms.issue(Period { start: advised.rates_from, end: advised.end }, &advised.rates, &self.opening))
    }
}

fn program_in(bulletin: &Bulletin) -> Result<&ProgramTerms, Failure> {
    match &bulletin.subject {
        Subject::Program(terms) => Ok(terms),
        Subject::Proposal(terms) => {
            say("note: the advisory is a proposal, and is taken as it stands");
            Ok(terms)
        }
        Subject::Purge(_) => Err(Failure::usage("the advisory cancels a program; `program purge` does that")),
        _ => Err(Failure::usage("the advisory is about a ground stop; give it to `ground-stop --from-advisory`")),
    }
}

impl Admin {
    pub(super) async fn issue(&self, issue: Issue) -> Result<(), Failure> {
        let mut connection = self.connect(Follow::Board).await?;
        let (airport, body) = issue.request(connection.state())?;
        if connection.state().board(airport).is_err() {
            say(format!("warning: no flights are known at {airport}; those loaded later will be pop-ups"));
        }
        self.announce(&mut connection, airport, body, &issue.shared).await
    }

    pub(super) async fn revise(&self, Revise { airport, end, rate, from, shared }: Revise) -> Result<(), Failure> {
        let mut connection = self.connect(Follow::Board).await?;
        let state = connection.state();
        let body = shared.as_typed(state, airport)?.revise(NewTimes::typed(from, end, state, airport), rate.as_ref());
        self.announce(&mut connection, airport, body, &shared).await
    }

    async fn announce(
        &self,
        connection: &mut Connection,
        airport: Airport,
        body: Body,
        shared: &Shared,
    ) -> Result<(), Failure> {
        if shared.advisory {
            return self.propose(connection, airport, &body).await;
        }
        self.globals.act(connection, body, shared.dry).await.map(drop)
    }
}
