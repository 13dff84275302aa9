//! One airport's airlines in the engine alone, of which one may lie about its costs.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use slotbook_client::trader::{Planner, automatic};
use slotbook_engine::limits::DAY;
use slotbook_engine::{
    Airline, Airport, Clearing, Flight, Minute, OperatorCommand, Order, Round, RoundSettingsChange, Scheduled, State,
};
use slotbook_formats::{CostCurve, Costs, Notation, ScheduleOptions, read_costs, read_schedule};
use slotbook_proto::wire::{self, request::Body};
use slotbook_proto::{airline_order, operator_order};

use crate::{SFO, busy_day, real_data};

/// A program in which each airline has put its own flights in their cheapest order.
pub struct Rivals {
    pub state: State,
    pub airport: Airport,
    pub costs: Costs,
}

/// What an airline says that a flight costs, given its true curve and its present delay. `None` leaves it out.
pub type Lie<'a> = &'a (dyn Fn(&Flight, &CostCurve, f64) -> Option<CostCurve> + Sync);

fn decide(state: &mut State, order: Order) {
    *state = order.decide(state, state.now).unwrap().state;
}

impl Rivals {
    /// One of the trading cases among the real schedules.
    pub fn of_case(name: &str) -> Rivals {
        let folder = real_data().join("cases").join(name);
        let facts: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("case.json")).unwrap()).unwrap();
        let [start, end] = ["start", "end"].map(|key| facts[key].as_str().unwrap().parse().unwrap());
        let rates = facts["rates"].as_array().unwrap().iter().map(|rate| rate.as_u64().unwrap() as u32).collect();
        let rows =
            read_schedule(&folder.join("schedule.csv"), None, &ScheduleOptions::default(), &|_, _| ()).unwrap().value;
        let costs = read_costs(&folder.join("costs.csv"), &Notation::default()).unwrap().value;
        Rivals::new(rows.iter().map(|row| row.flight).collect(), (start, end), rates, costs)
    }

    /// Delay costs more with each minute, and one missed connection adds a step.
    pub fn made_up(flights: usize, airlines: usize, seed: u64) -> Rivals {
        let (day, mut rng) = (busy_day(*SFO, flights, airlines, 1), Rng::with_seed(seed));
        let mut curve = || {
            let (size, missed, step) = (0.3 + 2.0 * rng.f64(), f64::from(rng.u32(20..120)), 6_000.0 * rng.f64());
            let cost = |delay: f64| {
                (delay, size * (20.0 * delay + 0.2 * delay * delay + if delay > missed { step } else { 0.0 }))
            };
            CostCurve::new([0.0, 15.5, 60.5, 120.5, 300.5, missed, missed + 1.0].map(cost).into()).unwrap()
        };
        let costs = day.iter().map(|flight| (flight.name(), curve())).collect();
        Rivals::new(day.clone(), (day[0].arrival, day[flights - 1].arrival), vec![45], costs)
    }

    fn new(flights: Vec<Scheduled>, (start, end): (Minute, Minute), rates: Vec<u32>, costs: Costs) -> Rivals {
        let (airport, mut state) = (flights[0].destination, State::default());
        state.now = start - DAY;
        let issue = wire::Issue {
            airport: airport.to_string(),
            start: start.get(),
            end: end.get(),
            rates,
            ..Default::default()
        };
        decide(&mut state, slotbook_engine::Command::Operator(OperatorCommand::Load(flights)).into());
        decide(&mut state, operator_order(&Body::Issue(issue)).unwrap().unwrap());
        let mut rivals = Rivals { state: state.clone(), airport, costs };
        rivals.airlines().into_keys().for_each(|airline| rivals.reorder(&mut state, airline));
        rivals.state = state;
        rivals
    }

    /// With how many flights each has.
    pub fn airlines(&self) -> BTreeMap<Airline, usize> {
        let mut airlines = BTreeMap::new();
        self.flights(&self.state).for_each(|(flight, _)| *airlines.entry(flight.owner).or_default() += 1);
        airlines
    }

    /// Those with a slot, and their delays.
    fn flights<'a>(&self, state: &'a State) -> impl Iterator<Item = (&'a Flight, f64)> + use<'a> {
        let board = state.board(self.airport).unwrap();
        board
            .slots()
            .iter()
            .filter_map(|slot| board.carried(slot).map(|flight| (flight, f64::from(slot.time - flight.arrival))))
    }

    fn reorder(&self, state: &mut State, airline: Airline) {
        if let Some((actions, _)) = Planner::new(state, airline, &self.costs).substitution(&[self.airport]) {
            decide(state, airline_order(airline, &automatic(&actions)).unwrap().unwrap());
        }
    }

    /// What its flights truly cost an airline.
    pub fn cost(&self, state: &State, airline: Airline) -> f64 {
        let own = self.flights(state).filter(|(flight, _)| flight.owner == airline);
        own.map(|(flight, delay)| self.costs.curve(flight).unwrap().at(delay)).sum()
    }

    /// The state after one round in which all but the liar send their true costs.
    pub fn round(&self, clearing: Clearing, liar: Option<(Airline, Lie)>) -> State {
        let (mut state, mut settings) = (self.state.clone(), RoundSettingsChange::default());
        settings.clearing = Some(clearing);
        decide(&mut state, Order::Configure(self.airport, Default::default(), settings));
        let told = |(flight, delay): (&Flight, f64)| {
            let truth = self.costs.curve(flight).unwrap();
            let lie = liar.filter(|(airline, _)| *airline == flight.owner);
            Some((flight.name(), lie.map_or_else(|| Some(truth.clone()), |(_, lie)| lie(flight, truth, delay))?))
        };
        let told: Costs = self.flights(&self.state).filter_map(told).collect();
        for airline in self.airlines().into_keys() {
            if let Some(flex) = Planner::new(&state, airline, &told).flex(&[self.airport]) {
                decide(&mut state, airline_order(airline, &Body::Flex(flex)).unwrap().unwrap());
            }
        }
        let round = Round::plan(&state, &BTreeSet::from([self.airport])).unwrap();
        decide(&mut state, Order::Clear(round));
        state
    }

    /// The same, once the airline has put its flights in their truly cheapest order again, as any liar would.
    pub fn final_cost(&self, state: &State, airline: Airline) -> f64 {
        let mut state = state.clone();
        self.reorder(&mut state, airline);
        self.cost(&state, airline)
    }
}
