//! A sweep's file: its seeds, and the flags of `simulate` for all runs, for each day and for each mechanism.

use std::path::Path;

use slotbook_client::cli::Failure;
use slotbook_formats::read_text;
use toml::{Table, Value};

/// Runs in one sweep.
const MAX_RUNS: usize = 100_000;
/// Flags that a sweep gives by itself, or that need someone to be there.
const RESERVED: [&str; 9] = ["out", "format", "help", "serve", "listen", "board", "pace", "external", "wait"];
/// Beside numbers, the names that would not read back from a table: the summary's own, and what pandas takes for no text.
const BAD_NAMES: [&str; 11] =
    [ALL_DAYS, "NA", "None", "NULL", "null", "true", "True", "TRUE", "false", "False", "FALSE"];
pub(super) const ALL_DAYS: &str = "all";

pub(super) struct SweepFile {
    pub seeds: Vec<u64>,
    shared: Table,
    pub days: Vec<Part>,
    pub mechanisms: Vec<Part>,
}

/// A day or a mechanism.
pub(super) struct Part {
    pub name: String,
    flags: Table,
}

impl SweepFile {
    pub(super) fn read(path: &Path) -> Result<SweepFile, Failure> {
        SweepFile::parse(&read_text(path)?).map_err(|why| Failure::usage(format!("{}: {why}", path.display())))
    }

    fn parse(text: &str) -> Result<SweepFile, String> {
        let mut shared: Table = text.parse().map_err(|why: toml::de::Error| {
            let line =
                1 + text.bytes().take(why.span().map_or(0, |span| span.start)).filter(|&byte| byte == b'\n').count();
            format!("line {line} is not TOML: {}", why.message())
        })?;
        if shared.is_empty() {
            return Err("is empty".to_owned());
        }
        let seeds = seeds(shared.remove("seeds"))?;
        let (days, mechanisms) = (parts("days", &mut shared)?, parts("mechanisms", &mut shared)?);
        if seeds.len() * days.len() * mechanisms.len() > MAX_RUNS {
            return Err(format!("is over the limit of {MAX_RUNS} runs"));
        }
        Ok(SweepFile { seeds, shared, days, mechanisms })
    }

    /// The arguments of `simulate`, but for the seed. A mechanism's flag replaces a day's, and a day's a shared one.
    pub(super) fn arguments(&self, day: &Part, mechanism: &Part) -> Result<Vec<String>, String> {
        let all = self.shared.iter().chain(&day.flags).chain(&mechanism.flags);
        let flags: Table = all.map(|(key, value)| (key.replace('_', "-"), value.clone())).collect();
        let mut arguments = Vec::new();
        for (flag, value) in &flags {
            if flag == "seed" || flag == "seeds" {
                return Err("a sweep's seeds are given once, as `seeds` above the first section".to_owned());
            }
            if RESERVED.contains(&flag.as_str()) {
                return Err(format!("{flag} is not for a sweep"));
            }
            for value in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
                arguments.extend(argument(flag, value)?);
            }
        }
        Ok(arguments)
    }
}

fn argument(flag: &str, value: &Value) -> Result<Option<String>, String> {
    let text = match value {
        Value::Boolean(is_on) => return Ok(is_on.then(|| format!("--{flag}"))),
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Datetime(time) => time.to_string(),
        Value::Array(_) | Value::Table(_) => {
            return Err(format!(
                "{flag} must be a value or a list of values; the only sections are [days.NAME] and [mechanisms.NAME]"
            ));
        }
    };
    Ok(Some(format!("--{flag}={text}")))
}

fn seeds(value: Option<Value>) -> Result<Vec<u64>, String> {
    let seed = |value: &Value| u64::try_from(value.as_integer()?).ok();
    let seeds: Option<Vec<_>> = match value {
        None => Some(vec![1]),
        Some(Value::Array(list)) => list.iter().map(seed).collect(),
        Some(count) => seed(&count).filter(|&count| count <= MAX_RUNS as u64).map(|count| (1..=count).collect()),
    };
    let mut seeds = seeds.unwrap_or_default();
    seeds.sort_unstable();
    if seeds.is_empty() || !seeds.is_sorted_by(|a, b| a < b) {
        return Err(format!("seeds must be a count from 1 to {MAX_RUNS}, or a list of different ones like [1, 2, 3]"));
    }
    Ok(seeds)
}

/// With no such section, there is one part that has no flags of its own.
fn parts(kind: &str, file: &mut Table) -> Result<Vec<Part>, String> {
    let not_sections = || format!("{kind} must be sections like [{kind}.NAME]");
    let sections = match file.remove(kind) {
        None => return Ok(vec![Part { name: "default".to_owned(), flags: Table::new() }]),
        Some(Value::Table(sections)) if !sections.is_empty() => sections,
        Some(_) => return Err(not_sections()),
    };
    let part = |(name, flags): (String, Value)| match flags {
        Value::Table(flags) => check_name(&name).map(|()| Part { name, flags }),
        _ => Err(not_sections()),
    };
    sections.into_iter().map(part).collect()
}

/// It names a folder, and stands in a table unquoted.
fn check_name(name: &str) -> Result<(), String> {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    if !is_plain || !name.starts_with(char::is_alphanumeric) {
        return Err(format!("the name \"{name}\" must be letters and digits, with - or _ between"));
    }
    if BAD_NAMES.contains(&name) || name.parse::<f64>().is_ok() {
        return Err(format!("the name \"{name}\" would be misread in the tables; choose another"));
    }
    Ok(())
}
