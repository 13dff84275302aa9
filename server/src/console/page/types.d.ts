// Made from the server's types by `SLOTBOOK_WRITE_TYPES=1 cargo test -p slotbook-server types`.

type Action = { "airline": AirlineForm } | { "operator": OperatorForm };

type Advisories = { airport: string, list: Array<Advisory>, issued: number, };

type Advisory = { text: string, holds: boolean, };

type AirlineForm = { "kind": "earliest", flight: string, time: string, } | { "kind": "departed", flight: string, time: string, } | { "kind": "landed", flight: string, time: string, } | { "kind": "cancel", flight: string, hold: boolean, } | { "kind": "release", flight: string, } | { "kind": "reinstate", flight: string, } | { "kind": "resume", flight: string, } | { "kind": "swap", flight: string, other: string, knock_on: boolean, } | { "kind": "offer", legs: Array<LegForm>, until: string, group: string, } | { "kind": "withdraw", offer: number, };

type AirportScreen = { board: BoardPicture,
/**
 * Of a live program.
 */
settings: Settings | null, prices: Prices | null,
/**
 * For each stop, in the summary's order.
 */
stopped: Array<Stopped>,
/**
 * In the past: the entry of the next trade.
 */
next: number | null, };

type BoardPicture = { summary: Summary, totals: Delays,
/**
 * The mean delay without exempt flights.
 */
average: number, open: number, wasted: number, airlines: Array<Delays>, demand: Array<Period>, slots: Array<Slot>, trades: Array<Trade>, };

type Change = { flight: string, owner: string, text: string, };

type Controlled = { summary: Summary, in_force: boolean,
/**
 * Degrees north and east.
 */
position: [number, number] | null, totals: Delays,
/**
 * Flights that its stops hold.
 */
stopped: number, };

type Country = {
/**
 * Those in force first, and then by their minutes of delay.
 */
airports: Array<Controlled>, };

type Delays = {
/**
 * Empty for all of them.
 */
airline: string, flights: number, delay: number, mean: number, longest: number, saved: number, };

type Desk = {
/**
 * Those that have not left, with the ones at risk first.
 */
flights: Array<OwnFlight>, count: number, at_risk: number,
/**
 * The minutes of all those flights.
 */
delay: number,
/**
 * The airports under control to which it has flights, whichever is chosen.
 */
airports: Array<string>,
/**
 * The newest first.
 */
offers: Array<OwnOffer>, offer_count: number,
/**
 * Until when its immediate offers meet no standing ones.
 */
probing: number | null, };

type Ending = { offer: number, time: number,
/**
 * Like "lapsed: it expired".
 */
words: string, };

type Findings = { airports: Array<string>,
/**
 * The exact matches first, and then by departure.
 */
flights: Array<FlightRow>, count: number, };

type FlightRow = {
/**
 * In full.
 */
name: string, owner: string, origin: string, destination: string, tail: string | null, status: string,
/**
 * It has not left, or is cancelled.
 */
on_ground: boolean, scheduled: number, earliest: number,
/**
 * As now expected.
 */
departure: number, landing: number, delay: number,
/**
 * Its time, in a live program.
 */
slot: number | null, };

type FlightScreen = { name: string,
/**
 * Its aircraft's, in order. There are none if the exchange has forgotten it, or did not know it yet.
 */
legs: Array<Leg>,
/**
 * The latest, oldest first.
 */
steps: Array<Step>,
/**
 * How many before those are left out.
 */
earlier_steps: number,
/**
 * In the past: the entry of its next step.
 */
next: number | null, };

type Form = { action: Action,
/**
 * The operator's, for the log.
 */
reason: string, };

type Frame = {
/**
 * The entry that the screen is of.
 */
sequence: number, head: number, now: number,
/**
 * All that the exchange knows. When that changes, so may the order of the session's owners.
 */
flights: number,
/**
 * It changes when `screen` or `run` does.
 */
digest: string,
/**
 * The least milliseconds from this request to the next.
 */
pace: number,
/**
 * Left out if the page has it already.
 */
screen: Picture | null, run: Run | null,
/**
 * The screen's trades, history, log or advisories lack the latest, in a rush or while the history store is built.
 * That ends with or without another entry.
 */
is_behind: boolean,
/**
 * The consoles of a cluster's servers.
 */
consoles: Array<string>, };

type Leg = { flight: FlightRow,
/**
 * The least minutes on the ground before it.
 */
turn: number | null, slack: number | null, };

type LegForm = { flight: string, cancel: boolean, from: string, to: string, };

type Log = { lines: Array<LogLine>, has_more: boolean, };

type LogLine = { sequence: number, time: number, token: string, reason: string, airports: Array<string>, what: string, advisories: Array<number>,
/**
 * Flights, and their minutes.
 */
later: [number, number], earlier: [number, number], };

type Model = {
/**
 * The airport has a live program.
 */
revises: boolean, options: Array<Modelled>, };

type ModelForm = {
/**
 * Its rates and its distance are lists, with commas between. Each of one is tried with each of the other.
 */
program: ProgramForm, };

type Modelled = {
/**
 * These two are as typed.
 */
rates: string, distance: string, scope: string, flights: number, exempt: number, delay: number,
/**
 * Without the exempt flights.
 */
average: number, longest: number, spread: number, past_end: number, excess: number, };

type Move = { flight: string, owner: string, from: number, to: number, by: string, requested: boolean, open: boolean, };

type Occupant = { name: string, owner: string, scheduled: number, departure: number, control: string, late: boolean, };

type OfferLeg = { flight: string,
/**
 * Unset for a leg that cancels.
 */
window: [number, number] | null, };

type OperatorForm = { "kind": "issue", program: ProgramForm, reserve: string, settings: SettingsForm, } | { "kind": "revise", program: ProgramForm, } | { "kind": "configure", airport: string, settings: SettingsForm, } | { "kind": "shift", airport: string, minutes: string, } | { "kind": "stop", airport: string, stop: StopForm, } | { "kind": "lift", airport: string, stop: StopNamed, comment: string, } | { "kind": "compress", airport: string, } | { "kind": "clear", airports: string, } | { "kind": "purge", airport: string, comment: string, } | { "kind": "cancel", flight: string, };

type Outcome = {
/**
 * As in a `Reply`.
 */
sequence: number, refusal: Refusal | null, changed: boolean, summary: string,
/**
 * The first of them, with the sender's own before the rest.
 */
changes: Array<Change>, more_changes: number, notes: Array<string>, };

type OwnFlight = { flight: FlightRow, risk: Risk | null,
/**
 * Its agent leaves it alone.
 */
by_hand: boolean, };

type OwnOffer = { id: number, airports: Array<string>,
/**
 * Unset for a flex offer, which has no legs.
 */
until: number | null, group: string, legs: Array<OfferLeg>,
/**
 * The flights that a flex offer has points for.
 */
curves: number, };

type Period = { from: number, before: number, after: number, capacity: number | null, };

type Picture = { "view": "country", "data": Country } | { "view": "airport", "data": AirportScreen } | { "view": "flight", "data": FlightScreen } | { "view": "search", "data": Findings } | { "view": "desk", "data": Desk } | { "view": "log", "data": Log } | { "view": "advisories", "data": Advisories } | { "view": "terms" } | { "view": "missing", "data": string };

type Place = { entry: number, link: string, };

type Prices = { set_at: number,
/**
 * The program has changed since.
 */
outdated: boolean,
/**
 * For each of the board's slots.
 */
of_slots: Array<number>, };

type Program = { phase: string, start: number, end: number, rates: string, scope: string, condition: string, comment: string, };

type ProgramForm = { airport: string,
/**
 * For a revision, when the new rates begin.
 */
start: string, end: string, rates: string, scope: ScopeForm, exempt_flights: string, exempt_origins: string, exempt_block: string, remarks: RemarksForm, };

type Proposal = {
/**
 * What the form was taken to mean.
 */
asks: string,
/**
 * A `Request` of the contract in protobuf's JSON, with no id.
 */
request: object,
/**
 * For an airline's record.
 */
after: Place, outcome: Outcome, };

type QuoteLine = { flight: string, from: number, to: number, bridges: number,
/**
 * The first time that the flight can make, at which the window of its SCS opens.
 */
earliest: number, };

type Refusal = {
/**
 * As in the contract, like `CODE_NO_MATCH`.
 */
code: string, message: string, };

type RemarksForm = { condition: string, comment: string, };

type Risk = { "kind": "late" } | { "kind": "open_slot" } | { "kind": "tight_turn", slack: number, } | { "kind": "stopped", until: number, } | { "kind": "long_delay" };

type Role = "operator" | "airline" | "observer";

type Run = { stages: Array<Stage>,
/**
 * The one that runs, and those that are still to come.
 */
ahead?: Array<StageAhead>, costs_made_up: boolean, cancelled: Sum, };

type SavedReport = { now: number,
/**
 * The airport that it opens at.
 */
first: string, owners: Array<string>, country: Country, airports: { [key in string]: AirportScreen }, run: Run | null, };

type ScopeForm = {
/**
 * Nautical miles, or `all`.
 */
distance: string, origins: string, };

type Session = {
/**
 * The token's.
 */
name: string, role: Role, airline: string | null,
/**
 * The busiest first, which is the order in which they get their colours.
 */
owners: Array<string>,
/**
 * How many that order was counted from.
 */
flights: number,
/**
 * Set if no other has a program or a stop.
 */
only_airport: string | null, };

type Settings = { trading: boolean, adaptive: boolean, clearing: string, compress_every: number, clear_every: number, };

type SettingsFields = { trading: boolean, adaptive: boolean, priced: boolean, compress_every: string, clear_every: string, };

type SettingsForm = {
/**
 * As the form opened.
 */
before: SettingsFields, typed: SettingsFields, };

type Slot = { name: string, time: number, state: string, kind: string, flight: Occupant | null, };

type Stage = { stage: string, meaning: string, delay: number, cost: number, percent_saved: number | null, flights_moved: number, better_off: number, worse_off: number, airlines: { [key in string]: Sum }, };

type StageAhead = { stage: string, meaning: string, };

type Step = { sequence: number, time: number, actor: string, text: string | null, };

type Stop = { number: number, since: number, until: number, scope: string, condition: string, comment: string, };

type StopForm = {
/**
 * Unset for a new stop, which stands beside those in force. Otherwise an empty field changes nothing.
 */
changing: StopNamed | null, until: string, scope: ScopeForm, remarks: RemarksForm, };

type StopNamed = { number: number, scope: string, };

type Stopped = {
/**
 * What its scope comes to. Empty for all origins.
 */
origins: Array<string>, count: number,
/**
 * In the order in which they leave.
 */
flights: Array<FlightRow>, };

type Sum = { flights: number, delay: number, cost: number, };

type Summary = { airport: string, program: Program | null,
/**
 * The one that ends last.
 */
stop: Stop | null, stops: Array<Stop>, };

type Trade = { sequence: number, time: number, actor: string,
/**
 * All its moves, listed or not.
 */
count: number, moves: Array<Move>, };
