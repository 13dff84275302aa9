//! The server as a real process.

use std::ops::Deref;
use std::path::Path;
use std::process::Command;

use crate::{Desk, Ran, Running, at, programs};

/// `slotbook-server` on any free port. Dropping it is `kill -9`.
pub struct ServerProcess {
    pub process: Running,
    desk: Desk,
}

impl Deref for ServerProcess {
    type Target = Desk;
    fn deref(&self) -> &Desk {
        &self.desk
    }
}

impl ServerProcess {
    /// With its clock at 06:00, and run by `wrapper` if that is not empty.
    pub fn command(wrapper: &[&str], data: &Path) -> Command {
        let server = programs().join("slotbook-server");
        let mut words = wrapper.iter().map(Path::new).chain([server.as_path()]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words).arg("--data").arg(data).args(["--clock", &at("06:00").to_string()]);
        command
    }

    pub fn start(data: &Path) -> ServerProcess {
        ServerProcess::start_by(&mut ServerProcess::command(&[], data), data).unwrap()
    }

    /// The error is how it ended, if it did not come up.
    pub fn start_by(command: &mut Command, data: &Path) -> Result<ServerProcess, Ran> {
        let process = Running::start(command);
        let Some(line) = process.next_line() else { return Err(process.finish()) };
        Ok(ServerProcess { desk: Desk::new(line.strip_prefix("listening on ").unwrap(), data), process })
    }
}
