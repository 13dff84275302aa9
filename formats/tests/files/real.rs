//! Real BTS files, from the folder in `SLOTBOOK_DATA`, which holds `data/` and `cases/`.

use std::fs;
use std::path::PathBuf;

use slotbook_engine::{Command, OperatorCommand, Scheduled, State, decide};
use slotbook_formats::{Notation, read_costs};

use super::*;

const INCOMPLETE: [&str; 4] = [
    "fields_marketing_ampm_date",
    "fields_marketing_carrier",
    "fields_no_carrier_2024",
    "dataexpo_2001_headerless_resaved",
];

fn real(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SLOTBOOK_DATA").expect("SLOTBOOK_DATA is not set")).join(path)
}

fn flights(path: &Path, airport: Option<Airport>) -> Result<Vec<Scheduled>, Error> {
    let read = read_schedule(path, airport, &ScheduleOptions::default(), &|_, _| {})?;
    Ok(read.value.iter().map(|row| row.flight).collect())
}

#[test]
#[ignore = "needs real schedules: set SLOTBOOK_DATA"]
fn every_complete_file_reads_with_no_flags_and_loads() {
    let folders = ["data/days", "data/national", "data/dialects"];
    for path in folders.iter().flat_map(|folder| fs::read_dir(real(folder)).unwrap()).map(|file| file.unwrap().path()) {
        if INCOMPLETE.iter().any(|name| path.file_stem().unwrap() == *name) {
            assert_says(&flights(&path, None).unwrap_err().to_string(), "missing: ");
            continue;
        }
        let flights = flights(&path, None).unwrap_or_else(|error| panic!("{error}"));
        let lines = fs::read(&path).unwrap().split(|&byte| byte == b'\n').filter(|line| line.len() > 1).count();
        // A report has six lines of titles and a footer.
        assert!([1, 8].contains(&(lines - flights.len())), "{path:?}");
        let (now, load) = (flights[0].departure, Command::Operator(OperatorCommand::Load(flights)));
        decide(&State::default(), &load, now).unwrap();
    }
}

#[test]
#[ignore = "needs real schedules: set SLOTBOOK_DATA"]
fn a_flawed_file_loses_only_its_rows_with_no_scheduled_times() {
    let file = fs::read_to_string(real("data/flawed/h2o_allyears2k.csv")).unwrap();
    let is_timeless = |line: &&str| line.split(',').skip(5).step_by(2).take(2).eq(["0", "0"]);
    let timeless = file.lines().filter(is_timeless).count();
    let read = schedule(&file, "--skip-bad-rows").unwrap();
    assert_says(read.notices.last().unwrap(), &format!("skipped {timeless} bad row"));
}

#[test]
#[ignore = "needs real schedules: set SLOTBOOK_DATA"]
fn days_agree_with_the_cases_made_from_them() {
    for (case, day) in [("sfo", "SFO_2015-01-02"), ("ord", "ORD_2015-01-03"), ("atl", "ATL_2015-01-02")] {
        let day = flights(&real(&format!("data/days/{day}.csv")), None).unwrap();
        for flight in flights(&real(&format!("cases/{case}/schedule.csv")), None).unwrap() {
            assert!(day.contains(&flight), "{flight:?}");
        }
        let costs = read_costs(&real(&format!("cases/{case}/costs.csv")), &Notation::default()).unwrap();
        assert!(costs.notices.is_empty());
    }
}

#[test]
#[ignore = "needs real schedules: set SLOTBOOK_DATA"]
fn one_airport_of_the_country_is_that_airports_day() {
    let cut = flights(&real("data/national/US_2024-09-02.csv"), "EWR".parse().ok()).unwrap();
    let day = flights(&real("data/days/EWR_2024-09-02.csv"), None).unwrap();
    assert!(cut.len() == day.len() && cut.iter().all(|flight| day.contains(flight)));
}
