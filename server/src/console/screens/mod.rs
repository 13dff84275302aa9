//! What the page draws. Every screen is made from public facts alone, but for an airline's desk and the operator's log.

pub(super) mod airport;
pub(super) mod board;
pub(super) mod country;
pub(crate) mod desk;
pub(crate) mod flight;
pub(super) mod past;
mod records;
mod row;
mod search;
pub(super) mod trades;

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use slotbook_engine::{Airport, Code, Refusal, State, refusal};
use slotbook_formats::airport_code;
use slotbook_proto::chain::Viewer;

use crate::Error;
use crate::account::Effort;
use crate::console::session::flights_known;
use crate::limits::{NEWS_PATIENCE, RUSH_PACE, SCREEN_PACE, WIDE_SCREEN_PACE};
use crate::read::failure::Failure;
use crate::read::rush::Traffic;
use crate::read::shared::Shared;
use crate::read::view::View;
use crate::run::Run;

/// The screen that a page asks for. Its address has the same fields.
#[derive(Clone, Deserialize)]
pub(crate) struct Wanted {
    view: Kind,
    #[serde(default)]
    airport: String,
    #[serde(default)]
    flight: String,
    /// What is searched for.
    #[serde(default)]
    q: String,
    /// A past entry, for the country, an airport or a flight.
    at: Option<u64>,
    /// How many of a long list.
    rows: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Country,
    Airport,
    Flight,
    Search,
    Desk,
    Log,
    Advisories,
    Terms,
}

#[derive(Serialize)]
// A browser has a `Screen` of its own.
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "Picture"))]
#[serde(tag = "view", content = "data", rename_all = "snake_case")]
pub(super) enum Screen {
    Country(country::Country),
    Airport(Box<airport::AirportScreen>),
    Flight(Box<flight::FlightScreen>),
    Search(search::Findings),
    Desk(desk::Desk),
    Log(records::Log),
    Advisories(records::Advisories),
    Terms,
    /// With the reason.
    Missing(String),
}

/// A screen, and where the ledger stood.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Frame {
    /// The entry that the screen is of.
    sequence: u64,
    head: u64,
    now: i32,
    /// All that the exchange knows. When that changes, so may the order of the session's owners.
    flights: usize,
    /// It changes when `screen` or `run` does.
    digest: String,
    /// The least milliseconds from this request to the next.
    pace: u64,
    /// Left out if the page has it already.
    #[cfg_attr(test, ts(as = "Option<Screen>"))]
    screen: Option<Box<RawValue>>,
    run: Option<Run>,
    /// The screen's trades, history, log or advisories lack the latest, in a rush or while the history store is built.
    /// That ends with or without another entry.
    pub is_behind: bool,
    /// The consoles of a cluster's servers.
    consoles: Vec<String>,
}

impl Frame {
    pub(crate) fn is_news(&self) -> bool {
        self.screen.is_some()
    }

    /// Says that it is still true as of this view.
    pub(crate) fn hold_until(&mut self, view: &View) {
        self.sequence = view.tip.head.sequence;
        self.head = view.tip.head.sequence;
    }
}

impl Wanted {
    pub(crate) fn is_of_the_past(&self) -> bool {
        self.at.is_some()
    }

    pub(crate) fn effort(&self, known: &str) -> Effort {
        match self.view {
            Kind::Flight | Kind::Log | Kind::Advisories => Effort::Past,
            _ if self.is_of_the_past() => Effort::Past,
            _ if known.is_empty() => Effort::Quick,
            _ => Effort::Page,
        }
    }

    /// The least time between two drawings of the screen.
    pub(crate) fn pace(&self, state: &State, traffic: Traffic) -> Duration {
        if self.is_of_the_past() {
            NEWS_PATIENCE
        } else if traffic == Traffic::Rush {
            RUSH_PACE
        } else if self.airports(state).is_none() {
            WIDE_SCREEN_PACE
        } else {
            SCREEN_PACE
        }
    }

    /// The view up to which the screen tells of what has happened. Keeping the history store level with a rush would take a
    /// third off the rate of trading, so a page that is only kept current goes without.
    fn told(&self, shared: &Shared, view: &Arc<View>, known: &str, traffic: Traffic) -> Arc<View> {
        let tells = matches!(self.view, Kind::Airport | Kind::Flight | Kind::Log | Kind::Advisories);
        let can_wait = tells && !known.is_empty() && traffic == Traffic::Rush;
        shared.recalled.borrow().clone().filter(|_| can_wait).unwrap_or_else(|| view.clone())
    }

    /// `known` is the digest of the frame that the page shows.
    pub(crate) fn frame(
        &self,
        shared: &Shared,
        view: &Arc<View>,
        viewer: Viewer,
        known: &str,
        traffic: Traffic,
    ) -> Result<Frame, Failure> {
        let told = self.told(shared, view, known, traffic);
        let screen = match self.screen(shared, view, &told, viewer) {
            Err(Failure::Refused(refusal)) if refusal.code == Code::Ambiguous => {
                Screen::Search(search::screen(&view.state, &self.flight))
            }
            Err(Failure::Refused(refusal)) => Screen::Missing(refusal.message),
            screen => screen?,
        };
        shared.recall(view);
        let head = view.tip.head.sequence;
        let goes_without = self.view == Kind::Airport && !shared.history.is_near(told.tip);
        let is_behind = goes_without || told.tip.head.sequence < head;
        let moment = past::moment(shared, view, self.at.filter(|&at| at <= head))?;
        let run = shared.run.borrow().clone().map(|run| run.seen_by(viewer));
        let unwritable = |_| Error::bug("console");
        let (screen, run_as_text) =
            (to_raw_value(&screen).map_err(unwritable)?, to_raw_value(&run).map_err(unwritable)?);
        let mut hasher = DefaultHasher::new();
        (screen.get(), run_as_text.get(), moment.time, is_behind).hash(&mut hasher);
        let digest = format!("{:x}", hasher.finish());
        Ok(Frame {
            sequence: moment.sequence,
            head,
            now: moment.time.get(),
            screen: (digest != known).then_some(screen),
            flights: flights_known(&view.state),
            digest,
            pace: self.pace(&view.state, if is_behind { Traffic::Rush } else { traffic }).as_millis() as u64,
            run,
            is_behind,
            consoles: shared.consoles.borrow().clone(),
        })
    }

    fn screen(&self, shared: &Shared, view: &View, told: &View, viewer: Viewer) -> Result<Screen, Failure> {
        let has_a_past = matches!(self.view, Kind::Country | Kind::Airport | Kind::Flight);
        if self.is_of_the_past() && !has_a_past {
            return Err(refusal!(Invalid, "only the country, an airport and a flight can be seen as they were").into());
        }
        Ok(match (self.view, viewer) {
            (Kind::Country, _) => Screen::Country(country::screen(shared, view, self.at)?),
            (Kind::Airport, _) => {
                Screen::Airport(Box::new(airport::screen(shared, view, told, self.airport()?, self.at)?))
            }
            (Kind::Flight, _) => {
                let name = self.flight.parse().map_err(Refusal::from)?;
                Screen::Flight(Box::new(flight::screen(shared, view, told, name, self.at)?))
            }
            (Kind::Search, _) => Screen::Search(search::screen(&view.state, &self.q)),
            (Kind::Desk, Viewer::Airline(airline)) => {
                Screen::Desk(desk::screen(&view.state, airline, self.airport_if_any()?, self.rows))
            }
            (Kind::Desk, _) => return Err(refusal!(NotYours, "only an airline has flights of its own").into()),
            (Kind::Log, Viewer::Operator) => {
                Screen::Log(records::log(shared, told, self.airport_if_any()?, self.rows)?)
            }
            (Kind::Log, _) => return Err(refusal!(NotYours, "only the operator may read the log").into()),
            (Kind::Advisories, _) => Screen::Advisories(records::advisories(shared, told, self.airport()?, self.rows)?),
            (Kind::Terms, _) => Screen::Terms,
        })
    }

    fn airport(&self) -> Result<Airport, Refusal> {
        Ok(airport_code(&self.airport)?)
    }

    fn airport_if_any(&self) -> Result<Option<Airport>, Refusal> {
        (!self.airport.is_empty()).then(|| self.airport()).transpose()
    }

    /// A quick look, which spares drawing the screen again after entries at other airports. It must not depend on
    /// where an offer was made, or the time of the answer would tell that.
    pub(crate) fn may_differ(&self, old: &State, new: &State) -> bool {
        let is_shared = |&airport: &Airport| match (old.board(airport), new.board(airport)) {
            (Ok(old), Ok(new)) => old.shares_what_is_public_with(new),
            (old, new) => old.is_err() && new.is_err(),
        };
        match self.airports(new) {
            Some(airports) => old.now != new.now || !airports.iter().all(is_shared),
            None => old.now != new.now || old.sequence != new.sequence,
        }
    }

    /// Those that the screen is about. `None` if it may be any.
    fn airports(&self, state: &State) -> Option<BTreeSet<Airport>> {
        match self.view {
            Kind::Airport | Kind::Advisories => Some(BTreeSet::from([self.airport().ok()?])),
            Kind::Flight => {
                let flight = flight::find(state, self.flight.parse().ok()?).ok()?;
                Some(past::airports_of_aircraft(state, flight))
            }
            Kind::Terms => Some(BTreeSet::new()),
            _ => None,
        }
    }
}
