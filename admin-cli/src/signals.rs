//! Ending the programs that this one has started. Where there are no signals, only a program itself is ended.

#[cfg(unix)]
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tokio::process::{Child, Command};

/// A program and all that it starts. They are killed when this is dropped.
pub(crate) struct Group {
    pub leader: Child,
    id: Option<u32>,
}

impl Group {
    pub(crate) fn start(command: &mut Command) -> std::io::Result<Group> {
        #[cfg(unix)]
        command.process_group(0);
        command.kill_on_drop(true).spawn().map(|leader| Group { id: leader.id(), leader })
    }
}

#[cfg(unix)]
fn pid(id: Option<u32>) -> Option<Pid> {
    Pid::from_raw(id?.try_into().ok()?)
}

#[cfg(unix)]
impl Drop for Group {
    fn drop(&mut self) {
        // It fails if they have all ended.
        let _ = pid(self.id).map(|id| kill_process_group(id, Signal::KILL));
    }
}

/// Gives it the chance to clean up.
pub(crate) fn ask_to_stop(child: &mut Child) {
    #[cfg(unix)]
    let _ = pid(child.id()).map(|id| kill_process(id, Signal::TERM));
    #[cfg(not(unix))]
    let _ = child.start_kill();
}
