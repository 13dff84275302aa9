//! Reported departures and landings. They are facts, so a flight that has one never moves or sinks.

use super::{earliest, journey, waiting};
use crate::draft::Draft;
use crate::limits::{DAY, EARLY_DEPARTURE, SHORTEST_FLIGHT};
use crate::rules::authority::popup;
use crate::{
    Airport, FlightId, FlightName, Journey, Milestone, Minute, Movement, Outlook, Refusal, Reporter, Stage, refusal,
    require,
};

pub(crate) fn report(
    draft: &mut Draft,
    reporter: Reporter,
    name: FlightName,
    movement: Movement,
) -> Result<(), Refusal> {
    let (airport, id) = match reporter {
        Reporter::Operator => draft.state.find(name)?,
        Reporter::Airline(airline) => draft.state.find_own(airline, name)?,
    };
    let flight = draft.board(airport)?.flight(id);
    require!(flight.active(), NotNow, "{} is cancelled; its airline must reinstate it first", flight.call_sign);
    let mut report = Report { draft, reporter, airport, id };
    let now = report.draft.now();
    match movement {
        Movement::Departed(time) => report.departed(time.unwrap_or(now))?,
        Movement::Landed(time) => report.landed(time.unwrap_or(now))?,
        Movement::NotDeparted => report.not_departed()?,
        Movement::NotLanded => report.not_landed()?,
    }
    if draft.board(airport)?.slot_of(id).is_none() {
        popup::place(draft, airport)?;
        waiting::follow_stop(draft, airport)?;
    }
    Ok(())
}

struct Report<'a> {
    draft: &'a mut Draft,
    reporter: Reporter,
    airport: Airport,
    id: FlightId,
}

impl Report<'_> {
    fn outlook(&self) -> Result<Outlook<'_>, Refusal> {
        self.draft.outlook(self.airport)
    }

    fn record(&mut self, journey: Journey, milestone: Milestone) -> Result<(), Refusal> {
        journey::record(self.draft, self.airport, self.id, journey, Some(milestone))
    }

    fn departed(&mut self, left: Minute) -> Result<(), Refusal> {
        let outlook = self.outlook()?;
        journey::require_not_landed(outlook, self.id)?;
        let (block, so_far) = (outlook.board.flight(self.id).block(), journey::so_far(outlook, self.id));
        if so_far.stage == Stage::Departed && so_far.left == left && !so_far.left_is_presumed {
            return Ok(());
        }
        if self.reporter != Reporter::Operator {
            outlook.require_not_reported_gone(self.id)?;
        }
        self.vet_departure(left)?;
        // A landing that its airline reported from the air still stands.
        let reported = Some(so_far.lands).filter(|&lands| lands > so_far.left + block);
        let lands = (left + block).max(reported.unwrap_or(Minute::EPOCH));
        self.record(
            Journey { stage: Stage::Departed, left, left_is_presumed: false, lands, ..so_far },
            Milestone::Departed,
        )
    }

    fn landed(&mut self, lands: Minute) -> Result<(), Refusal> {
        let outlook = self.outlook()?;
        journey::require_not_landed(outlook, self.id)?;
        let (flight, so_far) = (*outlook.board.flight(self.id), journey::so_far(outlook, self.id));
        let call_sign = flight.call_sign;
        require!(lands <= outlook.now, NotNow, "{call_sign} cannot have landed at {lands}: it is {}", outlook.now);
        let mut left = so_far.left;
        if so_far.stage == Stage::Departed {
            require!(left < lands, Invalid, "{call_sign} cannot have landed at {lands}: it left at {left}");
        } else if !outlook.departed(self.id) || lands <= left {
            // Otherwise a landing would be a way to report a departure that is not allowed.
            left = lands - flight.block();
            self.vet_departure(left)?;
        }
        let (flown, block) = (lands - left, flight.block());
        if flown * SHORTEST_FLIGHT < block {
            self.object(format!(
                "a landing of {call_sign} at {} is after only {flown} of its {block} minutes",
                lands.clock()
            ))?;
        }
        let left_is_presumed = so_far.left_is_presumed || so_far.stage == Stage::Inferred;
        self.record(Journey { stage: Stage::Landed, left, left_is_presumed, lands, ..so_far }, Milestone::Landed)
    }

    fn not_departed(&mut self) -> Result<(), Refusal> {
        self.require_to_take_back(Stage::Departed)?;
        journey::erase(self.draft, self.airport, self.id, Some(Milestone::DepartureTakenBack))?;
        earliest::back_at_gate(self.draft, self.airport, self.id)
    }

    fn not_landed(&mut self) -> Result<(), Refusal> {
        let so_far = self.require_to_take_back(Stage::Landed)?;
        let lands = so_far.left + self.outlook()?.board.flight(self.id).block();
        self.record(Journey { stage: Stage::Departed, lands, ..so_far }, Milestone::LandingTakenBack)
    }

    fn require_to_take_back(&self, stage: Stage) -> Result<Journey, Refusal> {
        require!(
            self.reporter == Reporter::Operator,
            NotYours,
            "only the operator takes back a departure or a landing"
        );
        let outlook = self.outlook()?;
        let (call_sign, so_far) = (outlook.board.flight(self.id).call_sign, journey::so_far(outlook, self.id));
        match (so_far.stage, stage) {
            (reached, wanted) if reached == wanted => Ok(so_far),
            (Stage::Landed, _) => Err(refusal!(NotNow, "{call_sign} is reported landed; take that back first")),
            (_, Stage::Landed) => Err(refusal!(NotNow, "no landing of {call_sign} has been reported")),
            _ => Err(refusal!(NotNow, "no departure of {call_sign} has been reported")),
        }
    }

    fn vet_departure(&mut self, left: Minute) -> Result<(), Refusal> {
        let outlook = self.outlook()?;
        let flight = outlook.board.flight(self.id);
        let call_sign = flight.call_sign;
        require!(
            (flight.departure - DAY..=outlook.now + DAY).contains(&left),
            Limit,
            "{call_sign} cannot have left at {left}: that is over a day before its schedule, or after now"
        );
        let Some(objection) = objection(outlook, self.id, left) else { return Ok(()) };
        self.object(format!("a departure of {call_sign} at {} is {objection}", left.clock()))
    }

    /// What is against the rules is refused to an airline. The operator may record it, and is told what is odd.
    fn object(&mut self, objection: String) -> Result<(), Refusal> {
        require!(self.reporter == Reporter::Operator, NotNow, "{objection}; only the operator can record it");
        self.draft.notes.add(objection);
        Ok(())
    }
}

fn objection(outlook: Outlook, id: FlightId, left: Minute) -> Option<String> {
    // A departure overrides a turn, so a wait for its aircraft does not count.
    let without_turn = outlook.lands_given_an_aircraft(id) - outlook.board.flight(id).block();
    let expected = outlook.expected_departure(id).min(without_turn);
    if left > outlook.now {
        return Some(format!("in the future, since it is {}", outlook.now));
    }
    if outlook.board.was_stopped(outlook.board.flight(id).origin, left) {
        return Some("inside a ground stop".to_owned());
    }
    // A correction is not early for being before the time that it corrects.
    let early = expected - left > EARLY_DEPARTURE && !outlook.board.reported_gone(id);
    early.then(|| format!("over {EARLY_DEPARTURE} minutes before it was expected, at {expected}"))
}
