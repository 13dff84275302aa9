//! How each mechanism's runs ended, beside those of the first on the same day and seed.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use slotbook_formats::{Cell, Table};
use slotbook_terminal::say;

use super::file::{ALL_DAYS, Part, SweepFile};
use super::run::{Run, Workshop};

/// A run's last stage, or the mean of several. A figure that any of them lacks is NaN.
#[derive(Clone, Copy)]
struct Ending {
    cost: f64,
    delay: f64,
    percent_saved: f64,
    percent_above_bound: f64,
    gini: f64,
}

/// What a run's cost is the cost of. Only runs that agree in it are compared, or a cancellation would be a saving.
#[derive(Clone, Copy, PartialEq)]
struct Basis {
    flights: u64,
    has_real_delays: bool,
}

impl Ending {
    fn read(run: &Run, workshop: &Workshop) -> std::io::Result<(Ending, Basis)> {
        let report: Value = serde_json::from_slice(&std::fs::read(run.folder(workshop).join("report.json"))?)?;
        let last = report["stages"].as_array().and_then(|stages| stages.last());
        let [cost, delay, percent_above_bound, gini] = ["cost", "delay", "percent_above_bound", "gini"]
            .map(|name| last.and_then(|last| last[name].as_f64()).unwrap_or(f64::NAN));
        let airlines = report["airlines"].as_array().into_iter().flatten();
        let basis = Basis {
            flights: airlines.filter_map(|airline| airline["flights"].as_u64()).sum(),
            has_real_delays: last.is_some_and(|last| last["stage"] == "replay"),
        };
        Ok((Ending { cost, delay, percent_saved: f64::NAN, percent_above_bound, gini }, basis))
    }

    fn mean(all: &[Ending]) -> Ending {
        let mean = |figure: fn(&Ending) -> f64| all.iter().map(figure).sum::<f64>() / all.len() as f64;
        Ending {
            cost: mean(|ending| ending.cost),
            delay: mean(|ending| ending.delay),
            percent_saved: mean(|ending| ending.percent_saved),
            percent_above_bound: mean(|ending| ending.percent_above_bound),
            gini: mean(|ending| ending.gini),
        }
    }
}

struct Endings<'a> {
    file: &'a SweepFile,
    /// By day, mechanism and seed.
    all: BTreeMap<(&'a str, &'a str, u64), (Ending, Basis)>,
}

impl Endings<'_> {
    fn of(&self, day: &Part, mechanism: &Part, seed: u64) -> Option<Ending> {
        let find = |mechanism: &Part| self.all.get(&(&*day.name, &*mechanism.name, seed)).copied();
        let (own, basis) = find(mechanism)?;
        let first = find(&self.file.mechanisms[0]).filter(|(_, its_basis)| *its_basis == basis);
        Some(Ending {
            percent_saved: first.map_or(f64::NAN, |(first, _)| 100.0 * (1.0 - own.cost / first.cost)),
            ..own
        })
    }

    fn warn_of_unlike_runs(&self) {
        let first = self.file.mechanisms[0].name.as_str();
        let is_unlike =
            |day, seed, basis| self.all.get(&(day, first, seed)).is_some_and(|(_, theirs)| *theirs != basis);
        let unlike = self.all.iter().filter(|&(&(day, _, seed), &(_, basis))| is_unlike(day, seed, basis));
        for mechanism in BTreeSet::from_iter(unlike.map(|((_, mechanism, _), _)| mechanism)) {
            say(format!(
                "warning: {mechanism} is not compared with {first}: they cancel other flights, or only one has a replay"
            ));
        }
    }

    /// For each seed at which all these days have finished, their mean.
    fn by_seed(&self, days: &[Part], mechanism: &Part) -> Vec<Ending> {
        let of_days = |&seed: &u64| days.iter().map(|day| self.of(day, mechanism, seed)).collect::<Option<Vec<_>>>();
        self.file.seeds.iter().filter_map(of_days).map(|endings| Ending::mean(&endings)).collect()
    }
}

pub(super) fn table<'a>(file: &'a SweepFile, finished: &[&'a Run], workshop: &Workshop) -> std::io::Result<Table> {
    let read = |run: &&'a Run| Ok(((&*run.day, &*run.mechanism, run.seed), Ending::read(run, workshop)?));
    let endings = Endings { file, all: finished.iter().map(read).collect::<std::io::Result<_>>()? };
    endings.warn_of_unlike_runs();
    let mut groups: Vec<_> = file.days.chunks(1).map(|day| (day[0].name.as_str(), day)).collect();
    groups.extend((file.days.len() > 1).then_some((ALL_DAYS, &file.days[..])));
    let mut rows = Vec::new();
    for (name, days) in groups {
        rows.extend(
            file.mechanisms.iter().map(|mechanism| row(name, &mechanism.name, &endings.by_seed(days, mechanism))),
        );
    }
    let columns = [
        "day",
        "mechanism",
        "seeds",
        "cost",
        "delay",
        "percent_saved",
        "percent_saved_sd",
        "percent_above_bound",
        "gini",
    ];
    Ok(Table::new(columns, rows))
}

fn row(day: &str, mechanism: &str, by_seed: &[Ending]) -> [Cell; 9] {
    let mean = Ending::mean(by_seed);
    let squares: f64 = by_seed.iter().map(|ending| (ending.percent_saved - mean.percent_saved).powi(2)).sum();
    let deviation = (squares / by_seed.len().saturating_sub(1) as f64).sqrt();
    let real = |number: f64, decimals| if number.is_finite() { Cell::real(number, decimals) } else { Cell::Empty };
    [
        Cell::text(day),
        Cell::text(mechanism),
        Cell::whole(by_seed.len()),
        real(mean.cost, 0),
        real(mean.delay, 0),
        real(mean.percent_saved, 1),
        real(deviation, 1),
        real(mean.percent_above_bound, 1),
        real(mean.gini, 3),
    ]
}
