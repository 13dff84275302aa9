//! What a simulation prints, and writes to `--out`.

use std::path::Path;

use slotbook_client::cli::{Failure, show};
use slotbook_formats::{Format, Table};
use slotbook_terminal::{out, say};

use super::args::Simulate;
use super::day::Day;
use super::exchange::Exchange;
use super::results::Results;
use super::snapshot::Snapshot;
use crate::commands::ledger::failure;

pub(super) fn print(results: &Results, format: Format) -> Result<(), Failure> {
    Ok(out(&match format {
        Format::Table => {
            let tables = [results.figures(), results.airlines(), results.measures()];
            format!("\n{}\n{}", tables.map(|table| table.render(format)).join("\n"), results.caption())
        }
        Format::Csv => results.figures().render(format),
        Format::Json => format!("{:#}\n", results.json()),
    })?)
}

/// Each of these does nothing without `--out`.
impl Simulate {
    /// Outside agents need their costs at once. All else waits for the end, so that a run which fails writes nothing.
    pub(super) fn prepare_folder(&self, day: &Day) -> Result<(), Failure> {
        let Some(folder) = &self.out else { return Ok(()) };
        std::fs::create_dir_all(folder).map_err(|why| unwritable(folder, why))?;
        if self.watching.external.is_empty() {
            return Ok(());
        }
        self.write_table("costs.csv", &day.costs.table())
    }

    pub(super) fn write_all(
        &self,
        day: &Day,
        snapshots: &[Snapshot],
        results: &Results,
        exchange: &Exchange,
    ) -> Result<(), Failure> {
        let Some(folder) = &self.out else { return Ok(()) };
        let name = |each: &Snapshot| {
            each.stage.map_or("rationed.csv".to_owned(), |stage| format!("after-{}.csv", stage.name()))
        };
        let last = snapshots.last().map(|last| ("final.csv".to_owned(), last));
        for (name, snapshot) in snapshots.iter().map(|each| (name(each), each)).chain(last) {
            self.write_table(&name, &show::slots(&snapshot.slots, Format::Csv))?;
        }
        self.write_table("costs.csv", &day.costs.table())?;
        self.write_table("stages.csv", &results.stages())?;
        self.write_table("airlines.csv", &results.airlines_by_stage())?;
        self.write_table("flights.csv", &results.flights_by_stage())?;
        self.write("report.json", &format!("{:#}\n", results.json()))?;
        let page = exchange.server.report(exchange.airports[0], results.for_console(&[])).map_err(failure)?;
        self.write("report.html", &page)?;
        say(format!(
            "wrote the slot lists, the tables, costs.csv, report.json and report.html to {}",
            folder.display()
        ));
        Ok(())
    }

    fn write_table(&self, name: &str, table: &Table) -> Result<(), Failure> {
        self.write(name, &table.render(Format::Csv))
    }

    fn write(&self, name: &str, text: &str) -> Result<(), Failure> {
        let Some(folder) = &self.out else { return Ok(()) };
        let path = folder.join(name);
        let mut inputs = self.inputs().filter_map(|(_, input)| input.canonicalize().ok());
        if path.canonicalize().is_ok_and(|path| inputs.any(|input| input == path)) {
            say(format!("note: {} is an input, and is left as it is", path.display()));
            return Ok(());
        }
        std::fs::write(&path, text).map_err(|why| unwritable(&path, why))
    }
}

fn unwritable(path: &Path, why: std::io::Error) -> Failure {
    Failure::usage(format!("cannot write {}: {why}", path.display()))
}
