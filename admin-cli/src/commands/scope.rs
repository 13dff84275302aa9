//! The flags of a scope, and the table of centres that some scopes need.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use slotbook_client::cli::{Failure, noticed, show};
use slotbook_engine::{Airport, Centre, Scope, State};
use slotbook_formats::{Centres, Reading};
use slotbook_proto::wire;
use slotbook_terminal::say;

#[derive(Args)]
pub(crate) struct Area {
    /// Only flights from within so many nautical miles
    #[arg(long, value_name = "NM", conflicts_with = "scope_centre")]
    scope_distance: Option<u32>,
    /// Only flights from the airports of these centres
    #[arg(long, aliases = ["scope-centres", "scope-center"], value_name = "ZNY,ZDC", value_delimiter = ',')]
    scope_centre: Vec<Centre>,
    /// Widen the scope to every origin
    #[arg(long, conflicts_with_all = ["scope_distance", "scope_centre", "origins"])]
    all_origins: bool,
}

impl Area {
    pub(crate) const NAMES: [&str; 4] = ["scope_distance", "scope_centre", "all_origins", "origins"];

    /// With these origins beside it. `None` if no flag says anything of the scope.
    pub(crate) fn scope(&self, origins: &[Airport]) -> Option<Scope> {
        let mut scope = Scope::of_origins(origins.to_vec());
        scope.distance = self.scope_distance;
        scope.centres.clone_from(&self.scope_centre);
        (self.all_origins || !scope.is_everywhere()).then_some(scope)
    }
}

#[derive(Args)]
pub(crate) struct CentresFile {
    /// A table of each airport's centre: airport,centre, or the FAA's APT_BASE.csv
    #[arg(long, alias = "centers", env = "SLOTBOOK_CENTRES", value_name = "FILE")]
    centres: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl CentresFile {
    pub(crate) fn read(&self) -> Result<Atlas, Failure> {
        let read = self.centres.as_ref().map(|path| self.reading.centres(path)).transpose()?;
        Ok(Atlas { centres: read.map(noticed) })
    }
}

/// What is known of places: the built-in airports, and any table of centres.
pub(crate) struct Atlas {
    centres: Option<Centres>,
}

impl Atlas {
    fn centre_of(&self, airport: Airport) -> Option<Centre> {
        self.centres.as_ref()?.of(airport)
    }

    /// Refuses the origins that neither the tables nor the exchange have heard of.
    pub(crate) fn require_known(&self, origins: &[Airport], state: &State) -> Result<(), Failure> {
        let is_known = |&origin: &Airport| state.knows_origin(origin) || self.centre_of(origin).is_some();
        let unknown: Vec<_> = origins.iter().filter(|origin| !is_known(origin)).collect();
        if unknown.is_empty() {
            return Ok(());
        }
        Err(Failure::usage(format!("the scope names airports that are not known: {}", show::some_of(&unknown))))
    }

    /// Gives a scope the airports of its centres, unless it has them.
    pub(crate) fn fill(&self, mut scope: Scope, state: &State, airport: Airport) -> Result<Scope, Failure> {
        if scope.centres.is_empty() || !scope.centre_airports.is_empty() {
            return Ok(scope);
        }
        let Some(centres) = &self.centres else {
            let named = show::some_of(&scope.centres);
            return Err(Failure::usage(format!(
                "the scope names centres ({named}), so pass their table as --centres FILE"
            )));
        };
        centres.fill(&mut scope).map_err(|unknown| {
            Failure::usage(format!("the scope names centres that are not in the table: {}", show::some_of(&unknown)))
        })?;
        let flights = state.board(airport).into_iter().flat_map(|board| board.flights());
        let mut unlisted: BTreeSet<_> = flights.map(|(_, flight)| flight.origin).collect();
        unlisted.retain(|&origin| centres.of(origin).is_none() && !scope.origins.contains(&origin));
        if !unlisted.is_empty() {
            say(format!(
                "note: origins that are in no centre are outside the scope: {}",
                show::some_of(&Vec::from_iter(unlisted))
            ));
        }
        Ok(scope)
    }

    /// `None` if there is nothing to say, so that an older server can take the request. `stated` is the airport's centre
    /// in an advisory, which the table overrules.
    pub(crate) fn coverage(
        &self,
        airport: Airport,
        scope: Option<&Scope>,
        stated: Option<Centre>,
    ) -> Result<Option<wire::Coverage>, Failure> {
        if let Some(unknown) = stated.filter(|&centre| self.centres.as_ref().is_some_and(|table| !table.has(centre))) {
            return Err(Failure::usage(format!("the title names a centre that is not in the table: {unknown}")));
        }
        if let Some((stated, listed)) = stated.zip(self.centre_of(airport)).filter(|(stated, listed)| stated != listed)
        {
            say(format!("note: the table has {airport} in {listed}, and not in {stated}"));
        }
        let centre = self.centre_of(airport).or(stated).map(|centre| centre.to_string()).unwrap_or_default();
        Ok(Some(wire::Coverage { scope: scope.map(Into::into), centre })
            .filter(|coverage| *coverage != Default::default()))
    }
}
