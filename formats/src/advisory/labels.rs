//! The words of an advisory, which the writer and the reader share.

pub(super) const TITLE_START: &str = "ATCSCC ADVZY";
pub(super) const PROGRAM: &str = "GROUND DELAY PROGRAM";
pub(super) const PROPOSAL: &str = "PROPOSED GROUND DELAY PROGRAM";
pub(super) const PURGE: &str = "GROUND DELAY PROGRAM CNX";
pub(super) const STOP: &str = "GROUND STOP";
pub(super) const LIFT: &str = "GS CNX";

/// In a proposal, it comes before some labels.
pub(super) const ANTICIPATED: &str = "ANTICIPATED ";

pub(super) const ELEMENT: &str = "CTL ELEMENT";
pub(super) const ELEMENT_TYPE: &str = "ELEMENT TYPE";
pub(super) const TIME: &str = "ADL TIME";
pub(super) const RATES_PERIOD: &str = "ARRIVALS ESTIMATED FOR";
pub(super) const PROGRAM_PERIOD: &str = "CUMULATIVE PROGRAM PERIOD";
pub(super) const RATE: &str = "PROGRAM RATE";
pub(super) const FLIGHTS: &str = "FLT INCL";
pub(super) const SCOPE: &str = "DEP SCOPE";
pub(super) const CANADIAN: &str = "CANADIAN DEP ARPTS INCLUDED";
pub(super) const BLANKET: &str = "BLANKET";
pub(super) const MAXIMUM: &str = "MAXIMUM DELAY";
pub(super) const AVERAGE: &str = "AVERAGE DELAY";
pub(super) const STOP_PERIOD: &str = "GROUND STOP PERIOD";
pub(super) const FACILITIES: &str = "DEP FACILITIES INCLUDED";
pub(super) const PREVIOUS_DELAYS: &str = "PREVIOUS TOTAL, MAXIMUM, AVERAGE DELAYS";
pub(super) const NEW_DELAYS: &str = "NEW TOTAL, MAXIMUM, AVERAGE DELAYS";
pub(super) const LIFT_PERIOD: &str = "GS CNX PERIOD";
pub(super) const PURGE_PERIOD: &str = "GDP CNX PERIOD";
pub(super) const CONDITION: &str = "IMPACTING CONDITION";
pub(super) const COMMENTS: &str = "COMMENTS";
/// A line of its own, with the airport after it.
pub(super) const DISREGARD: &str = "DISREGARD EDCTS FOR DEST";

/// Those that end a comment, although it may run over several lines and have colons of its own.
pub(super) const AFTER_COMMENTS: [&str; 3] = ["USER UPDATES MUST BE RECEIVED BY", "EFFECTIVE TIME", "SIGNATURE"];
