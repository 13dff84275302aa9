//! From a data directory to a writer that is ready to run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_proto::{pb, token};
use tokio::sync::mpsc;

use crate::keys::OPERATOR;
use crate::ledger::directory::{Directory, replace};
use crate::ledger::recovery;
use crate::read::checkpoint;
use crate::read::shared::Shared;
use crate::write::job::Input;
use crate::write::threads::Threads;
use crate::write::writer::Writer;
use crate::{Config, Error};

/// In the data directory. The first start writes it.
pub const OPERATOR_TOKEN_FILE: &str = "operator.token";

pub(crate) struct Opened {
    pub shared: Arc<Shared>,
    /// Where the writer's inputs are sent.
    pub inputs: mpsc::Sender<Input>,
    writer: Writer<Threads>,
    data: PathBuf,
    /// The entry that the checkpoint on disk has reached.
    checkpointed: u64,
}

pub(crate) fn open(config: &Config) -> Result<Opened, Error> {
    let data = config.data.clone();
    let directory = if config.reset_operator_token { Directory::open(&data)? } else { Directory::create(&data)? };
    let ledger = recovery::open(Arc::new(directory), config.trust_store)?;
    let (view, replayed) = checkpoint::recover(&data, &ledger.reader, ledger.tip())?;
    let entries = view.tip.head.sequence;
    tracing::info!(entries, replayed, "ledger opened");
    let needs_token = entries == 0 || config.reset_operator_token;
    let grant = if needs_token { Some(new_operator_token(&data)?) } else { None };

    let shared = Arc::new(Shared::new(view, ledger.reader.clone()));
    let threads = Threads::start(shared.clone())?;
    let inputs = threads.address.clone();
    let mut writer = Writer::new(shared.clone(), ledger, Box::new(config.clock), threads);
    writer.prepare(grant)?;
    Ok(Opened { shared, inputs, writer, data, checkpointed: entries - replayed })
}

impl Opened {
    /// Runs the writer and the work that follows it, until it is told to stop or a write fails.
    pub(crate) fn run(self) -> Result<(), Error> {
        let Opened { shared, writer, data, checkpointed, .. } = self;
        let checkpoints = checkpoint::keep_fresh(shared.clone(), data.clone(), checkpointed)?;
        writer.run()?;
        drop(checkpoints);
        checkpoint::save(&data, &shared.ledger, &shared.latest());
        Ok(())
    }
}

/// The file comes first: a crash before the ledger has the hash leaves a token that does nothing, not a lost one.
fn new_operator_token(data: &Path) -> Result<pb::Grant, Error> {
    let (token, file) = (token::generate(), data.join(OPERATOR_TOKEN_FILE));
    replace(&file, format!("{token}\n").as_bytes())?;
    tracing::info!(file = %file.display(), "wrote the operator's token");
    let sha256 = Bytes::copy_from_slice(&token::hash(&token));
    Ok(pb::Grant { name: OPERATOR.to_owned(), role: pb::Role::Operator.into(), airline: String::new(), sha256 })
}
