//! `program model`: several programs side by side. Each is decided on the mirror, by the rules that would issue it.

use clap::Args;
use slotbook_client::Follow;
use slotbook_client::cli::{Failure, airport};
use slotbook_engine::report::Prospect;
use slotbook_engine::{Airport, BadName, Rates, Scope, State, When};
use slotbook_formats::{Cell, Format, Table};
use slotbook_proto::wire::request::Body;
use slotbook_terminal::say;

use super::terms::{Exemptions, NewTimes, Opening, Period, Terms};
use crate::admin::Admin;
use crate::commands::advisory::try_out;
use crate::commands::scope::{Atlas, CentresFile};

/// Rates times scopes.
const MAX_OPTIONS: usize = 1_000;

#[derive(Args)]
#[command(after_help = "Examples:
  slotbook-admin program model SFO --start 1600Z --end 2159Z --rate 30 --rate 36 --scope-distance 800,1500,all
  slotbook-admin program model SFO --from 1830Z --rate 24 --rate 0/30        revisions of the live program")]
pub(crate) struct Model {
    #[arg(value_parser = airport)]
    airport: Airport,
    /// The program's start; for a revision, when the new rates begin
    #[arg(long, visible_alias = "from", value_name = "TIME")]
    start: Option<When>,
    /// The last scheduled arrival that it controls
    #[arg(long, value_name = "TIME")]
    end: Option<When>,
    /// Arrivals in each hour. Give it once for each option
    #[arg(long, value_name = "30/30/36", value_delimiter = ',')]
    rate: Vec<Rates>,
    /// A scope for each distance in nautical miles; `all` for every origin
    #[arg(long, value_name = "800,1500,all", value_delimiter = ',', value_parser = by_distance)]
    scope_distance: Vec<Scope>,
    /// A scope of these centres. Give it once for each option
    #[arg(long, aliases = ["scope-centres", "scope-center"], value_name = "ZNY,ZDC", value_parser = by_centres)]
    scope_centre: Vec<Scope>,
    /// These airports, in every scope
    #[arg(long, value_name = "AIRPORTS", value_delimiter = ',', value_parser = airport)]
    scope_origin: Vec<Airport>,
    #[command(flatten)]
    exemptions: Exemptions,
    #[command(flatten)]
    opening: Opening,
    #[command(flatten)]
    centres: CentresFile,
}

fn by_distance(text: &str) -> Result<Scope, BadName> {
    let mut scope = Scope::default();
    if !text.eq_ignore_ascii_case("all") {
        scope.distance = Some(text.parse().map_err(|_| BadName::new(text, "a number of nautical miles, or all"))?);
    }
    Ok(scope)
}

fn by_centres(text: &str) -> Result<Scope, BadName> {
    let mut scope = Scope::default();
    scope.centres = text.split(',').map(str::parse).collect::<Result<_, _>>()?;
    Ok(scope)
}

/// Each of the items; or if there are none, one choice that says nothing.
fn choices<T>(items: &[T]) -> Vec<Option<&T>> {
    if items.is_empty() { vec![None] } else { items.iter().map(Some).collect() }
}

/// Whether the options are new programs, or revisions of the live one.
#[derive(Clone, Copy)]
enum Kind {
    New(Period),
    Revision(NewTimes),
}

impl Model {
    fn kind(&self, state: &State) -> Result<Kind, Failure> {
        let airport = self.airport;
        if state.board(airport)?.live().is_some() {
            say(format!("{airport} has a live program, so these are revisions of it"));
            self.opening.note_that_a_revision_ignores_it();
            if self.start.is_some() && self.rate.is_empty() {
                return Err(Failure::usage("a time to revise from needs new rates"));
            }
            return Ok(Kind::Revision(NewTimes::typed(self.start, self.end, state, airport)));
        }
        match self.start.zip(self.end).filter(|_| !self.rate.is_empty()) {
            Some((start, end)) => Ok(Kind::New(Period::typed(start, end, state.now))),
            None => Err(Failure::usage(format!("{airport} has no live program, so give --start, --end and --rate"))),
        }
    }

    fn scopes(&self) -> Vec<Scope> {
        let mut scopes = [&self.scope_distance[..], &self.scope_centre].concat();
        for area in scopes.iter_mut().filter(|scope| scope.has_area()) {
            area.origins.clone_from(&self.scope_origin);
        }
        if scopes.is_empty() && !self.scope_origin.is_empty() {
            scopes.push(Scope::of_origins(self.scope_origin.clone()));
        }
        scopes
    }

    /// Each rate with each scope.
    fn options(&self, state: &State, atlas: &Atlas) -> Result<Vec<Body>, Failure> {
        let (airport, kind) = (self.airport, self.kind(state)?);
        atlas.require_known(&self.scope_origin, state)?;
        let scopes = self.scopes().into_iter().map(|scope| atlas.fill(scope, state, airport));
        let scopes = scopes.collect::<Result<Vec<_>, _>>()?;
        if choices(&self.rate).len() * choices(&scopes).len() > MAX_OPTIONS {
            return Err(Failure::usage(format!("at most {MAX_OPTIONS} options can be modelled at once")));
        }
        let exemptions = self.exemptions.message(state, airport);
        let mut options = Vec::new();
        for rates in choices(&self.rate) {
            for scope in choices(&scopes) {
                let coverage = atlas.coverage(airport, scope, None)?;
                let terms = Terms { airport, coverage, exemptions: exemptions.clone(), remarks: None };
                options.extend(match kind {
                    Kind::New(period) => rates.map(|rates| terms.issue(period, rates, &self.opening)),
                    Kind::Revision(times) => Some(terms.revise(times, rates)),
                });
            }
        }
        Ok(options)
    }
}

#[rustfmt::skip]
const COLUMNS: [&str; 14] = [
    "rate", "scope", "flights", "exempt", "delayed", "total_delay", "longest_delay", "mean_delay", "average_delay",
    "past_end", "spread", "excess", "peak", "demand",
];

fn row(option: &Body, state: &State, airport: Airport) -> Result<[Cell; 14], Failure> {
    let decision = try_out(option, state)?;
    let outlook = decision.state.outlook(airport)?;
    let (prospect, timetable) =
        Prospect::of(outlook).zip(outlook.board.timetable()).ok_or_else(|| Failure::refused("there is no program"))?;
    let (figures, arrivals) = (&prospect.figures, prospect.demand.iter().map(|hour| hour.expected));
    Ok([
        Cell::text(timetable),
        Cell::text(outlook.board.scope()),
        Cell::whole(figures.all.flights),
        Cell::whole(figures.exempt()),
        Cell::whole(figures.delayed),
        Cell::whole(figures.all.total),
        Cell::whole(figures.all.longest),
        Cell::real(figures.all.mean(), 1),
        Cell::real(figures.controlled.mean(), 1),
        Cell::whole(prospect.past_end),
        Cell::real(figures.spread(), 1),
        Cell::whole(prospect.excess()),
        Cell::whole(arrivals.clone().max().unwrap_or(0)),
        Cell::text(Vec::from_iter(arrivals.map(|count| count.to_string())).join("/")),
    ])
}

const LEGEND: &str = "\
nothing changed. Average delay leaves out exempt flights; spread is from the lowest airline's mean delay to the highest;
demand is the arrivals in each hour from the start to its last slot, with a slot or without; excess is those over the rate";

impl Admin {
    pub(super) async fn model(&self, model: Model) -> Result<(), Failure> {
        let (atlas, connection) = (model.centres.read()?, self.connect(Follow::Board).await?);
        let state = connection.state();
        let mut rows = Vec::new();
        for (option, number) in model.options(state, &atlas)?.iter().zip(1..) {
            rows.push(
                row(option, state, model.airport).map_err(|why| why.adding(&format!("that is option {number}")))?,
            );
        }
        let table = Table::new(COLUMNS, rows);
        if self.globals.format != Format::Table {
            return self.globals.print(&table);
        }
        self.globals.print(&table.without(&["mean_delay", "peak"]))?;
        say(LEGEND);
        Ok(())
    }
}
