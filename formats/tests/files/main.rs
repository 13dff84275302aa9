//! The readers, through files on disk.

mod advisories;
mod costs;
mod facilities;
mod facts;
mod garbage;
mod layouts;
mod networks;
mod oddities;
mod packed;
mod plans;
mod real;
mod saved;
mod updates;

use std::io::Write;
use std::path::Path;

use clap::Parser;
use slotbook_engine::Airport;
use slotbook_formats::{
    Error, Format, Read, Reading, ScheduleOptions, ScheduleReading, ScheduleRow, read_schedule, schedule_table,
};

const OURS: &str = "\
flight,airline,origin,destination,departure,arrival,cancelled
UA12,UA,BOS,SFO,2031-01-02T11:00Z,2031-01-02T17:30Z,false
B634,B6,JFK,SFO,2031-01-14T03:00Z,2031-01-14T09:15Z,true
";

/// The same flights as `OURS`.
const BTS: &str = "\
FL_DATE,OP_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,ORIGIN_CITY_NAME,DEST,CRS_DEP_TIME,CRS_ARR_TIME,CANCELLED
2031-01-02,UA,12,BOS,\"Boston, MA\",SFO,0600,0930,0.00
2031-01-13,B6,34,JFK,\"New York, NY\",SFO,2200,0115,1.00
";

#[derive(Parser)]
struct Flags {
    #[arg(long)]
    airport: Option<Airport>,
    #[command(flatten)]
    reading: ScheduleReading,
}

fn flags(text: &str) -> Flags {
    Flags::try_parse_from(["test"].into_iter().chain(text.split_whitespace())).unwrap()
}

fn reading(with: &str) -> Reading {
    flags(with).reading.of_other_files()
}

/// Reads bytes as a file, which messages call `f`.
fn as_file<T>(bytes: impl AsRef<[u8]>, read: impl Fn(&Path) -> Result<Read<T>, Error>) -> Result<Read<T>, String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    let short = |text: &String| text.replace(file.path().to_str().unwrap(), "f");
    let Read { value, notices } = read(file.path()).map_err(|error| short(&error.to_string()))?;
    Ok(Read { value, notices: notices.iter().map(short).collect() })
}

fn schedule(bytes: impl AsRef<[u8]>, with: &str) -> Result<Read<Vec<ScheduleRow>>, String> {
    let Flags { airport, reading } = flags(with);
    as_file(bytes, |path| reading.flights(path, airport, &|_, _| {}))
}

/// A schedule in our own format, or the reason why not.
fn converted(bytes: impl AsRef<[u8]>, with: &str) -> String {
    schedule(bytes, with).map_or_else(|error| error, |read| schedule_table(&read.value).render(Format::Csv))
}

#[track_caller]
fn assert_says(message: &str, part: &str) {
    assert!(message.contains(part), "{message:?} lacks {part:?}");
}
