//! The rules of Slotbook, with no I/O and no clock.
//!
//! [`Order::decide`] turns a [`State`] and an [`Order`] into [`Effect`]s, or a [`Refusal`]. [`State::record`] replays
//! them and holds no rules, so the server, its ledger and every client's mirror agree. [`promises`] vets each
//! event. [`decide`] and [`State::apply`] do the same for programs that know only [`Command`]s and [`Event`]s.
//!
//! `model/` has the nouns, `vocabulary/` the commands and events, `rules/` one rule in each file, and `search/` the
//! algorithms that find trades.

mod compat;
mod concerns;
mod consent;
mod decide;
mod draft;
pub mod limits;
mod model;
mod notes;
pub mod promises;
mod reach;
pub mod report;
mod rules;
mod search;
mod vocabulary;

pub use compat::{Outcome, decide, plan_round};
pub use consent::harm::{Author, Grounds, Harm, HarmKind};
pub use consent::{Consent, Recorded};
pub use decide::Decision;
pub use model::aircraft::{Aircraft, Inbound, Turn};
pub use model::airline::{AirlineRecord, Operates};
pub use model::board::Board;
pub use model::change::{Change, What};
pub use model::curve::Curve;
pub use model::flight::{Flight, FlightKey, Preferences, Scheduled, Status};
pub use model::geography::Position;
pub use model::guardrails::{AUTOMATIC, Conditions, Guardrails, HandMoves};
pub use model::ids::{
    Airline, Airport, BadName, CallSign, Centre, FlightId, FlightName, FlightRef, OfferId, SlotName, Tail,
};
pub use model::journey::{Journey, Stage, Times};
pub use model::offer::{Ask, Closure, Connection, Connections, Flex, Leg, Offer, Window};
pub use model::outlook::Outlook;
pub use model::program::{Phase, Program, Rates, Remarks, Settings, SettingsChange};
pub use model::rotation::Timing;
pub use model::rounds::{Clearing, Prices, RoundSettings, RoundSettingsChange};
pub use model::scope::{Coverage, Scope};
pub use model::slot::{Control, Kind, Occupant, Savings, Slot, SlotState};
pub(crate) use model::slot::{Move, Moves};
pub use model::state::State;
pub use model::stop::{GroundStop, PastStop, Stop};
pub use model::time::{Minute, Timekeeping, When};
pub use model::timetable::{RateChange, Shifts, Timetable};
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub use notes::some_of;
pub use rules::market::probing::Probes;
pub use rules::market::quote::{Basis, Gain, Reach, quote, quote_for_delay};
pub use search::own::{Movable, cheapest_order};
pub use search::play::{FlightInPlay, InPlay, TurnInPlay};
pub use vocabulary::command::{
    Action, AirlineCommand, Command, Exemptions, Issue, LegRequest, OfferRequest, OperatorCommand, Plan,
    PreferenceChange, Revision, Withdrawal,
};
pub use vocabulary::effect::{Detail, Effect, Extension, FlightUpdate, Milestone};
pub use vocabulary::event::{BoardEvent, Cause, Event, Fact, Placement};
pub use vocabulary::order::{Covering, Ending, FlexTerms, Movement, Order, Replacing, Reporter, Round, StopTerms};
pub use vocabulary::refusal::{Code, Refusal};
