//! Every bound that the rules enforce. Sizes keep what a command itself writes under gRPC's usual 4 MiB. Its knock-on
//! adds about 100 bytes for each leg that it delays. Step budgets keep the writer responsive without reading a clock.

/// Flights known at once, about five days of the whole United States. Landed ones are forgotten to make room.
pub const MAX_FLIGHTS: usize = 100_000;
/// Flights in one schedule load, which is one ledger entry.
pub const MAX_LOAD: usize = 40_000;
/// The same for a load that makes turns, which says more of each flight.
pub const MAX_ROTATION_LOAD: usize = 30_000;
/// Airports known at once.
pub const MAX_AIRPORTS: usize = 5_000;
/// Airlines with a record of their own.
pub const MAX_AIRLINES: usize = 1_000;
/// Carriers and flight number ranges that one airline operates; also origins in one exemption, and origins or centres in one scope.
pub const MAX_LIST: usize = 1_000;
/// Bytes in a comment, a condition or a group name.
pub const MAX_TEXT: usize = 500;

/// Arrivals an hour. The busiest airports reach about 130.
pub const MAX_RATE: u16 = 600;
/// Hours from a program's start to its end.
pub const MAX_PROGRAM_HOURS: usize = 72;
/// Slots in one program.
pub const MAX_SLOTS: usize = 50_000;
/// Minutes from a program's start to its last slot. Under a month, so a slot's name (day, hour, minute) is unique.
pub const MAX_SPAN: i32 = 20 * DAY;
/// Minutes of block time, of reported lateness, and of any one program setting.
pub const MAX_DURATION: i32 = DAY;
/// Minutes from now to the end of a ground stop.
pub const MAX_STOP: i32 = 7 * DAY;

/// Ground stops in force at one airport.
pub const MAX_STOPS: usize = 16;
/// Changes of rate that one program keeps. Each revision writes them all again.
pub const MAX_RATE_CHANGES: usize = 1_000;
/// Nautical miles in a scope: half way round the earth.
pub const MAX_DISTANCE: u32 = 10_800;
/// Airports in the centres of one scope. The FAA lists about 20,000 places to land.
pub const MAX_CENTRE_AIRPORTS: usize = 30_000;
/// Characters in the label of a scope.
pub const MAX_LABEL: usize = 40;
/// Percent by which an hour within a program must pass its rate for a warning. Exempt flights often put it one over.
pub(crate) const NOTABLE_EXCESS: u32 = 20;
/// Times that a program is rationed again for flights whose aircraft the last time brought sooner. Each is one more
/// return of an aircraft to the airport.
pub(crate) const MAX_RERATIONINGS: usize = 12;
/// Minutes by which a departure may differ from its controlled time, and comply.
pub const COMPLIANCE: i32 = 5;

/// Minutes before its expected departure from which an airline may report that a flight has left.
pub(crate) const EARLY_DEPARTURE: i32 = 5;
/// An airline may not report a landing in less than one part in so many of the block time. It would be a slip, and
/// one that it could not take back.
pub(crate) const SHORTEST_FLIGHT: i32 = 3;
/// Minutes by which a reloaded row's departure may differ from a known flight's, and still be that flight.
pub(crate) const AMENDMENT_REACH: i32 = 4 * 60;
/// Ground stops that an airport remembers after they end, to judge departures that are reported late.
pub(crate) const MAX_PAST_STOPS: usize = 16;
/// Minutes that an aircraft needs on the ground, unless it is scheduled to have fewer or someone says otherwise.
pub const USUAL_TURN: i32 = 35;
/// How often one command may go back to boards that its knock-on has changed again. The rest waits for the next tick.
pub(crate) const MAX_RETURNS: usize = 200;
/// Notes in the answer to one command. Any more are counted.
pub(crate) const MAX_NOTES: usize = 100;

/// Actions in one airline update.
pub const MAX_ACTIONS: usize = 10_000;
/// Flights in a plan that the operator brings to a round.
pub const MAX_PLAN: usize = 20_000;
/// Legs in one offer.
pub const MAX_LEGS: usize = 64;
/// Standing offers of one airline in one program. Not a shared pool, so a refusal tells nothing of others' offers.
pub const MAX_STANDING: usize = 500;
/// Corners in one flight's curve.
pub const MAX_CORNERS: usize = 256;
/// Connections in one flex offer.
pub const MAX_CONNECTIONS: usize = 10_000;
/// Size of a figure of points, so that sums stay finite.
pub const MAX_POINTS: f64 = 1e15;
/// The least percentage of its gain that a round can be set to keep.
pub const LEAST_KEPT_GAIN: u32 = 50;
/// Immediate offers of one airline that may find no match within [`PROBING_MINUTES`]. For as long again after that, its
/// immediate offers meet no standing ones.
pub const MAX_MISSES: usize = 10;
/// See [`MAX_MISSES`].
pub const PROBING_MINUTES: i32 = 15;
/// Offers in one ring.
pub const MAX_RING: usize = 6;

/// Matcher steps (a slot visited or a pair screened, 5 to 50 nanoseconds each) to pair an arriving offer. This and
/// [`COMMAND_STEPS`] are split evenly among the airlines that have offers standing at the airport.
pub const ARRIVAL_STEPS: u64 = 1_000_000;
/// What an arriving offer spends instead on the offers of an airline that is waiting for turns. In its own turns, an offer
/// first spends as much on each rival's.
pub(crate) const GLANCE_STEPS: u64 = 6_000;
/// Matcher steps to retry standing offers after a command.
pub const COMMAND_STEPS: u64 = 480_000;
/// Steps are split into at least so many shares, so that one airline alone can hold up a command only briefly.
pub(crate) const FEWEST_SHARES: usize = 8;
/// Matcher steps to retry standing offers on a tick, split evenly among the airlines whose offers wait.
pub const TICK_STEPS: u64 = 2_000_000;
/// Matcher steps in one airline's turn between ticks.
pub(crate) const TURN_STEPS: u64 = 120_000;
/// Matcher steps to look for rings in a clearing round.
pub const RING_STEPS: u64 = 40_000_000;
/// Steps (about one cell of a cost matrix each) that the flex solver takes for each slot in play.
pub const FLEX_STEPS_PER_SLOT: u64 = 60_000;
/// Steps that the flex solver takes at most, which is about a second.
pub const FLEX_STEPS: u64 = 13_000_000;
/// Steps for each slot where turns or offers join flights or airports, if that comes to more.
pub(crate) const NETWORK_STEPS_PER_SLOT: u64 = 16_000;
/// Steps that all the airports of a round share, which is about five seconds.
pub(crate) const ROUND_STEPS: u64 = 60_000_000;
/// Steps that a timer's round takes at most, for each airport and each minute of its period.
pub(crate) const TIMER_STEPS_PER_MINUTE: u64 = 100_000;
/// A timer with a shorter period, in minutes, gets the steps of this one.
pub(crate) const SHORTEST_TIMED_ROUND: u64 = 5;
/// Steps for each slot when one airline orders its own flights, with nobody to be fair to.
pub(crate) const OWN_STEPS_PER_SLOT: u64 = 6_000;

/// Minutes in a day.
pub const DAY: i32 = 24 * 60;
