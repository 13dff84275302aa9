//! A server's run from its start to a clean stop, spoilt at any one step by `strace`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::{Ran, ServerProcess, lay_out};

/// The system calls that change files.
const CALLS: &str =
    "openat,write,pwrite64,fsync,fdatasync,sync_file_range,ftruncate,copy_file_range,/^rename,/^unlink,/^mkdir";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Kill,
    /// The call fails, and so does each later one like it.
    FullDisk,
}

/// Returns how the server ended, and the trace.
fn run_traced(data: &Path, options: &str) -> (Ran, String) {
    let log = tempfile::NamedTempFile::new().unwrap();
    let strace = format!("strace -f -y -s 0 -o {} {options}", log.path().display());
    let mut command = ServerProcess::command(&Vec::from_iter(strace.split(' ')), data);
    let ending =
        ServerProcess::start_by(&mut command, data).map_or_else(|ending| ending, |up| up.process.terminate_child());
    (ending, std::fs::read_to_string(log.path()).unwrap())
}

/// Spoils the `nth` such call on a file. `None` if there were fewer than that.
pub fn interrupt(data: &Path, fault: Fault, call: &str, file: &str, nth: u32) -> Option<Ran> {
    let injection = match fault {
        Fault::Kill => format!("signal=KILL:when={nth}"),
        Fault::FullDisk => format!("error=ENOSPC:when={nth}+"),
    };
    let file = PathBuf::from_iter(data.join(file).components());
    let (ending, trace) =
        run_traced(data, &format!("-e trace={call} -e inject={call}:{injection} -P {}", file.display()));
    (trace.contains("(INJECTED)") || trace.contains("killed by SIGKILL")).then_some(ending)
}

/// Each kind of call that changes a file of the directory in an undisturbed run, with that file.
fn steps(files: &BTreeMap<PathBuf, Vec<u8>>) -> BTreeSet<(String, String)> {
    let folder = lay_out(files);
    let (_, trace) = run_traced(folder.path(), &format!("-e trace={CALLS}"));
    let step = |line: &str| {
        let call = line.split_once('(')?.0.split(' ').next_back()?;
        let file = line.split_once(folder.path().to_str()?)?.1.split(['"', '>']).next()?.trim_start_matches('/');
        (call != "openat" || line.contains("O_CREAT")).then(|| (call.to_owned(), file.to_owned()))
    };
    trace.lines().filter_map(step).collect()
}

/// Spoils a run on these files at each of its steps in turn. `check` is given what is left, how the server ended, and
/// words for the step.
pub fn interrupt_everywhere(files: &BTreeMap<PathBuf, Vec<u8>>, fault: Fault, mut check: impl FnMut(&Path, Ran, &str)) {
    let mut count = 0;
    for (call, file) in steps(files) {
        for nth in 1.. {
            let folder = lay_out(files);
            let Some(ending) = interrupt(folder.path(), fault, &call, &file, nth) else { break };
            check(folder.path(), ending, &format!("{fault:?} at {call} {nth} of `{file}`"));
            count += 1;
        }
    }
    assert!(count > 20, "only {count} steps were found");
}
