//! Writes random commands of every kind, about the flights that a script has so far.

use fastrand::Rng;
use slotbook_engine::{Flight, FlightId, FlightRef, Minute, Refusal};

use crate::script::Script;

pub(crate) const AIRPORTS: [&str; 3] = ["SFO", "ORD", "DFW"];
const ORIGINS: [&str; 3] = ["PHL", "JFK", "LAX"];
const SCOPES: [&str; 4] = ["within 900", "centre JFK,PHL", "only JFK", "everywhere"];

pub(crate) type Writer = fn(&mut Dice) -> Option<String>;

/// Each kind of command, how often it comes, and how to write one. `None` if the board has nothing for it to name.
pub(crate) const KINDS: &[(&str, usize, Writer)] = &[
    ("schedule", 4, |d| Some(d.schedule(3))),
    ("airline", 1, |d| {
        Some(format!("airline {} {}", d.pick(["A", "B"]), d.pick(["operates R:1-40", "operates R", ""])))
    }),
    ("issue", 6, |d| Some(d.issue())),
    ("revise", 4, |d| d.revise()),
    ("configure", 2, |d| Some(format!("set {}", d.settings()))),
    ("exempt", 2, |d| Some(format!("{} {}", d.pick(["exempt", "exempt", "unexempt"]), d.flight()?.1.call_sign))),
    ("stop", 2, |d| Some(format!("stop {} {}", d.ahead(-5, 120), d.pick(["", "from JFK", "from PHL,LAX"])))),
    ("lift", 2, |_| Some("lift".into())),
    ("stop with a scope", 3, |d| {
        let scope =
            d.pick(["from JFK", "from LAX", "within 900", "within 10", "centre JFK,PHL from SEA", "everywhere"]);
        Some(format!("stop {} {scope} {}", d.ahead(1, 120), d.pick(["add", "add", "", "number 2"])))
    }),
    ("lift one", 1, |d| Some(format!("lift {}", d.rng.u8(1..3)))),
    ("shift", 3, |d| Some(format!("shift {}", d.pick([-200, -25, -7, 4, 30, 90])))),
    ("rescope", 2, |d| Some(format!("revise {}", d.pick(SCOPES)))),
    ("purge", 1, |d| d.rng.bool().then(|| "purge".into())),
    ("compress", 4, |_| Some("compress".into())),
    ("clear", 3, |_| Some("clear".into())),
    ("clock", 4, |d| Some(format!("clock {}", d.ahead(-2, 45)))),
    ("tick", 6, |d| Some(format!("tick {}", d.ahead(0, 15)))),
    ("cancel", 3, |d| d.update(&["cancel"])),
    ("hold", 2, |d| d.update(&["hold"])),
    ("release", 2, |d| d.update(&["release"])),
    ("reinstate", 4, |d| d.update(&["reinstate"])),
    ("earliest", 5, |d| d.update(&["earliest"])),
    ("earliest, near now", 4, |d| {
        let flight = d.flight()?.1;
        Some(format!(
            "{}: earliest {} {}",
            flight.owner,
            flight.call_sign,
            d.ahead(flight.block() - 15, flight.block() + 10)
        ))
    }),
    ("departed", 3, |d| d.movement("departed", false)),
    ("landed", 2, |d| d.movement("landed", false)),
    ("departed, by the operator", 1, |d| d.movement("departed", true)),
    ("landed, by the operator", 1, |d| d.movement("landed", true)),
    ("not departed", 2, |d| Some(format!("not-departed {}", d.reported()?.call_sign))),
    ("not landed", 1, |d| Some(format!("not-landed {}", d.reported()?.call_sign))),
    ("cancel, by the operator", 1, |d| Some(format!("cancel {}", d.flight()?.1.call_sign))),
    ("reload", 3, |d| {
        let flight = d.flight()?.1;
        let arrival = d.near(flight.arrival, -20, 90);
        Some(format!("reload {} {arrival} block {} from {}", flight.call_sign, flight.block(), flight.origin))
    }),
    ("swap", 4, |d| d.update(&["swap"])),
    ("move", 3, |d| d.update(&["move"])),
    ("update", 5, |d| {
        let verbs = [(); 3].map(|_| d.pick(["cancel", "hold", "reinstate", "earliest", "earliest", "swap", "move"]));
        d.update(&verbs)
    }),
    ("prefer", 3, |d| d.prefer()),
    ("immediate offer", 8, |d| d.offer()),
    ("standing offer", 18, |d| Some(format!("{} until {} {}", d.offer()?, d.ahead(0, 200), d.pick(["", "group g"])))),
    ("flex", 5, |d| d.flex()),
    ("guarded flex", 5, |d| d.guarded_flex()),
    ("rounds", 2, |d| {
        Some(format!("rounds {} {}", d.pick(["priced", "priced", "pooled"]), d.pick(["keep 100", "keep 80"])))
    }),
    ("automatic swap", 2, |d| Some(d.update(&["swap"])?.replace(": ", ": automatically "))),
    ("resume", 1, |d| Some(format!("{}: resume", d.flight()?.1.owner))),
    ("withdraw", 2, |d| {
        let posted = d.script.words.offers.len();
        (posted > 0).then(|| format!("{}: withdraw {}", d.pick(["A", "B"]), d.rng.usize(posted.max(3) - 2..=posted)))
    }),
    ("withdraw all", 1, |d| Some(format!("{}: withdraw all", d.flight()?.1.owner))),
    ("operator's withdrawal", 1, |d| Some(format!("withdraw {}", d.flight()?.1.owner))),
];

/// These join them on a day with aircraft.
pub(crate) const NETWORK_KINDS: &[(&str, usize, Writer)] = &[
    ("rotations", 2, |d| Some(d.rotations(2))),
    ("follows", 6, |d| d.follows()),
    ("follows none", 2, |d| {
        d.flight().map(|(_, flight)| format!("{}: follows {} none", flight.owner, flight.call_sign))
    }),
    ("careful swap", 8, |d| Some(d.update(&["swap"])?.replace(": ", ": carefully "))),
    ("careful swaps at two airports", 8, |d| d.swaps_everywhere()),
    ("offer across airports", 8, |d| d.offer_across()),
    ("standing offer across airports", 14, |d| Some(format!("{} until {}", d.offer_across()?, d.ahead(0, 200)))),
    ("flex across airports", 12, |d| d.flex_across()),
    ("clear together", 8, |d| {
        let trading = d.script.exchange.state.boards().filter(|board| board.live().is_some_and(|p| p.settings.trading));
        let rule = d.script.board().round_settings().clearing;
        let alike = trading.filter(|board| board.round_settings().clearing == rule);
        let airports: Vec<_> = alike.map(|board| board.airport().to_string()).collect();
        (airports.len() > 1).then(|| format!("clear {}", airports.join(" ")))
    }),
];

pub(crate) struct Dice {
    pub rng: Rng,
    pub script: Script,
    pub flights: usize,
}

impl Dice {
    pub(crate) fn pick<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.rng.usize(..N)]
    }

    fn near(&mut self, time: Minute, least: i32, most: i32) -> String {
        self.script.words.clock(time + self.rng.i32(least..=most))
    }

    fn ahead(&mut self, least: i32, most: i32) -> String {
        self.near(self.script.exchange.state.now, least, most)
    }

    fn flight(&mut self) -> Option<(FlightId, Flight)> {
        let flights: Vec<_> = self.script.board().flights().map(|(id, flight)| (id, *flight)).collect();
        self.rng.choice(flights)
    }

    /// A flight that is known to have left.
    fn reported(&mut self) -> Option<Flight> {
        let board = self.script.board();
        let gone = board.flights().filter(|&(id, _)| board.journey(id).is_some());
        self.rng.choice(gone.map(|(_, flight)| *flight).collect::<Vec<_>>())
    }

    fn movement(&mut self, verb: &str, by_operator: bool) -> Option<String> {
        let flight = self.flight()?.1;
        let who = if by_operator { String::new() } else { format!("{}: ", flight.owner) };
        Some(format!("{who}{verb} {} {}", flight.call_sign, self.ahead(-30, 5)))
    }

    /// Some flights of one airline, in random order.
    fn fleet(&mut self) -> Option<Vec<(FlightId, Flight)>> {
        let owner = self.flight()?.1.owner;
        let own = self.script.board().flights().filter(|(_, flight)| flight.owner == owner);
        let mut own: Vec<_> = own.map(|(id, flight)| (id, *flight)).collect();
        self.rng.shuffle(&mut own);
        Some(own)
    }

    pub(crate) fn schedule(&mut self, most: usize) -> String {
        let rows = (0..self.rng.usize(most / 2..=most)).map(|_| {
            self.flights += 1;
            let (carrier, block) =
                (self.pick(["A", "A", "A", "B", "B", "C", "R", "N"]), self.pick([5, 40, 60, 60, 200]));
            let (arrival, origin) = (self.ahead(-10, 330), self.pick(ORIGINS));
            let cancelled = if self.rng.u8(..12) == 0 { " cancelled" } else { "" };
            format!("{carrier}{} {arrival} block {block} from {origin}{cancelled}", self.flights)
        });
        format!("schedule {}", rows.collect::<Vec<_>>().join(", "))
    }

    fn rates(&mut self) -> &'static str {
        self.pick(["2", "3", "4", "3/2/6", "0/5", "4/0/0/7", "0/0/70", "12/3", "1/130"])
    }

    pub(crate) fn settings(&mut self) -> String {
        let timers = self.pick(["", "compress-every 20", "clear-every 15", "compress-every 0"]);
        let limits = self.pick(["", "", "notice 0 grace 0", "grace 20 hold-lapse 0", "popup-limit 20", "notice 90"]);
        let (adaptive, trading) = (self.pick(["on", "off", "off"]), self.pick(["on", "on", "on", "on", "off"]));
        format!("adaptive {adaptive} trading {trading} {timers} {limits}")
    }

    fn exemptions(&mut self) -> &'static str {
        let scope = self.pick(SCOPES);
        self.pick(["", "", "", "exempt-origin JFK", "exempt-block 100", scope])
    }

    fn issue(&mut self) -> String {
        let (start, end, reserve) = (self.ahead(-40, 120), self.ahead(100, 360), self.pick([0, 0, 1]));
        format!("issue {start}-{end} rate {} reserve {reserve} {} {}", self.rates(), self.settings(), self.exemptions())
    }

    fn revise(&mut self) -> Option<String> {
        let from = self.script.board().program()?.start + 60 * self.rng.i32(0..6) + self.pick([0, 0, 1, 25]);
        let rates = format!("rate {} from {}", self.rates(), self.script.words.clock(from));
        let end = format!("end {}", self.ahead(0, 400));
        let (rates, end) = self.pick([(&*rates, ""), (&rates, &end), ("", &end)]);
        Some(format!("revise {rates} {end} {}", self.exemptions()))
    }

    fn update(&mut self, verbs: &[&str]) -> Option<String> {
        let fleet = self.fleet()?;
        let actions = verbs.iter().map(|&verb| {
            let [(_, flight), (other, second)] = [(); 2].map(|_| fleet[self.rng.usize(..fleet.len().min(3))]);
            let object = match verb {
                "earliest" => self.near(flight.arrival, -40, 150),
                "swap" => second.call_sign.to_string(),
                "move" => self.script.words.clock(self.script.board().landing(other)),
                _ => String::new(),
            };
            format!("{verb} {} {object}", flight.call_sign)
        });
        Some(format!("{}: {}", fleet[0].1.owner, actions.collect::<Vec<_>>().join("; ")))
    }

    fn prefer(&mut self) -> Option<String> {
        let flight = self.flight()?.1;
        let which = self.pick([flight.call_sign.as_str(), flight.call_sign.as_str(), "all"]);
        let change = self.pick(["pinned on", "bridging off", "adaptive off", "pinned off bridging on adaptive on"]);
        Some(format!("{}: set {which} {change}", flight.owner))
    }

    fn offer(&mut self) -> Option<String> {
        let mut fleet = self.fleet()?;
        let outlook = self.script.outlook();
        fleet.retain(|&(id, _)| outlook.board.slot_of(id).is_some() && (!outlook.departed(id) || id.0 % 4 == 0));
        fleet.truncate(self.pick([1, 2, 2, 2, 3]));
        fleet.sort_by_key(|&(id, _)| self.script.board().landing(id));
        let timed: Vec<_> = fleet.iter().map(|&(id, flight)| (self.script.board().landing(id), flight)).collect();
        self.offer_of(&timed)
    }

    /// The first flight yields, and most of the others ask.
    fn offer_of(&mut self, fleet: &[(Minute, Flight)]) -> Option<String> {
        let legs = fleet.iter().enumerate().map(|(at, &(time, flight))| {
            let name = flight.call_sign;
            match (at == 0 || self.rng.u8(..5) == 0, flight.active() && self.rng.u8(..3) > 0) {
                (true, false) => format!("{name} cancel"),
                (true, true) => format!("{name} {}-{}", self.near(time, 1, 30), self.near(time, 30, 150)),
                (false, _) => format!("{name} {}-{}", self.near(time, -150, -30), self.near(time, -30, -1)),
            }
        });
        Some(format!("{}: offer {}", fleet.first()?.1.owner, legs.collect::<Vec<_>>().join(", ")))
    }

    fn flex(&mut self) -> Option<String> {
        let fleet = self.fleet()?;
        let curves = fleet.iter().take(self.rng.usize(1..12)).map(|(_, flight)| self.curve(flight));
        Some(format!("{}: flex {}", fleet[0].1.owner, curves.collect::<Vec<_>>().join(", ")))
    }

    fn guarded_flex(&mut self) -> Option<String> {
        let flex = self.flex()?.replace("flex", "flex-all");
        let (first, deadline) = (flex.split(' ').nth(2)?.to_owned(), self.ahead(30, 300));
        let (freeze, least) = (self.pick([0, 45, 100]), self.pick([0, 0, 20, 300]));
        Some(format!("{flex}, guarded freeze {freeze} least {least}, deadline {first} {deadline}"))
    }

    fn curve(&mut self, flight: &Flight) -> String {
        let [first, bend, last] = [0, 45, 200].map(|delay| self.script.words.clock(flight.arrival + delay));
        format!("{} {first}=0 {bend}={} {last}={}", flight.call_sign, self.rng.i32(-5..90), self.rng.i32(0..900))
    }

    /// Aircraft that go to and fro between the airports, come back to the same one, and call at one with no program.
    pub(crate) fn rotations(&mut self, aircraft: usize) -> String {
        let mut rows = Vec::new();
        for _ in 0..aircraft {
            let (carrier, tail) = (self.pick(["A", "A", "B", "B", "C", "R"]), self.flights);
            let (mut from, mut time) = (self.pick(ORIGINS), self.script.exchange.state.now + self.rng.i32(-30..120));
            for _ in 0..self.rng.usize(2..6) {
                let (to, block) = (self.pick(["SFO", "SFO", "ORD", "ORD", "DFW", "PHL"]), self.pick([5, 20, 40]));
                self.flights += 1;
                time = time + block + self.rng.i32(-3..50);
                let arrival = self.script.words.clock(time);
                rows.push(format!(
                    "{carrier}{} {arrival} block {block} from {from} to {to} tail T{tail}",
                    self.flights
                ));
                from = to;
            }
        }
        format!("rotations {}", rows.join(", "))
    }

    fn follows(&mut self) -> Option<String> {
        let flight = self.flight()?.1;
        let there = self.script.exchange.state.board(flight.origin).ok()?.flights().map(|(_, other)| *other);
        let inbound = self.rng.choice(there.filter(|other| other.owner == flight.owner).collect::<Vec<_>>())?;
        let turn = self.pick(["", "", "turn 0", "turn 90"]);
        Some(format!("{}: follows {} {} {turn}", flight.owner, flight.call_sign, inbound.call_sign))
    }

    /// One airline's flights that have a slot and are on the ground, anywhere. One aircraft's come first.
    fn network(&mut self) -> Option<Vec<(FlightRef, Minute, Flight)>> {
        let (id, Flight { owner, .. }) = self.flight()?;
        let state = &self.script.exchange.state;
        let mut legs = Vec::new();
        for board in state.boards() {
            legs.extend(
                board.flights().filter(|(_, f)| f.owner == owner).map(|(id, _)| FlightRef::new(board.airport(), id)),
            );
        }
        self.rng.shuffle(&mut legs);
        let rotation = state.rotation(FlightRef::new(self.script.words.airport, id));
        legs.sort_by_key(|leg| !rotation.contains(leg));
        legs.retain(|&leg| !state.outlook_of(leg).departed(leg.id));
        let timed: Vec<_> =
            legs.into_iter().filter_map(|leg| Some((leg, state.slot_time(leg)?, *state.flight(leg)))).collect();
        (!timed.is_empty()).then_some(timed)
    }

    fn swaps_everywhere(&mut self) -> Option<String> {
        let network = self.network()?;
        let swaps = network.iter().take(2).filter_map(|(leg, _, flight)| {
            let (.., other) = network.iter().skip(2).find(|(other, ..)| other.airport == leg.airport)?;
            Some(format!("swap {} {}", flight.call_sign, other.call_sign))
        });
        let swaps = Some(swaps.collect::<Vec<_>>().join("; ")).filter(|swaps| !swaps.is_empty())?;
        Some(format!("{}: carefully {swaps}", network[0].2.owner))
    }

    fn offer_across(&mut self) -> Option<String> {
        let count = self.rng.usize(2..5);
        let fleet: Vec<_> = self.network()?.into_iter().take(count).map(|(_, time, flight)| (time, flight)).collect();
        if self.rng.bool() {
            return self.offer_of(&fleet);
        }
        let later = |&(time, flight): &(Minute, Flight)| {
            format!("{} {}-{}", flight.call_sign, self.near(time, 1, 10), self.near(time, 20, 150))
        };
        Some(format!("{}: offer {}", fleet[0].1.owner, fleet.iter().map(later).collect::<Vec<_>>().join(", ")))
    }

    pub(crate) fn flex_across(&mut self) -> Option<String> {
        let fleet = self.network()?;
        let mut parts: Vec<_> =
            fleet.iter().take(self.rng.usize(2..30)).map(|(.., flight)| self.curve(flight)).collect();
        for _ in 0..self.rng.usize(..4) {
            let (from, to) = (self.rng.choice(&fleet)?.2.call_sign, self.flight()?.1);
            if to.owner == fleet[0].2.owner && to.call_sign != from {
                parts.push(format!("connect {from} {} {} {}", to.call_sign, self.rng.u8(..60), self.rng.u16(..500)));
            }
        }
        Some(format!("{}: flex-all {}", fleet[0].2.owner, parts.join(", ")))
    }

    /// A seed that is run alone prints its script, ready to be cut down to a scenario.
    #[allow(clippy::print_stdout)]
    pub(crate) fn attempt(&mut self, line: &str) -> Result<(), Refusal> {
        if std::env::var_os("SLOTBOOK_SEED").is_some() {
            println!("{line}");
        }
        self.script.attempt(line.trim())
    }
}
