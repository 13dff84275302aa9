//! The columns that name a flight, in every small file that has a row for each.

use super::header::Column;

pub(crate) const FLIGHT: Column = Column(0, "flight callsign acid flightid flightname flightnumber flightno");
pub(crate) const AIRLINE: Column = Column(1, "airline carrier airlinecode carriercode");
