//! A process that is started again and again, on an address that lasts.

use std::fs::File;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};

use rustix::process::{Pid, Signal, kill_process};

/// This process's own address in loopback.
pub fn lasting_host() -> Ipv4Addr {
    let [_, high, middle, low] = std::process::id().to_be_bytes();
    Ipv4Addr::new(127, 128 + high, middle, low)
}

/// One that nothing else takes while its owner is down. Its port is below those that the system hands out.
pub(super) fn lasting_address() -> SocketAddr {
    static PORT: AtomicU16 = AtomicU16::new(20_000);
    (lasting_host(), PORT.fetch_add(1, Ordering::Relaxed)).into()
}

/// Killed when dropped. If a test has failed, the end of its log is shown.
pub struct Daemon {
    program: PathBuf,
    pub arguments: Vec<String>,
    log: PathBuf,
    child: Option<Child>,
}

impl Daemon {
    pub(super) fn new(program: impl Into<PathBuf>, arguments: &str, log: PathBuf) -> Daemon {
        let arguments = arguments.split_whitespace().map(String::from).collect();
        Daemon { program: program.into(), arguments, log, child: None }
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }

    /// Wakes it if it is frozen, and starts it if it is down.
    pub fn revive(&mut self) {
        if self.child.is_some() {
            return self.signal(Signal::CONT);
        }
        let log = File::options().create(true).append(true).open(&self.log).unwrap();
        let child = self.command().stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log).spawn();
        self.child = Some(child.unwrap_or_else(|why| panic!("cannot run {}: {why}", self.program.display())));
    }

    pub fn id(&self) -> u32 {
        self.child.as_ref().unwrap().id()
    }

    pub fn freeze(&self) {
        self.signal(Signal::STOP);
    }

    pub fn kill(&mut self) {
        self.signal(Signal::KILL);
        self.child.take().map(|mut child| child.wait().unwrap());
    }

    /// Asks it to stop, and does not wait.
    pub fn ask_to_stop(&self) {
        self.signal(Signal::TERM);
    }

    /// Stops it cleanly.
    pub fn stop(&mut self) {
        self.ask_to_stop();
        assert!(self.child.take().is_none_or(|mut child| child.wait().unwrap().success()));
    }

    /// Its exit status, once, if it has ended by itself.
    pub fn ended(&mut self) -> Option<i32> {
        let status = self.child.as_mut()?.try_wait().unwrap()?;
        self.child = None;
        Some(status.code().unwrap_or(-1))
    }

    /// All that it has printed, in all its lives.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap_or_default()).into_owned()
    }

    fn signal(&self, signal: Signal) {
        if let Some(child) = &self.child {
            kill_process(Pid::from_child(child), signal).unwrap();
        }
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            slotbook_terminal::say(format!(
                "{}:\n{}",
                self.log.display(),
                lines[lines.len().saturating_sub(15)..].join("\n")
            ));
        }
    }
}
