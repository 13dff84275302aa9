//! The file that ties a data directory to one cluster.

use std::fs;
use std::io::ErrorKind;

use serde::{Deserialize, Serialize};

use super::directory::{Directory, replace, sync};
use crate::Error;

const FILE: &str = "cluster";

/// Not `Debug`, so that the secret cannot reach a log.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Membership {
    /// Its name.
    pub cluster: String,
    /// Random, so that another cluster of the same name is not taken for this one.
    pub id: String,
    /// What its servers show each other.
    pub secret: String,
}

impl Membership {
    pub(crate) fn of(directory: &Directory) -> Result<Option<Membership>, Error> {
        let path = directory.path.join(FILE);
        let unreadable = |why: &dyn std::fmt::Display| {
            let advice = "move the directory aside and start on an empty one, which catches up from the other servers";
            Error::Config(format!("{} is unreadable: {why}; {advice}", path.display()))
        };
        match fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).map(Some).map_err(|why| unreadable(&why)),
            Err(why) if why.kind() == ErrorKind::NotFound => Ok(None),
            Err(why) => Err(unreadable(&why)),
        }
    }

    /// The format is raised first, since a server that knows no clusters would run the directory alone.
    pub(crate) fn save(&self, directory: &Directory) -> Result<(), Error> {
        directory.upgrade()?;
        replace(&directory.path.join(FILE), format!("{}\n", serde_json::json!(self)).as_bytes())
    }

    /// Whether there was one.
    pub(crate) fn remove(directory: &Directory) -> Result<bool, Error> {
        let path = directory.path.join(FILE);
        if !path.exists() {
            return Ok(false);
        }
        fs::remove_file(&path).map_err(Error::writing(&path))?;
        sync(&directory.path).map(|()| true)
    }
}
