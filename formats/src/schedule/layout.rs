//! The columns of a schedule, under every name that our format, BTS and its popular copies give them.

use slotbook_engine::Airport;

use crate::error::Cause;
use crate::input::header::{Column, Header, key};
use crate::{TimesIn, airport_code};

// Where a file has both, the operating carrier comes before the one that sold the seat.
pub(super) const FLIGHT: Column = Column(
    0,
    "flight callsign acid opcarrierflnum flightnumberreportingairline flightnumberoperatingairline flightnumber \
     flightnum flightno flnum flnumber mktcarrierflnum flightnumbermarketingairline",
);
pub(super) const AIRLINE: Column = Column(
    1,
    "opcarrier iatacodereportingairline iatacodeoperatingairline opuniquecarrier reportingairline operatingairline \
     carriercode airlinecode carrier uniquecarrier airline mktcarrier mktuniquecarrier iatacodemarketingairline",
);
pub(super) const ORIGIN: Column = Column(2, "origin originairport origincode orig departureairport adep from");
pub(super) const DESTINATION: Column =
    Column(3, "destination dest destinationairport destairport destinationcode arrivalairport ades to");
pub(super) const DEPARTURE: Column =
    Column(4, "crsdeptime scheddeptime scheduleddeparture scheduleddeparturetime departure std sobt");
pub(super) const ARRIVAL: Column =
    Column(5, "crsarrtime schedarrtime scheduledarrival scheduledarrivaltime arrival sta sibt");
pub(super) const BLOCK: Column =
    Column(6, "crselapsedtime crselapsedmin scheduledelapsedtime scheduledtime blockminutes blocktime block");
pub(super) const DATE: Column = Column(7, "flightdate fldate departuredate date ds");
pub(super) const YEAR: Column = Column(8, "year");
pub(super) const MONTH: Column = Column(9, "month");
pub(super) const DAY_OF_MONTH: Column = Column(10, "dayofmonth day");
pub(super) const CANCELLED: Column = Column(11, "cancelled canceled iscancelled iscanceled");
pub(super) const LATE: Column = Column(12, "late depdelay departuredelay depdelayminutes depdelaynew");
pub(super) const REAL_DEPARTURE: Column = Column(13, "deptime actualdeparturetime actualdeparture departuretime");
pub(super) const REAL_BLOCK: Column = Column(14, "actualelapsedtime");
pub(super) const TAIL: Column = Column(15, "tailnum tailnumber registration");
/// Apart from the other names, since those go into the made-up names of flights and this one never has.
pub(super) const OUR_TAIL: Column = Column(16, "tail tailno");
pub(super) const STATUS: Column = Column(17, "status flightstatus");

#[rustfmt::skip]
pub(super) const COLUMNS: &[Column] = &[
    FLIGHT, AIRLINE, ORIGIN, DESTINATION, DEPARTURE, ARRIVAL, BLOCK, DATE, YEAR, MONTH, DAY_OF_MONTH, CANCELLED, LATE,
    REAL_DEPARTURE, REAL_BLOCK, TAIL, OUR_TAIL, STATUS,
];
pub(super) const OUR_COLUMNS: &str = "flight, airline, origin, destination, departure, arrival";

/// One end of the flights, as the header and the titles describe it.
pub(super) struct End {
    /// A report on one airport names it in a title, and has no column for it.
    pub airport: Option<Airport>,
    /// The zone of times that name none.
    pub times_in: Option<TimesIn>,
    /// Under BTS's names, a bare time of day is local.
    pub from_bts: bool,
}

impl End {
    pub(super) fn new(header: &Header, title: &str, airport: Column, time: Column, flag: Option<&TimesIn>) -> End {
        let titled = header.titles.iter().find(|line| key(line).starts_with(title));
        let code = titled.and_then(|line| line.rsplit_once('(')?.1.split_once(')'));
        let airport = code.and_then(|(code, _)| airport_code(code).ok()).filter(|_| !header.has(airport));
        let name = header.name(time).to_lowercase();
        let from_bts = (name.starts_with("crs") || name.starts_with("sched")) && !name.contains(['(', '[', '+']);
        End { airport, times_in: header.zone_stated(time).or(flag.cloned()), from_bts }
    }
}

pub(super) fn has_date(header: &Header) -> bool {
    header.has(DATE) || has_split_date(header)
}

pub(super) fn has_split_date(header: &Header) -> bool {
    [YEAR, MONTH, DAY_OF_MONTH].iter().all(|&part| header.has(part))
}

pub(super) fn require_columns(header: &Header, from: &End, to: &End) -> Result<(), Cause> {
    let timed = [DEPARTURE, ARRIVAL, BLOCK].iter().filter(|&&column| header.has(column)).count() >= 2;
    let clock_only = [DEPARTURE, ARRIVAL].iter().any(|&time| key(header.name(time)).starts_with("crs"));
    header.require(&[
        (header.has(AIRLINE), "airline (OP_UNIQUE_CARRIER at BTS)"),
        (header.has(ORIGIN) || from.airport.is_some(), "origin (ORIGIN at BTS)"),
        (header.has(DESTINATION) || to.airport.is_some(), "destination (DEST at BTS)"),
        (header.has(DEPARTURE) || timed, "departure, as scheduled (CRS_DEP_TIME at BTS)"),
        (header.has(ARRIVAL) || timed, "arrival, as scheduled (CRS_ARR_TIME at BTS)"),
        (has_date(header) || !clock_only, "date (FL_DATE at BTS)"),
    ])?;
    header.require_minutes(BLOCK)?;
    header.require_minutes(LATE)
}
