//! The tables of all runs together. Each row begins with its run's day, mechanism and seed.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use slotbook_formats::{Cell, Format, Table};

use super::inputs::Input;
use super::run::{Run, Workshop};

/// Those that each run has too.
const STACKED: [&str; 3] = ["stages.csv", "airlines.csv", "flights.csv"];
pub(super) const NAMES: [&str; 6] = ["runs.csv", "inputs.csv", "summary.csv", STACKED[0], STACKED[1], STACKED[2]];

/// A run, and why it failed if it did.
pub(super) struct Ended<'a> {
    pub run: &'a Run,
    pub error: Option<&'a str>,
}

pub(super) fn write(
    folder: &Path,
    workshop: &Workshop,
    all: &[Ended],
    finished: &[&Run],
    summary: &Table,
) -> std::io::Result<()> {
    let whole = |name: &str, write: &dyn Fn(&mut dyn Write) -> std::io::Result<()>| {
        let draft = workshop.unfinished.join(name);
        let mut file = BufWriter::new(File::create(&draft)?);
        write(&mut file).and_then(|()| file.flush())?;
        std::fs::rename(draft, folder.join(name))
    };
    for (name, table) in NAMES.into_iter().zip([&runs(all), &inputs(all), summary]) {
        whole(name, &|file| file.write_all(table.render(Format::Csv).as_bytes()))?;
    }
    for name in STACKED.into_iter().filter(|_| !finished.is_empty()) {
        whole(name, &|file| stack(name, finished, workshop, file))?;
    }
    Ok(())
}

fn key(run: &Run) -> [Cell; 3] {
    [Cell::text(&run.day), Cell::text(&run.mechanism), Cell::whole(run.seed)]
}

fn runs(all: &[Ended]) -> Table {
    let row = |Ended { run, error }: &Ended| {
        let [day, mechanism, seed] = key(run);
        let (version, command) = (Cell::text(env!("CARGO_PKG_VERSION")), Cell::text(run.command()));
        [day, mechanism, seed, Cell::Flag(error.is_none()), error.map_or(Cell::Empty, Cell::text), version, command]
    };
    Table::new(["day", "mechanism", "seed", "finished", "error", "version", "command"], all.iter().map(row))
}

fn inputs(all: &[Ended]) -> Table {
    let row = |run: &Run, Input { role, name, sha256 }: &Input| {
        let [day, mechanism, seed] = key(run);
        [day, mechanism, seed, Cell::text(role), Cell::text(name), Cell::text(sha256)]
    };
    let rows = all.iter().flat_map(|Ended { run, .. }| run.inputs.iter().map(move |input| row(run, input)));
    Table::new(["day", "mechanism", "seed", "input", "name", "sha256"], rows)
}

/// A row of ours is always one line.
fn stack(name: &str, runs: &[&Run], workshop: &Workshop, file: &mut dyn Write) -> std::io::Result<()> {
    for (number, run) in runs.iter().enumerate() {
        let text = std::fs::read_to_string(run.folder(workshop).join(name))?;
        let (header, rows) = text.split_once('\n').unwrap_or_default();
        if number == 0 {
            writeln!(file, "day,mechanism,seed,{header}")?;
        }
        rows.lines().try_for_each(|row| writeln!(file, "{},{},{},{row}", run.day, run.mechanism, run.seed))?;
    }
    Ok(())
}
