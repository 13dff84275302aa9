//! What a run's result depends on, beside its arguments: its files, and this program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::simulate::Simulate;

#[derive(Clone)]
pub(super) struct Input {
    /// The flag that names it, or `program`.
    pub role: &'static str,
    /// As the sweep's file has it.
    pub name: String,
    pub sha256: String,
}

/// Reads each file once.
pub(super) struct Inputs {
    /// Where relative paths start.
    pub folder: PathBuf,
    pub program: PathBuf,
    hashes: BTreeMap<PathBuf, String>,
}

impl Inputs {
    pub(super) fn new(folder: PathBuf) -> std::io::Result<Inputs> {
        Ok(Inputs { folder, program: std::env::current_exe()?, hashes: BTreeMap::new() })
    }

    /// A mechanism's files are those words of its command that name one.
    pub(super) fn of(&mut self, simulate: &Simulate) -> Result<Vec<Input>, String> {
        let words = simulate.mechanism.iter().flat_map(|command| command.split_whitespace());
        let scripts =
            words.map(|word| Path::new(word.trim_matches(['\'', '"']))).filter(|path| self.folder.join(path).is_file());
        let files: Vec<_> = simulate.inputs().chain(scripts.map(|path| ("mechanism", path))).collect();
        let name = concat!("slotbook-admin ", env!("CARGO_PKG_VERSION")).to_owned();
        let mut inputs = vec![Input { role: "program", name, sha256: self.hash(&self.program.clone())? }];
        for (role, path) in files {
            inputs.push(Input { role, name: path.display().to_string(), sha256: self.hash(&self.folder.join(path))? });
        }
        Ok(inputs)
    }

    pub(super) fn includes(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.hashes.contains_key(&path))
    }

    fn hash(&mut self, path: &Path) -> Result<String, String> {
        let unreadable = |why| format!("cannot read {}: {why}", path.display());
        let real = path.canonicalize().map_err(unreadable)?;
        if !real.is_file() {
            return Err(format!("{} is no file", path.display()));
        }
        if !self.hashes.contains_key(&real) {
            let mut hasher = Sha256::new();
            std::fs::File::open(&real)
                .and_then(|mut file| std::io::copy(&mut file, &mut hasher))
                .map_err(unreadable)?;
            self.hashes.insert(real.clone(), hex::encode(hasher.finalize()));
        }
        Ok(self.hashes[&real].clone())
    }
}
