//! The log on stderr. It has tokens' names, and never an offer, a token or anyone's free text.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use slotbook_engine::{BoardEvent, Cause, Effect, Event, Extension};
use slotbook_proto::chain::Contents;
use slotbook_terminal::Style;
use tracing_subscriber::EnvFilter;

/// The least time between two warnings of one kind.
const WARN_EVERY: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum LogFormat {
    Text,
    Json,
}

pub(crate) fn start(format: LogFormat) {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info,sled=off"));
    let colour = Style::of(std::io::stderr()) == Style::Colour;
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).log_internal_errors(false);
    let _ = match format {
        LogFormat::Text => log.with_ansi(colour).with_target(false).try_init(),
        LogFormat::Json => log.json().flatten_event(true).try_init(),
    };
    // Faults are caught and reported by whoever they hit. This keeps their cause in the log, in the log's form.
    std::panic::set_hook(Box::new(|fault| {
        let place = fault.location().map(ToString::to_string);
        tracing::error!(cause = fault.payload_as_str(), place, "internal fault");
    }));
}

/// When it was last given, and how often its cause has come since.
#[derive(Default)]
pub(crate) struct Warning(Mutex<(Option<Instant>, u64)>);

impl Warning {
    pub(crate) fn now_and_then(&self, warn: impl FnOnce(u64)) {
        let (given, times) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *times += 1;
        if given.is_none_or(|given| given.elapsed() >= WARN_EVERY) {
            *given = Some(Instant::now());
            warn(std::mem::take(times));
        }
    }
}

/// Logs what matters to an operator in an entry.
pub(crate) fn note(contents: &Contents) {
    let (entry, actor) = (contents.sequence, &contents.actor);
    let by = contents.signature.as_ref().map(|signature| signature.token.as_str());
    for grant in &contents.grants {
        tracing::info!(entry, by, name = grant.name, revoked = grant.sha256.is_empty(), "token changed");
    }
    for effect in &contents.effects {
        if let Effect::Extension(Extension::Probing(airline, until)) = effect {
            tracing::warn!(entry, %airline, %until, "probing: its immediate offers meet no standing ones for now");
        }
    }
    for event in contents.effects.iter().filter_map(Effect::event) {
        let Event::Board(airport, event) = event else { continue };
        match event {
            BoardEvent::Program(program) => {
                tracing::info!(entry, by, %airport, phase = program.phase.word(), rates = %program.rates, "program");
            }
            BoardEvent::Stop(Some(stop)) => tracing::info!(entry, by, %airport, until = %stop.until, "ground stop"),
            BoardEvent::Stop(None) => tracing::info!(entry, by, %airport, "ground stop over"),
            BoardEvent::Placed { cause: Cause::Clearing, slots, .. } => {
                tracing::info!(entry, by, %airport, moves = slots.len(), "round cleared");
            }
            BoardEvent::Placed { cause, slots, .. } => {
                tracing::debug!(entry, %airport, actor, ?cause, slots = slots.len(), "placed");
            }
            _ => {}
        }
    }
}
