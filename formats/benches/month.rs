//! Reads one airport out of a made-up month of the whole country, in the widest BTS layout.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use slotbook_formats::{ScheduleOptions, airport_code, read_schedule};

const ROWS: usize = 600_000;
const TARGET_SECONDS: f64 = 3.0;
const TARGET_MEGABYTES: f64 = 100.0;
/// Each with its hours behind UTC in January.
#[rustfmt::skip]
const AIRPORTS: [(&str, i32); 16] = [
    ("ATL", 5), ("BOS", 5), ("CLT", 5), ("EWR", 5), ("JFK", 5), ("MIA", 5), ("DFW", 6), ("IAH", 6), ("MSP", 6),
    ("ORD", 6), ("DEN", 7), ("SLC", 7), ("LAS", 8), ("LAX", 8), ("SEA", 8), ("SFO", 8),
];
const NAMED: &str = "Year,Month,DayofMonth,FlightDate,Reporting_Airline,Tail_Number,Flight_Number_Reporting_Airline,\
    Origin,OriginCityName,Dest,DestCityName,CRSDepTime,DepTime,DepDelay,CRSArrTime,Cancelled,CRSElapsedTime";
/// With the named ones, as many columns and bytes as a real download has.
const UNUSED: usize = 93;

fn write_month(path: &Path) -> io::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut file = BufWriter::new(File::create(path)?);
    let names: String = (0..UNUSED).map(|at| format!(",\"Unused{at}\"")).collect();
    let cells: String = (0..UNUSED).map(|at| [",1234567", ",12.00", ",\"\"", ","][at % 4]).collect();
    let clock = |minutes: i32| format!("\"{:02}{:02}\"", minutes.rem_euclid(1440) / 60, minutes.rem_euclid(60));
    writeln!(file, "{NAMED}{names}")?;
    for row in 0..ROWS {
        let (day, airline, number) = (1 + row / 20_000, ["AA", "DL", "UA", "WN"][row % 4], 1 + row % 20_000 / 4);
        let [(from, behind), (to, to_behind)] = [(); 2].map(|()| AIRPORTS[random.usize(..AIRPORTS.len())]);
        let (leaves, block, late) = (random.i32(300..1440), random.i32(45..360), random.i32(-10..60));
        let lands = clock(leaves + block + (behind - to_behind) * 60);
        write!(file, "2031,1,{day},2031-01-{day:02},\"{airline}\",\"N{number}\",\"{number}\",")?;
        write!(file, "\"{from}\",\"Some City, ST\",\"{to}\",\"Other City, ST\",")?;
        writeln!(file, "{},{},{late}.00,{lands},0.00,{block}.00{cells}", clock(leaves), clock(leaves + late))?;
    }
    file.flush()
}

/// The most memory that this process has held, where the system tells.
fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn main() -> Result<(), Box<dyn Error>> {
    // `cargo test --all-targets` runs this too, unoptimized.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("month.csv");
    write_month(&path)?;

    let start = Instant::now();
    let (mut reader, mut record) = (csv::Reader::from_path(&path)?, csv::ByteRecord::new());
    while reader.read_byte_record(&mut record)? {}
    let scan = start.elapsed().as_secs_f64();

    let start = Instant::now();
    let read = read_schedule(&path, Some(airport_code("ATL")?), &ScheduleOptions::default(), &|_, _| {})?;
    let seconds = start.elapsed().as_secs_f64();

    let mut out = io::stdout();
    let peak = peak_megabytes().map_or("unknown".into(), |peak| format!("{peak:.0} MB"));
    writeln!(out, "{ROWS} rows, {} MB; {} land at ATL", fs::metadata(&path)?.len() / 1_000_000, read.value.len())?;
    writeln!(out, "bare csv scan  {scan:.2} s")?;
    writeln!(out, "read_schedule  {seconds:.2} s, {:.2} times the scan (target: {TARGET_SECONDS} s)", seconds / scan)?;
    writeln!(out, "peak memory    {peak} (target: {TARGET_MEGABYTES} MB)")?;
    Ok(())
}
