//! From a data directory to a writer that is ready to run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_engine::{Minute, State, Timekeeping};
use slotbook_proto::{token, wire};
use tokio::sync::mpsc;

use crate::clock::TimeSource;
use crate::keys::OPERATOR;
use crate::ledger::directory::{Directory, replace};
use crate::ledger::recovery;
use crate::limits::{DRILL_AHEAD, DRILL_BEHIND};
use crate::read::shared::Shared;
use crate::read::{checkpoint, history_feeder};
use crate::write::job::Input;
use crate::write::threads::Threads;
use crate::write::writer::{Marking, Writer};
use crate::{Clock, Config, Error};

/// In the data directory. The first start writes it.
pub const OPERATOR_TOKEN_FILE: &str = "operator.token";

pub(crate) struct Opened {
    pub shared: Arc<Shared>,
    /// Where the writer's inputs are sent.
    pub inputs: mpsc::Sender<Input>,
    writer: Writer<Threads>,
    data: PathBuf,
}

pub(crate) fn open(config: &Config) -> Result<Opened, Error> {
    let data = config.data.clone();
    let directory = if config.reset_operator_token { Directory::open(&data)? } else { Directory::create(&data)? };
    let directory = Arc::new(directory);
    let ledger = recovery::open(directory.clone(), config.trust_store)?;
    let view = checkpoint::recover(&data, &ledger.reader, ledger.tip())?;
    check_clock(config, &view.state)?;
    directory.upgrade()?;
    let needs_token = view.tip.head.sequence == 0 || config.reset_operator_token;
    let grant = if needs_token { Some(new_operator_token(&data)?) } else { None };

    let shared = Arc::new(Shared::new(view, ledger.reader.clone(), &data, config.scripted));
    let threads = Threads::start(shared.clone())?;
    let inputs = threads.address.clone();
    let mut writer = Writer::new(shared.clone(), ledger, Box::new(config.clock), threads);
    let marking = match config {
        Config { reset_operator_token: true, .. } => Marking::Never,
        Config { real_time: true, .. } => Marking::AtOnce,
        _ => Marking::WithNextEntry,
    };
    writer.prepare(grant, marking)?;
    Ok(Opened { shared, inputs, writer, data })
}

/// On the real clock a drill's programs would end at once, or its time would stand still until the real one caught up.
fn check_clock(config: &Config, state: &State) -> Result<(), Error> {
    let (ledger, now) = (state.now, config.clock.now());
    if config.clock != Clock::Real {
        if state.timekeeping() == Some(Timekeeping::Real) && !config.reset_operator_token {
            tracing::warn!("this ledger was kept in real time, and with --clock it becomes a drill's");
        }
        return Ok(());
    }
    let verdict = match state.timekeeping() {
        Some(Timekeeping::Drill) => Some("is"),
        None if looks_like_a_drill(state, now) => Some("looks like"),
        _ => None,
    };
    if let Some(verdict) = verdict
        && !config.real_time
    {
        return Err(Error::Config(format!(
            "{} {verdict} a drill's directory: its clock stands at {ledger}, and it is {now}. Pass --real-time if you \
             mean it to go on in real time, or --clock {ledger} to go on with the drill",
            config.data.display()
        )));
    }
    if ledger > now {
        tracing::warn!(%ledger, %now, "the ledger is ahead of the real time, and its clock will wait until that catches up");
    }
    Ok(())
}

impl Opened {
    /// Runs the writer and the work that follows it, until it is told to stop or a write fails.
    pub(crate) fn run(self) -> Result<(), Error> {
        let Opened { shared, writer, data, .. } = self;
        let checkpoints = checkpoint::keep_fresh(shared.clone(), data.clone())?;
        let history = history_feeder::start(shared.clone())?;
        writer.run()?;
        drop((checkpoints, history));
        checkpoint::save(&data, &shared.ledger, &shared.latest());
        Ok(())
    }
}

/// For a ledger of format 1, which does not say.
fn looks_like_a_drill(state: &State, now: Minute) -> bool {
    let in_progress = state.boards().any(|board| board.is_under_control());
    state.now - now > DRILL_AHEAD || (in_progress && now - state.now > DRILL_BEHIND)
}

/// The file comes first: a crash before the ledger has the hash leaves a token that does nothing, not a lost one.
fn new_operator_token(data: &Path) -> Result<wire::Grant, Error> {
    let (token, file) = (token::generate(), data.join(OPERATOR_TOKEN_FILE));
    replace(&file, format!("{token}\n").as_bytes())?;
    tracing::info!(file = %file.display(), "wrote the operator's token");
    let sha256 = Bytes::copy_from_slice(&token::hash(&token));
    Ok(wire::Grant { name: OPERATOR.to_owned(), role: wire::Role::Operator.into(), airline: String::new(), sha256 })
}
