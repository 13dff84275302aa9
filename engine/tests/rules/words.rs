//! From a line of a script to a command.

use std::str::FromStr;

use slotbook_engine::{
    Action, Airline, AirlineCommand, Airport, Ask, Centre, Clearing, Command, Connection, Coverage, Curve, Ending,
    Exemptions, FlexTerms, Guardrails, Issue, LegRequest, Minute, Movement, OfferId, OfferRequest, OperatorCommand,
    Order, PreferenceChange, Refusal, Remarks, Replacing, Reporter, Revision, RoundSettingsChange, Scheduled, Scope,
    SettingsChange, SlotName, StopTerms, Window, Withdrawal,
};

/// What a line leaves unsaid.
#[derive(Clone)]
pub(crate) struct Words {
    pub midnight: Minute,
    pub airport: Airport,
    /// In the order in which they were posted.
    pub offers: Vec<OfferId>,
}

#[derive(Clone, Copy)]
struct Line<'a>(&'a str);

impl<'a> Line<'a> {
    fn word(self, at: usize) -> &'a str {
        self.0.split_whitespace().nth(at).unwrap_or_else(|| panic!("`{}` is too short", self.0))
    }

    fn rest(self) -> &'a str {
        self.0.trim().split_once(' ').map_or("", |(_, rest)| rest)
    }

    fn after(self, key: &str) -> Option<&'a str> {
        self.0.split_whitespace().skip_while(|&word| word != key).nth(1)
    }

    fn value<T: FromStr>(self, key: &str) -> Option<T> {
        self.after(key).map(parse)
    }

    fn values<T: FromStr>(self, key: &str) -> Vec<T> {
        self.after(key).map_or(Vec::new(), |list| list.split(',').map(parse).collect())
    }

    fn switch(self, key: &str) -> Option<bool> {
        self.after(key).map(|word| word == "on")
    }

    fn settings(self) -> SettingsChange {
        SettingsChange {
            trading: self.switch("trading"),
            adaptive: self.switch("adaptive"),
            compress_every: self.value("compress-every"),
            clear_every: self.value("clear-every"),
            notice: self.value("notice"),
            grace: self.value("grace"),
            hold_lapse: self.value("hold-lapse"),
            popup_limit: self.value("popup-limit"),
        }
    }

    fn has(self, key: &str) -> bool {
        self.0.split_whitespace().any(|word| word == key)
    }

    fn is_for_the_desk(self) -> bool {
        ["within", "centre", "only", "everywhere", "add", "number"].iter().any(|key| self.has(key))
    }

    /// `within 500`, or `centre JFK,PHL` for a centre with those airports; and `only LAX`, which a stop calls `from`.
    fn scope(self) -> Scope {
        let mut scope = Scope::of_origins(self.values(if self.word(0) == "stop" { "from" } else { "only" }));
        scope.distance = self.value("within");
        scope.centre_airports = self.values("centre");
        scope.centres.extend(self.has("centre").then(|| parse::<Centre>("ZNY")));
        scope
    }

    fn exemptions(self) -> Exemptions {
        let (flights, origins) = (self.values("exempt"), self.values("exempt-origin"));
        Exemptions { flights, origins, block: self.value("exempt-block") }
    }
}

pub(crate) fn parse<T: FromStr>(text: &str) -> T {
    text.parse().unwrap_or_else(|_| panic!("cannot read `{text}`"))
}

impl Words {
    pub(crate) fn on(date: &str) -> Words {
        Words { midnight: parse(&format!("{date}T00:00Z")), airport: parse("SFO"), offers: Vec::new() }
    }

    pub(crate) fn time(&self, text: &str) -> Minute {
        let (hour, minute) = text.split_once(':').unwrap_or_else(|| panic!("`{text}` is no time"));
        self.midnight + 60 * parse::<i32>(hour) + parse::<i32>(minute)
    }

    pub(crate) fn clock(&self, time: Minute) -> String {
        let minutes = time - self.midnight;
        format!("{}:{:02}", minutes.div_euclid(60), minutes.rem_euclid(60))
    }

    fn window(&self, text: &str) -> Window {
        let (from, to) = text.split_once('-').unwrap_or((text, text));
        Window { from: self.time(from), to: self.time(to) }
    }

    pub(crate) fn order(&self, text: &str) -> Result<Order, Refusal> {
        let (reporter, line) = match Line(text).word(0).strip_suffix(':') {
            Some(airline) => (Reporter::Airline(parse(airline)), Line(Line(text).rest())),
            None => (Reporter::Operator, Line(text)),
        };
        let time = || line.0.split_whitespace().nth(2).map(|text| self.time(text));
        let report = |movement| Order::Report(reporter, parse(line.word(1)), movement);
        Ok(match line.word(0) {
            "departed" => report(Movement::Departed(time())),
            "landed" => report(Movement::Landed(time())),
            "not-departed" => report(Movement::NotDeparted),
            "not-landed" => report(Movement::NotLanded),
            "cancel" if reporter == Reporter::Operator => Order::Cancel(parse(line.word(1))),
            "withdraw" if reporter == Reporter::Operator => Order::WithdrawAll(parse(line.word(1))),
            "shift" => Order::Shift(self.airport, parse(line.word(1))),
            "lift" if !line.rest().is_empty() => {
                Order::End(self.airport, Ending::Stop(parse(line.word(1))), "over".into())
            }
            "issue" | "revise" | "stop" if line.is_for_the_desk() => self.with_coverage(line)?,
            "pass" => Order::PassTime,
            "retry" => Order::Retry(parse(line.word(1))),
            "rounds" => {
                let mut change = RoundSettingsChange::default();
                change.clearing = Some(if line.word(1) == "priced" { Clearing::Priced } else { Clearing::Pooled });
                change.keep_gain = line.value("keep");
                Order::Configure(self.airport, SettingsChange::default(), change)
            }
            "reload" => Order::Reload(line.rest().split(',').map(|row| self.row(Line(row))).collect()),
            "rotations" => {
                let row = |row| (self.row(Line(row)), Line(row).value("tail"));
                Order::Rotations(line.rest().split(',').map(row).collect(), line.value("turn"))
            }
            _ => match reporter {
                Reporter::Airline(airline) => self.of_airline(airline, line)?,
                _ => self.command(text)?.into(),
            },
        })
    }

    fn with_coverage(&self, line: Line) -> Result<Order, Refusal> {
        let mut coverage = Coverage::default();
        coverage.scope = Some(line.scope());
        Ok(match self.for_operator(line)? {
            OperatorCommand::Issue(airport, issue) => Order::Issue(airport, issue, Default::default(), coverage),
            OperatorCommand::Revise(airport, revision) => Order::Revise(airport, revision, coverage),
            _ => {
                let mut terms = StopTerms::default();
                terms.until = self.time(line.word(1));
                terms.coverage = coverage;
                terms.replacing = match line.value("number") {
                    Some(number) => Replacing::Number(number),
                    None if line.has("add") => Replacing::Nothing,
                    None => Replacing::SameOrAll,
                };
                Order::Stop(self.airport, terms)
            }
        })
    }

    fn of_airline(&self, airline: Airline, line: Line) -> Result<Order, Refusal> {
        Ok(match line.word(0) {
            "follows" if line.word(2) == "none" => Order::Untie(airline, parse(line.word(1))),
            "follows" => Order::Tie {
                airline,
                flight: parse(line.word(1)),
                inbound: parse(line.word(2)),
                minutes: line.value("turn"),
            },
            "carefully" => Order::UpdateKeepingTurns(airline, self.actions(Line(line.rest()))),
            "automatically" => Order::AutomaticUpdate(airline, self.actions(Line(line.rest()))),
            "resume" => Order::Resume(airline, line.rest().split_whitespace().map(parse).collect()),
            "flex-all" => {
                let mut terms = FlexTerms::default();
                for part in line.rest().split(',').map(Line) {
                    match part.word(0) {
                        "connect" => {
                            let [from, to] = [1, 2].map(|at| parse(part.word(at)));
                            terms.connections.push(Connection::new(from, to, parse(part.word(3)), parse(part.word(4))));
                        }
                        "guarded" => {
                            let (freeze, least_gain) = (part.value("freeze"), part.value("least"));
                            terms.guardrails = Some(Guardrails::new(freeze.unwrap_or(0), least_gain.unwrap_or(0.0)));
                        }
                        "deadline" => terms.deadlines.push((parse(part.word(1)), self.time(part.word(2)))),
                        flight => terms.curves.push((parse(flight), self.curve(part.rest())?)),
                    }
                }
                Order::Flex(airline, terms)
            }
            _ => Command::Airline(airline, self.for_airline(line)?).into(),
        })
    }

    pub(crate) fn command(&self, text: &str) -> Result<Command, Refusal> {
        let line = Line(text);
        match line.word(0).strip_suffix(':') {
            Some(airline) => Ok(Command::Airline(parse(airline), self.for_airline(Line(line.rest()))?)),
            None => self.for_operator(line).map(Command::Operator),
        }
    }

    fn for_operator(&self, line: Line) -> Result<OperatorCommand, Refusal> {
        let airport = self.airport;
        let remarks = Remarks { comment: line.value("comment").unwrap_or_default(), ..Remarks::default() };
        let time = |key| line.after(key).map(|text| self.time(text));
        let rates = line.after("rate").map(str::parse).transpose()?;
        Ok(match line.word(0) {
            "schedule" => OperatorCommand::Load(line.rest().split(',').map(|row| self.row(Line(row))).collect()),
            "airline" => OperatorCommand::SetAirline(parse(line.word(1)), line.values("operates")),
            "issue" => {
                let Window { from: start, to: end } = self.window(line.word(1));
                let (rates, reserve) = (rates.unwrap(), line.value("reserve").unwrap_or(0));
                let (settings, exemptions) = (line.settings(), line.exemptions());
                OperatorCommand::Issue(airport, Issue { start, end, rates, reserve, settings, exemptions, remarks })
            }
            "revise" => {
                let (end, from, exemptions) = (time("end"), time("from"), line.exemptions());
                OperatorCommand::Revise(airport, Revision { end, rates, from, exemptions, remarks })
            }
            "set" => OperatorCommand::Configure(airport, line.settings()),
            "exempt" => OperatorCommand::Exempt(parse(line.word(1)), true),
            "unexempt" => OperatorCommand::Exempt(parse(line.word(1)), false),
            "stop" => {
                OperatorCommand::Stop { airport, until: self.time(line.word(1)), origins: line.values("from"), remarks }
            }
            "lift" => OperatorCommand::Lift(airport),
            "purge" => OperatorCommand::Purge(airport),
            "compress" => OperatorCommand::Compress(airport),
            "clock" => OperatorCommand::SetClock(self.time(line.word(1))),
            word => panic!("no such command: {word}"),
        })
    }

    fn row(&self, row: Line) -> Scheduled {
        let (name, arrival) = (row.word(0), self.time(row.word(1)));
        let letters = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Scheduled {
            call_sign: parse(name),
            carrier: if letters == "N" { Airline::GENERAL } else { parse(letters) },
            origin: row.value("from").unwrap_or(parse("PHL")),
            destination: row.value("to").unwrap_or(self.airport),
            departure: arrival - row.value::<i32>("block").unwrap_or(60),
            arrival,
            cancelled: row.0.ends_with("cancelled"),
        }
    }

    fn for_airline(&self, line: Line) -> Result<AirlineCommand, Refusal> {
        let parts = || line.rest().split(',').filter(|part| !part.is_empty()).map(Line);
        let offer = |legs| {
            let (until, group) = (line.after("until").map(|text| self.time(text)), line.value("group"));
            AirlineCommand::Offer(OfferRequest { legs, until, group: group.unwrap_or_default() })
        };
        Ok(match line.word(0) {
            "set" => {
                let [pinned, bridging, adaptive] = ["pinned", "bridging", "adaptive"].map(|key| line.switch(key));
                let flight = Some(line.word(1)).filter(|&word| word != "all").map(parse);
                AirlineCommand::Prefer(flight, PreferenceChange { pinned, bridging, adaptive })
            }
            "scs" => {
                let legs = [format!("{} cancel", line.word(2)), format!("{} {}", line.word(4), line.word(5))];
                offer(legs.iter().map(|leg| self.leg(Line(leg))).collect())
            }
            "offer" => offer(parts().map(|leg| self.leg(leg)).collect()),
            "flex" => {
                let curves = parts().map(|part| Ok((parse(part.word(0)), self.curve(part.rest())?)));
                AirlineCommand::Flex(self.airport, curves.collect::<Result<_, Refusal>>()?)
            }
            "withdraw" => AirlineCommand::Withdraw(match line.word(1) {
                "all" => Withdrawal::Standing(self.airport, String::new()),
                number => Withdrawal::One(self.offers[parse::<usize>(number) - 1]),
            }),
            _ => AirlineCommand::Update(self.actions(line)),
        })
    }

    /// `A1 cancel`, or `A1 12:00-12:30`, and then perhaps `if-at 12:40`.
    fn leg(&self, leg: Line) -> LegRequest {
        let ask = if leg.word(1) == "cancel" { Ask::Cancel } else { Ask::Land(self.window(leg.word(1))) };
        LegRequest {
            flight: parse(leg.word(0)),
            ask,
            if_at: leg.after("if-at").map(|text| self.time(text)),
            if_cancelled: false,
        }
    }

    /// `12:00=0 13:00=60`.
    fn curve(&self, corners: &str) -> Result<Curve, Refusal> {
        let corners = corners.split_whitespace().map(|corner| corner.split_once('=').unwrap());
        Curve::new(corners.map(|(time, points)| (self.time(time), parse(points))).collect())
    }

    fn actions(&self, line: Line) -> Vec<Action> {
        line.0.split(';').map(|action| self.action(Line(action))).collect()
    }

    fn action(&self, line: Line) -> Action {
        let flight = parse(line.word(1));
        match line.word(0) {
            "cancel" => Action::Cancel(flight),
            "hold" => Action::Hold(flight),
            "release" => Action::Release(flight),
            "reinstate" => Action::Reinstate(flight),
            "earliest" => Action::Earliest(flight, self.time(line.word(2))),
            "swap" => Action::Swap(flight, parse(line.word(2))),
            "move" => Action::Move(
                flight,
                SlotName { airport: self.airport, stamp: self.time(line.word(2)).stamp(), rank: 0 },
            ),
            word => panic!("no such action: {word}"),
        }
    }
}
