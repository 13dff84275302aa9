//! `ground-stop`. What a command leaves out stays as in the stop in force, so that extending one never widens it.

use clap::Args;
use slotbook_client::Follow;
use slotbook_client::cli::{DryRun, Failure, airport, placed};
use slotbook_engine::{Airport, Centre, Minute, Scope, State, Stop, When};
use slotbook_formats::{Bulletin, Subject};
use slotbook_proto::wire::{self, end::What, request::Body, stop::Replacing};
use slotbook_terminal::say;

use super::advisory::FromAdvisory;
use super::remarks::Remarks;
use super::scope::{Area, CentresFile};
use crate::admin::{Admin, texts, warn_of_unknown_origins};

#[derive(Args)]
#[command(after_help = "Examples:
  slotbook-admin ground-stop SFO --until 1730Z --origin LAX,SAN --dry-run
  slotbook-admin ground-stop SFO --until 1800Z --scope-centre ZSE --centres centres.csv --add
  slotbook-admin ground-stop SFO --lift --stop 2")]
#[command(mut_arg("from_advisory", |arg| arg.conflicts_with_all(["until", "lift"]).conflicts_with_all(Area::NAMES)))]
pub(crate) struct GroundStop {
    #[arg(value_parser = airport, required_unless_present = "from_advisory")]
    airport: Option<Airport>,
    /// The first minute at which flights may leave again
    #[arg(long, value_name = "TIME", required_unless_present_any = ["lift", "from_advisory"])]
    until: Option<When>,
    /// End every stop now, or the one that --stop or a scope names
    #[arg(long, conflicts_with_all = ["until", "add", "condition"])]
    lift: bool,
    /// Stop flights from these airports [default: the scope of the stop in force, or all]
    #[arg(long = "origin", aliases = ["origins", "scope-origin"], value_name = "AIRPORTS", value_delimiter = ',', value_parser = airport)]
    origins: Vec<Airport>,
    #[command(flatten)]
    area: Area,
    /// Let it stand beside the stops in force, and not replace them
    #[arg(long)]
    add: bool,
    /// The stop to change or lift, by its number in `program show`
    #[arg(long, value_name = "NUMBER", conflicts_with = "add")]
    stop: Option<u32>,
    #[command(flatten)]
    source: FromAdvisory,
    #[command(flatten)]
    remarks: Remarks,
    #[command(flatten)]
    dry: DryRun,
    #[command(flatten)]
    centres: CentresFile,
}

/// An airport, and the stops in force there.
#[derive(Clone, Copy)]
struct Place<'a> {
    state: &'a State,
    airport: Airport,
}

impl<'a> Place<'a> {
    fn stops(self) -> &'a [Stop] {
        self.state.board(self.airport).map_or(&[], |board| board.stops())
    }

    fn with_scope(self, scope: &Scope) -> Option<&'a Stop> {
        self.stops().iter().find(|stop| stop.scope.is_same_as(scope))
    }

    fn numbered(self, number: u32) -> Result<&'a Stop, Failure> {
        let found = self.stops().iter().find(|stop| stop.number == number);
        found.ok_or_else(|| self.refusal(&format!("has no ground stop {number}")))
    }

    fn refusal(self, why: &str) -> Failure {
        let each = self.stops().iter().map(|stop| format!("; stop {} is for {stop}", stop.number));
        Failure::refused(format!("{} {why}{}", self.airport, each.collect::<String>()))
    }
}

impl GroundStop {
    fn request(&self, state: &State) -> Result<Body, Failure> {
        if let Some(bulletin) = self.source.read(self.airport, state.now)? {
            return self.as_advised(Place { state, airport: bulletin.airport }, &bulletin);
        }
        let place = Place { state, airport: self.airport.ok_or_else(|| Failure::usage("name an airport"))? };
        let scope = self.area.scope(&self.origins);
        let Some(until) = self.until else { return self.lift(place, scope.as_ref(), "") };
        let old = self.changed(place, scope.as_ref())?;
        let meant = until.end_of_stop(old, state.now);
        let scope = scope.or(old.map(|old| (*old.scope).clone())).unwrap_or_default();
        let remarks = old.map(|old| old.terms.remarks.clone()).unwrap_or_default();
        let terms = Terms { until: placed(until, meant, state.now), scope, remarks, centre: None };
        self.impose(place, terms, self.add)
    }

    /// The stop whose terms fill in for those that are not given.
    fn changed<'a>(&self, place: Place<'a>, scope: Option<&Scope>) -> Result<Option<&'a Stop>, Failure> {
        match (self.stop, scope, place.stops()) {
            (Some(number), ..) => place.numbered(number).map(Some),
            _ if self.add => Ok(None),
            (None, _, [] | [_]) => Ok(place.stops().first()),
            (None, Some(scope), _) => Ok(place.with_scope(scope)),
            (None, None, _) => Err(place.refusal("has several ground stops, so name one with --stop, or give a scope")),
        }
    }

    /// An advisory speaks only of its own stop, so with --add one that is in force already is changed.
    fn as_advised(&self, place: Place, bulletin: &Bulletin) -> Result<Body, Failure> {
        let advised = match &bulletin.subject {
            Subject::Stop(advised) => advised,
            Subject::Lift(lifted) => {
                let scope =
                    Some(&lifted.scope).filter(|scope| !scope.is_everywhere() || place.with_scope(scope).is_some());
                return self.lift(place, scope, &bulletin.remarks.comment);
            }
            _ => {
                return Err(Failure::usage(
                    "the advisory is about a program; give it to `program issue --from-advisory`",
                ));
            }
        };
        let is_new = place.with_scope(&advised.scope).is_none();
        if is_new && advised.from != place.state.now {
            say(format!(
                "note: a stop begins when it is imposed, so at {} and not at {}",
                place.state.now, advised.from
            ));
        }
        let (scope, remarks) = (advised.scope.clone(), bulletin.remarks.clone());
        let terms = Terms { until: advised.until, scope, remarks, centre: bulletin.centre };
        self.impose(place, terms, self.add && is_new)
    }

    fn impose(&self, Place { state, airport }: Place, terms: Terms, adds: bool) -> Result<Body, Failure> {
        let atlas = self.centres.read()?;
        // The first release took any origin with a warning, so its flags still do.
        if self.until.is_none() || terms.scope.has_area() || self.add || self.stop.is_some() {
            atlas.require_known(&terms.scope.origins, state)?;
        }
        warn_of_unknown_origins(state, airport, &self.origins);
        // A list of origins alone goes where any server looks for it.
        let mut area = atlas.fill(terms.scope, state, airport)?;
        let origins = std::mem::take(&mut area.origins);
        Ok(Body::GroundStop(wire::Stop {
            airport: airport.to_string(),
            until: terms.until.get(),
            origins: texts(&origins),
            remarks: self.remarks.message(terms.remarks),
            coverage: atlas.coverage(airport, area.has_area().then_some(&area), terms.centre)?,
            replacing: self.stop.map(Replacing::Number).or(adds.then_some(Replacing::Nothing(wire::Empty {}))),
        }))
    }

    fn lift(&self, place: Place, scope: Option<&Scope>, comment: &str) -> Result<Body, Failure> {
        let (airport, comment) =
            (place.airport.to_string(), self.remarks.comment.as_deref().unwrap_or(comment).to_owned());
        let what = match (self.stop, scope) {
            (Some(number), _) => What::Stop(place.numbered(number)?.number),
            (None, Some(scope)) => {
                let missing = || place.refusal(&format!("has no ground stop for flights from {scope}"));
                What::Stop(place.with_scope(scope).ok_or_else(missing)?.number)
            }
            (None, None) if comment.is_empty() => return Ok(Body::Lift(airport)),
            (None, None) => What::AllStops(wire::Empty {}),
        };
        Ok(Body::End(wire::End { airport, comment, what: Some(what) }))
    }
}

struct Terms {
    until: Minute,
    scope: Scope,
    /// Unless flags give others.
    remarks: slotbook_engine::Remarks,
    centre: Option<Centre>,
}

impl Admin {
    pub(crate) async fn ground_stop(&self, stop: GroundStop) -> Result<(), Failure> {
        let mut connection = self.connect(Follow::Board).await?;
        let body = stop.request(connection.state())?;
        self.globals.act(&mut connection, body, stop.dry).await.map(drop)
    }
}
