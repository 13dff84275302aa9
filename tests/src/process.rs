//! The programs as real processes.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

/// Tests wait on events. This only turns a hang into a failure.
pub(crate) const DEADLINE: Duration = Duration::from_secs(120);

/// A folder in which the three programs have their own names.
pub fn programs() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("programs-under-test");
        std::fs::create_dir_all(&folder).unwrap();
        for name in ["slotbook-server", "slotbook-agent", "slotbook-admin"] {
            let _ = std::os::unix::fs::symlink("../slotbook-any", folder.join(name));
        }
        folder
    });
    &FOLDER
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The folder with real schedules, for the tests that are ignored without them.
pub fn real_data() -> PathBuf {
    repository().join(std::env::var_os("SLOTBOOK_DATA").expect("set SLOTBOOK_DATA"))
}

#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command) -> Ran {
    Running::start(command).finish()
}

impl Ran {
    /// Its stdout, if it succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self.out
    }

    /// Checks that it succeeded, and said this on stderr.
    #[track_caller]
    pub fn says(self, words: &str) -> Ran {
        assert!(self.status == Some(0) && self.err.contains(words), "expected {words:?}: {self:#?}");
        self
    }

    /// Checks that it failed in this way, with no data and a reason of one line.
    #[track_caller]
    pub fn fails(&self, status: i32, reason: &str) {
        assert!(self.status == Some(status) && self.err.contains(reason), "expected {status}, {reason:?}: {self:#?}");
        assert!(self.out.is_empty() && self.err.lines().count() == 1, "{self:#?}");
    }
}

/// Lines that a process may write before a test reads them.
const LINES: usize = 1 << 16;

/// Killed when dropped.
pub struct Running {
    child: Child,
    out: Receiver<String>,
    err: Receiver<String>,
}

fn lines(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = sync_channel(LINES);
    std::thread::spawn(move || {
        BufReader::new(pipe).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    receiver
}

#[track_caller]
fn line_with(lines: &Receiver<String>, text: &str, errors: &Receiver<String>) -> String {
    let mut seen = Vec::new();
    while let Ok(line) = lines.recv_timeout(DEADLINE) {
        if line.contains(text) {
            return line;
        }
        seen.push(line);
    }
    panic!("no line with {text:?} in {seen:#?}; on stderr: {:#?}", Vec::from_iter(errors.try_iter()));
}

impl Running {
    pub fn start(command: &mut Command) -> Running {
        Running::spawn(command.stdin(Stdio::null()))
    }

    /// With a standard input to [`Running::answer`] on.
    pub fn start_asking(command: &mut Command) -> Running {
        Running::spawn(command.stdin(Stdio::piped()))
    }

    pub fn answer(&self, line: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    fn spawn(command: &mut Command) -> Running {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Running { out: lines(child.stdout.take().unwrap()), err: lines(child.stderr.take().unwrap()), child }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits for the next line on stdout. `None` if it ends without one.
    pub fn next_line(&self) -> Option<String> {
        self.out.recv().ok()
    }

    /// Waits for the next line on stdout that has this text.
    #[track_caller]
    pub fn prints(&self, text: &str) -> String {
        line_with(&self.out, text, &self.err)
    }

    /// The same on stderr.
    #[track_caller]
    pub fn says(&self, text: &str) -> String {
        line_with(&self.err, text, &self.err)
    }

    /// Waits for its end, and gives the lines that have not been read.
    pub fn finish(mut self) -> Ran {
        let rest = |lines: &Receiver<String>| lines.iter().map(|line| line + "\n").collect();
        Ran { out: rest(&self.out), err: rest(&self.err), status: self.child.wait().unwrap().code() }
    }

    pub fn terminate(self) -> Ran {
        kill_process(Pid::from_child(&self.child), Signal::TERM).unwrap();
        self.finish()
    }

    /// Ends the program that this one runs, as `strace` does, unless that has ended already.
    pub fn terminate_child(self) -> Ran {
        self.signal_child(Signal::TERM)
    }

    /// The same, with `kill -9`.
    pub fn kill_child(self) -> Ran {
        self.signal_child(Signal::KILL)
    }

    fn signal_child(self, signal: Signal) -> Ran {
        let children = std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", self.id())).unwrap_or_default();
        if let Some(child) = children.trim().parse().ok().and_then(Pid::from_raw) {
            let _ = kill_process(child, signal);
        }
        self.finish()
    }

    /// A line of `/proc/PID/status`, such as `VmHWM`, in megabytes. `None` where there is no such file.
    pub fn memory(&self, field: &str) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.id())).ok()?;
        let kilobytes: f64 =
            status.lines().find(|line| line.starts_with(field))?.split_whitespace().nth(1)?.parse().ok()?;
        Some(kilobytes * 1.024e-3)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
