//! The rules of Slotbook, with no I/O and no clock.
//!
//! [`decide`] turns a [`State`] and a [`Command`] into [`Event`]s, or a [`Refusal`]. [`State::apply`] replays events
//! and holds no rules, so the server, its ledger and every client's mirror agree. [`promises::check`] vets each event.
//!
//! `model/` has the nouns, `vocabulary/` the commands and events, `rules/` one rule in each file, and `search/` the
//! algorithms that find trades.

mod decide;
mod draft;
pub mod limits;
mod model;
pub mod promises;
pub mod report;
mod rules;
mod search;
mod vocabulary;

pub use decide::{Outcome, decide};
pub use model::airline::{AirlineRecord, Operates};
pub use model::board::Board;
pub use model::change::{Change, What};
pub use model::curve::Curve;
pub use model::flight::{Flight, Preferences, Scheduled, Status};
pub use model::ids::{Airline, Airport, BadName, CallSign, FlightId, FlightName, OfferId, SlotName};
pub use model::offer::{Ask, Closure, Flex, Leg, Offer, Window};
pub use model::outlook::Outlook;
pub use model::program::{GroundStop, Phase, Program, Rates, Remarks, Settings, SettingsChange};
pub(crate) use model::slot::Move;
pub use model::slot::{Control, Kind, Occupant, Savings, Slot, SlotState};
pub use model::state::State;
pub use model::time::{Minute, When};
pub use rules::market::clearing::plan_round;
pub use rules::market::quote::{Reach, quote};
pub use vocabulary::command::{
    Action, AirlineCommand, Command, Exemptions, Issue, LegRequest, OfferRequest, OperatorCommand, Plan,
    PreferenceChange, Revision, Withdrawal,
};
pub use vocabulary::event::{BoardEvent, Cause, Event, Fact, Placement};
pub use vocabulary::refusal::{Code, Refusal};
