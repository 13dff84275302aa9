//! Figures for Prometheus. They need no token, so they name no flight, airline or offer.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};
use slotbook_engine::State;

pub(crate) struct Metrics {
    registry: Registry,
    pub accepted: Counter,
    pub refused: Counter,
    pub repeated: Counter,
    pub throttled: Counter,
    pub faults: Counter,
    pub streams: Gauge,
    pub commit_seconds: Histogram,
    pub batch_commands: Histogram,
    pub round_seconds: Histogram,
    entries: Gauge,
    programs: Gauge,
}

fn add<M: Metric + Clone>(registry: &mut Registry, name: &str, help: &str, metric: M) -> M {
    registry.register(name, help, metric.clone());
    metric
}

impl Metrics {
    pub(crate) fn new() -> Metrics {
        let mut registry = Registry::with_prefix("slotbook");
        let r = &mut registry;
        let doubling = |first, count| Histogram::new(exponential_buckets(first, 2.0, count));
        Metrics {
            accepted: add(r, "commands_accepted", "Commands that the rules accepted", Counter::default()),
            refused: add(r, "commands_refused", "Commands that the rules refused", Counter::default()),
            repeated: add(r, "commands_repeated", "Retries answered from a receipt", Counter::default()),
            throttled: add(
                r,
                "requests_throttled",
                "Times that a token was made to wait, or told to slow down",
                Counter::default(),
            ),
            faults: add(r, "faults", "Commands dropped because of a bug", Counter::default()),
            streams: add(r, "streams", "Open streams", Gauge::default()),
            commit_seconds: add(r, "commit_seconds", "Time to write and sync a batch", doubling(0.000_125, 14)),
            batch_commands: add(r, "batch_commands", "Commands in a batch", doubling(1.0, 11)),
            round_seconds: add(r, "round_seconds", "Time to solve a clearing round", doubling(0.01, 10)),
            entries: add(r, "ledger_entries", "Entries in the ledger", Gauge::default()),
            programs: add(r, "programs_live", "Live programs", Gauge::default()),
            registry,
        }
    }

    pub(crate) fn render(&self, state: &State) -> String {
        self.entries.set(state.sequence as i64);
        self.programs.set(state.boards().filter(|board| board.live().is_some()).count() as i64);
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).map(|()| text).unwrap_or_default()
    }
}
