//! How far a simulation has got, for the console. It is read from what `simulate` writes as report.json.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use slotbook_proto::chain::Viewer;

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Run {
    stages: Vec<Stage>,
    /// The one that runs, and those that are still to come.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<Vec<StageAhead>>", optional))]
    ahead: Vec<StageAhead>,
    costs_made_up: bool,
    cancelled: Sum,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Stage {
    stage: String,
    meaning: String,
    delay: i64,
    cost: f64,
    percent_saved: Option<f64>,
    flights_moved: u32,
    better_off: u32,
    worse_off: u32,
    airlines: BTreeMap<String, Sum>,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct StageAhead {
    stage: String,
    meaning: String,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Sum {
    flights: u32,
    delay: i64,
    cost: f64,
}

impl Run {
    /// An airline may be a rival's own agent, so it gets no other's costs.
    pub(crate) fn seen_by(mut self, viewer: Viewer) -> Run {
        if let Viewer::Airline(_) = viewer {
            self.stages.iter_mut().for_each(|stage| stage.airlines.retain(|airline, _| viewer.sees(airline)));
        }
        self
    }
}
