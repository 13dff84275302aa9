//! `sweep`: a simulation for every day, mechanism and seed of a file.

mod file;
mod inputs;
mod pool;
mod run;
mod summary;
mod tables;

use std::fs::File;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, Parser};
use slotbook_client::cli::Failure;
use slotbook_formats::Format;
use slotbook_terminal::{out, say};

use self::file::{Part, SweepFile};
use self::inputs::Inputs;
use self::run::{Run, Workshop};
use self::tables::Ended;
use crate::simulate::Simulate;

const EXAMPLE: &str = "\
The file is TOML. Its keys are the flags of `simulate`: at the top for all runs, or in a section for some.

  seeds = 5
  stages = \"replay\"
  compress-every = 60

  [days.sfo]
  schedule = \"sfo.csv\"
  programs = \"sfo-programs.csv\"

  [mechanisms.compression]
  agents = \"substitute\"

  [mechanisms.pooled]
  clear-every = 15

The same command carries on after an interruption, and makes again only the runs whose flags or files have changed.";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub(crate) struct Sweep {
    /// The days, mechanisms and seeds
    file: PathBuf,
    /// Write the tables here, and each run's own files under runs/
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The folder from which the file's paths and commands start [default: its own]
    #[arg(long, value_name = "DIR")]
    inputs: Option<PathBuf>,
    /// Runs at a time [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Flags {
    #[command(flatten)]
    simulate: Simulate,
}

impl Sweep {
    pub(crate) async fn run(self, format: Format) -> Result<(), Failure> {
        let file = SweepFile::read(&self.file)?;
        let folder = self.inputs.as_deref().or(self.file.parent()).unwrap_or(Path::new(""));
        let inputs = Path::new(".").join(folder).canonicalize().and_then(Inputs::new);
        let mut inputs = inputs.map_err(|why| Failure::usage(format!("cannot read {}: {why}", folder.display())))?;
        let runs = self.runs(&file, &mut inputs)?;
        if let Some(name) = tables::NAMES.into_iter().find(|name| inputs.includes(&self.out.join(name))) {
            return Err(Failure::usage(format!("{} is an input; choose another --out", self.out.join(name).display())));
        }

        let unwritable = |why| Failure::usage(format!("cannot write to {}: {why}", self.out.display()));
        let (workshop, _lock) = self.prepare(inputs).map_err(unwritable)?;
        let jobs = self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let errors = pool::make(&runs, &workshop, jobs).await?;

        let ended: Vec<_> =
            runs.iter().map(|run| Ended { run, error: errors.get(&run.name()).map(String::as_str) }).collect();
        let finished: Vec<_> = ended.iter().filter(|ended| ended.error.is_none()).map(|ended| ended.run).collect();
        let summary = summary::table(&file, &finished, &workshop).map_err(unwritable)?;
        tables::write(&self.out, &workshop, &ended, &finished, &summary).map_err(unwritable)?;
        let _ = std::fs::remove_dir_all(&workshop.unfinished);
        out(&summary.render(format))?;
        let first = &file.mechanisms[0].name;
        say(format!(
            "figures are means over the seeds, savings are against {first}, and the tables are in {}",
            self.out.display()
        ));
        if !errors.is_empty() {
            let (failed, all) = (errors.len(), runs.len());
            return Err(Failure::refused(format!(
                "{failed} of {all} runs failed, and runs.csv says why; the same command tries them again"
            )));
        }
        Ok(())
    }

    /// All are checked before any is made.
    fn runs(&self, file: &SweepFile, inputs: &mut Inputs) -> Result<Vec<Run>, Failure> {
        let mut runs = Vec::new();
        for day in &file.days {
            for mechanism in &file.mechanisms {
                runs.extend(at_every_seed(file, day, mechanism, inputs).map_err(|why| {
                    Failure::usage(format!(
                        "{}: day {}, mechanism {}: {why}",
                        self.file.display(),
                        day.name,
                        mechanism.name
                    ))
                })?);
            }
        }
        Ok(runs)
    }

    /// Takes the folder for this sweep alone, for as long as the file is held, and clears what an earlier one left.
    fn prepare(&self, inputs: Inputs) -> std::io::Result<(Workshop, File)> {
        std::fs::create_dir_all(self.out.join("runs"))?;
        let finished = self.out.join("runs").canonicalize()?;
        let lock = File::create(finished.join(".lock"))?;
        lock.try_lock().map_err(|_| std::io::Error::other("another sweep is writing there"))?;
        let unfinished = finished.join(".unfinished");
        // Each fails if there is nothing to remove.
        let _ = std::fs::remove_dir_all(&unfinished);
        tables::NAMES.into_iter().for_each(|name| drop(std::fs::remove_file(self.out.join(name))));
        std::fs::create_dir_all(&unfinished)?;
        Ok((Workshop { program: inputs.program, inputs: inputs.folder, finished, unfinished }, lock))
    }
}

fn at_every_seed(file: &SweepFile, day: &Part, mechanism: &Part, inputs: &mut Inputs) -> Result<Vec<Run>, String> {
    let arguments = file.arguments(day, mechanism)?;
    let Flags { mut simulate } = Flags::try_parse_from(&arguments).map_err(|why| slotbook_terminal::reason(&why))?;
    simulate.settle().map_err(|why| why.to_string())?;
    let inputs = inputs.of(&simulate)?;
    let run = |&seed: &u64| Run {
        day: day.name.clone(),
        mechanism: mechanism.name.clone(),
        seed,
        arguments: [&arguments[..], &[format!("--seed={seed}")]].concat(),
        inputs: inputs.clone(),
    };
    Ok(file.seeds.iter().map(run).collect())
}
