//! What the agent's commands share: the way to the server, and the folder in which it keeps its state.

use std::path::PathBuf;

use slotbook_engine::Airline;
use slotbook_terminal::say;

use crate::cli::{Failure, Globals};
use crate::{Connection, Follow, Side};

pub(super) struct Tool {
    pub globals: Globals,
    pub state: Option<PathBuf>,
}

impl Tool {
    pub(super) fn folder(&self) -> Option<PathBuf> {
        let shared = std::env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
        let usual = || Some(shared.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("slotbook"));
        self.state.clone().or_else(usual)
    }

    pub(super) async fn connect(&self, follow: Follow) -> Result<Connection, Failure> {
        self.globals.connect(Side::Airline, follow).await
    }

    /// For commands, which are recorded.
    pub(super) async fn connect_to_act(&self, follow: Follow) -> Result<Connection, Failure> {
        Ok(self.recording(self.connect(follow).await?))
    }

    /// It waits for a lost server without limit.
    pub(super) async fn connect_for_good(&self) -> Result<Connection, Failure> {
        Ok(Connection::connect(&self.globals.options(Side::Airline)?.with_patience(None)).await?)
    }

    /// A cancellation must not wait for a folder, so a record that cannot be opened is only a warning.
    pub(super) fn recording(&self, mut client: Connection) -> Connection {
        let opened = match self.folder() {
            Some(folder) => client.keep_record_in(&folder).map_err(|why| format!("{}: {why}", folder.display())),
            None => Err("there is no home directory".to_owned()),
        };
        if let Err(why) = opened {
            say(format!("warning: what you send is not recorded for your audit ({why}); --state names another folder"));
        }
        client
    }
}

pub(super) fn own_airline(client: &Connection) -> Result<Airline, Failure> {
    client.airline().ok_or_else(|| Failure::refused("this needs an airline's token, and yours is an observer's"))
}
