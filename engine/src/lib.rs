//! The rules of Slotbook, with no I/O and no clock.
//!
//! [`decide`] turns a [`State`] and a [`Command`] into [`Event`]s, or a [`Refusal`]. [`State::apply`] replays events
//! and holds no rules, so the server, its ledger and every client's mirror agree. [`promises::check`] vets each event.
//!
//! The nouns and the vocabulary are at the top of `src/`; `src/rules/` has one rule in each file.

mod airline;
mod board;
mod change;
mod command;
mod curve;
mod decide;
mod draft;
mod event;
mod flight;
mod ids;
pub mod limits;
mod lookup;
mod offer;
mod outlook;
mod program;
pub mod promises;
mod refusal;
pub mod report;
mod rules;
mod slot;
mod snapshot;
mod state;
mod time;

pub use airline::{AirlineRecord, Operates};
pub use board::Board;
pub use change::{Change, What};
pub use command::{
    Action, AirlineCommand, Command, Exemptions, Issue, LegRequest, OfferRequest, OperatorCommand, PreferenceChange,
    Revision, SettingsChange, Withdrawal,
};
pub use curve::Curve;
pub use decide::{Outcome, decide};
pub use event::{BoardEvent, Cause, Event, Fact, Placement};
pub use flight::{Flight, Preferences, Scheduled, Status};
pub use ids::{Airline, Airport, BadName, CallSign, FlightId, FlightName, OfferId, SlotName};
pub use offer::{Ask, Closure, Flex, Leg, Offer, Window};
pub use outlook::Outlook;
pub use program::{GroundStop, Phase, Program, Rates, Remarks, Settings};
pub use refusal::{Code, Refusal};
pub use rules::clearing::{Plan, plan_round};
pub use rules::quote::{Reach, quote};
pub use slot::{Control, Kind, Occupant, Savings, Slot, SlotState};
pub use state::State;
pub use time::{Minute, When};
