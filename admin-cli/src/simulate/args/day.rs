//! The flags that say which day is simulated.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use slotbook_client::cli::{airport, minutes};
use slotbook_engine::{Airline, Airport, BadName, Minute, Operates, Rates};

#[derive(Args)]
#[command(next_help_heading = "The day")]
pub(crate) struct DayArgs {
    /// A schedule in our own format or from BTS [default: a day made up from the seed]
    #[arg(long, value_name = "FILE")]
    pub schedule: Option<PathBuf>,
    /// Make up a day of four airports, with aircraft that fly between them
    #[arg(long, conflicts_with_all = ["schedule", "airport", "start", "end", "rate"])]
    pub network: bool,
    /// The program's airport
    #[arg(long, value_parser = airport)]
    pub airport: Option<Airport>,
    /// The program's start, like 2015-01-01T13:00Z
    #[arg(long, value_name = "TIME")]
    pub start: Option<Minute>,
    /// The last scheduled arrival that the program controls
    #[arg(long, value_name = "TIME")]
    pub end: Option<Minute>,
    /// Arrivals in each hour from the start; the last goes on
    #[arg(long, value_name = "40/40/46")]
    pub rate: Option<Rates>,
    /// Several programs in place of one, and their revisions: airport,start,end,rate[,revised_at]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["airport", "start", "end", "rate"])]
    pub programs: Option<PathBuf>,
    /// Tie successive legs of each tail number, and count the cost of every leg
    #[arg(long)]
    pub rotations: bool,
    /// With --rotations: the minutes that an aircraft needs on the ground [default: 35]
    #[arg(long, value_name = "MINUTES", requires = "rotations", value_parser = minutes())]
    pub turn: Option<u32>,
    /// How far a flight's earliest time may pass its slot before it is late [default: 5]
    #[arg(long, value_name = "MINUTES", value_parser = minutes())]
    pub grace: Option<u32>,
    /// What delay costs: flight,delay_minutes,cost [default: made up from the seed]
    #[arg(long, value_name = "FILE")]
    pub costs: Option<PathBuf>,
    /// Give regional flights to a major, like UA=OO:5000-5999,EV; may be repeated
    #[arg(long, value_name = "AIRLINE=LIST")]
    pub operates: Vec<Major>,
    /// Made-up arrivals an hour in each program, for the foreign, cargo and private flights that on-time data leave out
    #[arg(long, value_name = "N", default_value = "0", value_parser = clap::value_parser!(u8).range(..=120))]
    pub other_traffic: u8,
}

impl DayArgs {
    /// Those of a program's flags that a schedule needs, as a list.
    pub(super) fn missing_flags(&self) -> Option<String> {
        let given = [
            ("--airport", self.airport.is_some()),
            ("--start", self.start.is_some()),
            ("--end", self.end.is_some()),
            ("--rate", self.rate.is_some()),
        ];
        let missing: Vec<_> = given.into_iter().filter(|(_, is_given)| !is_given).map(|(flag, _)| flag).collect();
        (self.schedule.is_some() && self.programs.is_none() && !missing.is_empty()).then(|| missing.join(", "))
    }
}

/// `UA=OO:5000-5999,EV`.
#[derive(Clone)]
pub(crate) struct Major {
    pub airline: Airline,
    pub operates: Vec<Operates>,
}

impl FromStr for Major {
    type Err = BadName;
    fn from_str(text: &str) -> Result<Major, BadName> {
        let bad = || BadName::new(text, "an airline and its regional flights, like UA=OO:5000-5999,EV");
        let (airline, list) = text.split_once('=').ok_or_else(bad)?;
        let operates = list.split(',').map(|each| each.trim().parse()).collect::<Result<_, _>>()?;
        Ok(Major { airline: airline.trim().parse()?, operates })
    }
}
