//! What a power cut may leave of a folder, worked out from the system calls that `strace` saw change it.
//!
//! Each block that was written and not yet synced may be there or not. Changes of names survive in order, up to any point
//! since a folder was last synced.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use fastrand::Rng;

const BLOCK: usize = 4_096;

/// The words that have a program traced into a file, which must follow them.
pub const TRACING: [&str; 9] = [
    "strace",
    "-f",
    "-y",
    "-xx",
    "-s",
    "100000000",
    "-e",
    "trace=openat,lseek,write,pwrite64,ftruncate,copy_file_range,fsync,fdatasync,/^rename,/^unlink",
    "-o",
];

/// Files are numbered, since their names change.
pub enum Step {
    Write {
        file: usize,
        at: usize,
        bytes: Vec<u8>,
    },
    Resize {
        file: usize,
        length: usize,
    },
    /// It covers the steps before `began`.
    Sync {
        file: usize,
        began: usize,
    },
    /// All the names, as they now are.
    Names(BTreeMap<PathBuf, usize>),
    SyncNames {
        began: usize,
    },
}

/// What happened to a folder that began empty.
#[derive(Default)]
pub struct Recording {
    pub steps: Vec<Step>,
    names: BTreeMap<PathBuf, usize>,
    /// Each file as its programs see it, and where the next `write` goes.
    files: Vec<(Vec<u8>, usize)>,
}

/// A system call that succeeded. Strings, and the paths of descriptors, are in hexadecimal.
struct Call<'a> {
    name: &'a str,
    arguments: Vec<&'a str>,
    result: usize,
}

impl Call<'_> {
    fn parse(line: &str) -> Option<Call<'_>> {
        let (call, result) = line.rsplit_once(" = ")?;
        let (name, arguments) = call.trim_end().strip_suffix(')')?.split_once('(')?;
        Some(Call { name, arguments: arguments.split(", ").collect(), result: result.split('<').next()?.parse().ok()? })
    }

    fn bytes(&self, argument: usize) -> Vec<u8> {
        let digits = self.arguments[argument].split("\\x").skip(1);
        digits.map(|digits| u8::from_str_radix(&digits[..2], 16).unwrap()).collect()
    }

    fn path(&self, argument: usize) -> PathBuf {
        String::from_utf8_lossy(&self.bytes(argument)).into_owned().into()
    }

    /// The paths that it names, each of which may come after the descriptor of its folder.
    fn paths(&self) -> Vec<PathBuf> {
        let strings = (0..self.arguments.len()).filter(|&at| self.arguments[at].starts_with('"'));
        strings.map(|at| self.path(at.saturating_sub(1)).join(self.path(at))).collect()
    }
}

impl Recording {
    /// Adds the trace of one run of a program.
    pub fn add(&mut self, folder: &Path, trace: &str) {
        let mut unfinished = HashMap::new();
        for (thread, text) in trace.lines().filter_map(|line| line.split_once(' ')) {
            if let Some(start) = text.strip_suffix(" <unfinished ...>") {
                unfinished.insert(thread, (start, self.steps.len()));
                continue;
            }
            let (start, began) = unfinished.remove(thread).unwrap_or(("", self.steps.len()));
            let line = format!("{start}{}", text.split_once(" resumed>").map_or(text, |(_, end)| end));
            if let Some(call) = Call::parse(line.trim_start()) {
                self.take(folder, &call, began);
            }
        }
    }

    fn take(&mut self, folder: &Path, call: &Call, began: usize) {
        let inside = |path: PathBuf| Some(path.strip_prefix(folder).ok()?.to_owned());
        if call.name == "openat" || call.name.starts_with("rename") || call.name.starts_with("unlink") {
            let paths: Vec<_> = call.paths().into_iter().filter_map(inside).collect();
            return self.change_names(call, &paths);
        }
        let Some(path) = inside(call.path(if call.name == "copy_file_range" { 2 } else { 0 })) else { return };
        let Some(&file) = self.names.get(&path) else {
            return self.steps.extend(call.name.ends_with("sync").then_some(Step::SyncNames { began }));
        };
        let position = self.files[file].1;
        match call.name {
            "lseek" => self.files[file].1 = call.result,
            "write" => self.files[file].1 = self.write(file, position, &call.bytes(1)[..call.result]),
            "pwrite64" => drop(self.write(file, call.arguments[3].parse().unwrap(), &call.bytes(1)[..call.result])),
            "ftruncate" => self.resize(file, call.arguments[1].parse().unwrap()),
            "copy_file_range" => {
                let source = self.files[self.names[&inside(call.path(0)).unwrap()]].0.clone();
                self.files[file].1 = self.write(file, position, &source[position..][..call.result]);
            }
            _ => self.steps.push(Step::Sync { file, began }),
        }
    }

    fn change_names(&mut self, call: &Call, paths: &[PathBuf]) {
        let has_flag = |flag| call.arguments.iter().any(|argument| argument.contains(flag));
        match paths {
            [path] if call.name == "openat" && self.names.contains_key(path) => {
                let file = self.names[path];
                self.files[file].1 = 0;
                if has_flag("O_TRUNC") {
                    self.resize(file, 0);
                }
                return;
            }
            [path] if has_flag("O_CREAT") => {
                self.names.insert(path.clone(), self.files.len());
                self.files.push(Default::default());
            }
            [path] if call.name.starts_with("unlink") => drop(self.names.remove(path)),
            [from, to] => {
                for (name, file) in Vec::from_iter(self.names.extract_if(.., |name, _| name.starts_with(from))) {
                    self.names.insert(to.iter().chain(name.strip_prefix(from).unwrap()).collect(), file);
                }
            }
            _ => return,
        }
        self.steps.push(Step::Names(self.names.clone()));
    }

    /// Returns where it ends.
    fn write(&mut self, file: usize, at: usize, bytes: &[u8]) -> usize {
        put(&mut self.files[file].0, at, bytes);
        self.steps.push(Step::Write { file, at, bytes: bytes.to_vec() });
        at + bytes.len()
    }

    fn resize(&mut self, file: usize, length: usize) {
        self.files[file].0.resize(length, 0);
        self.steps.push(Step::Resize { file, length });
    }

    /// The number of the file that has this name at the end.
    pub fn file(&self, name: &str) -> usize {
        self.names[Path::new(name)]
    }

    /// The folder, if the power fails after so many steps.
    pub fn cut(&self, after: usize, rng: &mut Rng) -> BTreeMap<PathBuf, Vec<u8>> {
        let steps = &self.steps[..after];
        let synced =
            steps.iter().filter_map(|step| if let Step::SyncNames { began } = step { Some(*began) } else { None });
        let kept = rng.usize(synced.max().unwrap_or(0)..=after);
        let names =
            steps[..kept].iter().rev().find_map(|step| if let Step::Names(names) = step { Some(names) } else { None });
        // From a hole or two, to nearly everything.
        let loss = rng.choice([0.005, 0.03, 0.5, 0.9]).unwrap();
        names.into_iter().flatten().map(|(name, &file)| (name.clone(), remains(steps, file, loss, rng))).collect()
    }
}

fn remains(steps: &[Step], wanted: usize, loss: f64, rng: &mut Rng) -> Vec<u8> {
    let covered = |step: &Step| match *step {
        Step::Sync { file, began } if file == wanted => Some(began),
        _ => None,
    };
    let (mut content, synced) = (Vec::new(), steps.iter().filter_map(covered).max().unwrap_or(0));
    for (index, step) in steps.iter().enumerate() {
        let mut survives = || index < synced || rng.f64() >= loss;
        match step {
            Step::Resize { file, length } if *file == wanted && survives() => content.resize(*length, 0),
            Step::Write { file, at, bytes } if *file == wanted => {
                let (first, rest) = bytes.split_at(bytes.len().min(BLOCK - at % BLOCK));
                let mut at = *at;
                for block in [first].into_iter().chain(rest.chunks(BLOCK)) {
                    if survives() {
                        put(&mut content, at, block);
                    }
                    at += block.len();
                }
            }
            _ => {}
        }
    }
    content
}

fn put(content: &mut Vec<u8>, at: usize, bytes: &[u8]) {
    content.resize(content.len().max(at + bytes.len()), 0);
    content[at..][..bytes.len()].copy_from_slice(bytes);
}
