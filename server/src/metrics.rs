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

/// Those that only a cluster's server has.
pub(crate) struct ClusterMetrics {
    pub leader: Gauge,
    pub terms: Counter,
    pub lag: Gauge,
    pub copies: Gauge,
    pub etcd_up: Gauge,
    pub etcd_size: Gauge,
    pub etcd_used: Gauge,
    pub etcd_quota: Gauge,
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

    pub(crate) fn add_cluster(&mut self) -> ClusterMetrics {
        let r = &mut self.registry;
        let terms = add(r, "cluster_terms", "Times that this server was elected", Counter::default());
        let mut gauge = |name, help| add(r, name, help, Gauge::default());
        ClusterMetrics {
            terms,
            leader: gauge("cluster_leader", "1 while this server leads, and 0 while it is a standby"),
            lag: gauge("cluster_lag_entries", "Entries that etcd had and this server lacked, at its last look"),
            copies: gauge("cluster_copies", "Live servers that have every commit which etcd no longer holds"),
            etcd_up: gauge("etcd_up", "1 if etcd answered this server's last look at the cluster"),
            etcd_size: gauge("etcd_size_bytes", "The size of etcd's database file"),
            etcd_used: gauge("etcd_used_bytes", "How much of that is in use"),
            etcd_quota: gauge("etcd_quota_bytes", "etcd's quota"),
        }
    }

    pub(crate) fn render(&self, state: &State) -> String {
        self.entries.set(state.sequence as i64);
        self.programs.set(state.boards().filter(|board| board.live().is_some()).count() as i64);
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).map(|()| text).unwrap_or_default()
    }
}
