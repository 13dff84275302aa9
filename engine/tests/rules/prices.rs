//! Priced rounds, the pooled scale, quotes for a delay, and dropping trifles.

use fastrand::Rng;
use slotbook_engine::{Basis, Minute, Prices, Round, quote_for_delay};

use crate::script::{Script, play};
use crate::seeds::each_seed;
use crate::standing::{TRADED, rivals};
use crate::words::parse;

const AIRLINES: [&str; 4] = ["A", "B", "C", "D"];
const FLIGHTS: usize = 80;

/// A flight a minute from noon, for a slot every two. Each costs so much a minute.
struct Crowd {
    script: Script,
    slopes: Vec<u32>,
}

fn name(number: usize) -> String {
    format!("{}{number}", AIRLINES[number % AIRLINES.len()])
}

fn time(minutes: usize) -> String {
    format!("12:{minutes}")
}

impl Crowd {
    fn new(rng: &mut Rng) -> Crowd {
        let rows = Vec::from_iter((0..FLIGHTS).map(|number| format!("{} {}", name(number), time(number)))).join(", ");
        let script = play(&format!("schedule {rows} \n issue 12:00-13:59 rate 30"));
        Crowd { script, slopes: (0..FLIGHTS).map(|_| rng.u32(10..40)).collect() }
    }

    fn truth(&self, number: usize) -> String {
        format!("{}=0 {}={}", time(number), time(number + 1), self.slopes[number])
    }

    /// A's curves are as `told` gives them, and it leaves out those that are empty.
    fn cleared(&self, rounds: &str, told: impl Fn(usize) -> String) -> Script {
        let mut script = self.script.then(rounds);
        for (first, airline) in AIRLINES.into_iter().enumerate() {
            let curve = |number| (name(number), if first == 0 { told(number) } else { self.truth(number) });
            let curves = (first..FLIGHTS).step_by(AIRLINES.len()).map(curve).filter(|(_, curve)| !curve.is_empty());
            let curves = Vec::from_iter(curves.map(|(name, curve)| format!("{name} {curve}")));
            script = script.then(&format!("{airline}: flex {}", curves.join(", ")));
        }
        script.then("clear")
    }

    /// How far a figure of landing time has risen, over one airline's flights.
    fn rise(&self, after: &Script, airline: usize, figure: impl Fn(usize, Minute) -> f64) -> f64 {
        let at = |script: &Script, number| figure(number, script.board().landing(script.id(&name(number))));
        (airline..FLIGHTS).step_by(AIRLINES.len()).map(|number| at(after, number) - at(&self.script, number)).sum()
    }

    fn cost(&self, after: &Script, airline: usize) -> f64 {
        self.rise(after, airline, |number, time| f64::from(self.slopes[number]) * f64::from(time.get()))
    }

    fn moves(&self, after: &Script) -> usize {
        (self.script.board().slots().iter().zip(after.board().slots()))
            .filter(|(old, new)| old.flight() != new.flight())
            .count()
    }
}

/// For half an hour after schedule.
fn dip(number: usize) -> String {
    [(0, 0), (1, -1), (30, -1), (31, 0), (32, 0)]
        .map(|(after, points)| format!("{}={points}", time(number + after)))
        .join(" ")
}

#[test]
fn a_priced_round_finds_the_trade_publishes_its_prices_and_then_rests() {
    let posted = rivals().then("rounds priced \n A: flex A1 12:00=0 13:00=60, A2 12:00=0 13:00=300");
    assert!(posted.board().prices().is_none());
    let cleared = posted.then("B: flex B1 12:00=0 13:00=300, B2 12:00=0 13:00=60 \n clear").then(TRADED);
    assert!(cleared.exchange.state.seen_by(None).board(cleared.words.airport).unwrap().prices().is_some());
    let settled = cleared.then("clear");
    assert_eq!(settled.then("clock 9:00 \n clear").exchange.state.sequence, settled.exchange.state.sequence + 1);

    let afresh = cleared.then("purge \n issue 12:00-13:59 rate 6");
    assert!(afresh.board().prices().is_none() && afresh.board().round_settings() == Default::default());
}

#[test]
fn whatever_it_says_an_airline_pays_for_what_it_gains_at_the_published_prices() {
    each_seed(4, |mut rng| {
        let crowd = Crowd::new(&mut rng);
        let steep_or_left_out = |number| if number % 8 == 0 { String::new() } else { crowd.truth(number) + "000000" };
        let honest = crowd.cleared("rounds priced", |number| crowd.truth(number));
        assert!((0..AIRLINES.len()).all(|airline| crowd.cost(&honest, airline) < 0.0));
        for after in [crowd.cleared("rounds priced", dip), crowd.cleared("rounds priced", steep_or_left_out)] {
            let prices = after.board().prices().unwrap();
            assert!(prices.quarters.is_sorted_by(|a, b| a >= b));
            // A quarter hour for rounding, and as much again for its share of what others leave.
            assert!(crowd.rise(&after, 0, |_, time| prices.at(time)) <= 2.0 * f64::from(Prices::STEP));
            assert!(crowd.cost(&after, 0) > crowd.cost(&honest, 0));
        }
    });
}

#[test]
fn pooled_a_dip_does_not_take_the_other_airlines_gains() {
    let crowd = Crowd::new(&mut Rng::with_seed(1));
    let (honest, lied) =
        (crowd.cleared("rounds pooled", |number| crowd.truth(number)), crowd.cleared("rounds pooled", dip));
    let others = |after| (1..AIRLINES.len()).map(|airline| crowd.cost(after, airline)).sum::<f64>();
    assert!(others(&lied) < 0.5 * others(&honest), "{} against {}", others(&lied), others(&honest));
}

#[test]
fn dropping_trifles_keeps_most_of_the_gain_with_far_fewer_moves() {
    let crowd = Crowd::new(&mut Rng::with_seed(1));
    for rule in ["pooled", "priced"] {
        let [all, few] =
            [100, 95].map(|keep| crowd.cleared(&format!("rounds {rule} keep {keep}"), |number| crowd.truth(number)));
        let gain = |after| -(0..AIRLINES.len()).map(|airline| crowd.cost(after, airline)).sum::<f64>();
        assert!(gain(&few) >= 0.94 * gain(&all) && 4 * crowd.moves(&few) <= 3 * crowd.moves(&all), "{rule}");
        few.then(&format!(
            "expect notes: {} flights move; without dropping trifles, {} would",
            crowd.moves(&few),
            crowd.moves(&all)
        ));
    }
    crowd.script.then("rounds priced keep 49 => Invalid 50 to 100");
}

#[test]
fn a_round_has_one_rule() {
    let both = rivals().then("airport ORD \n schedule A9 12:00 \n issue 12:00-13:59 rate 6 \n rounds priced");
    both.then("clear ORD SFO => NotNow pooled at SFO, and priced at ORD");
    let joined = both.then("A: flex-all A1 12:00=0 13:00=1, A9 12:00=0 13:00=1");
    let mut due = [parse("ORD"), parse("SFO")].into();
    assert_eq!(Round::take_due(&joined.exchange.state, &mut due), Some([parse("ORD")].into()));
    assert_eq!(Round::take_due(&joined.exchange.state, &mut due), Some([parse("SFO")].into()));
}

#[test]
fn a_quote_says_what_a_delay_would_get_by_an_offer_now_and_at_the_last_prices() {
    let day = play("schedule A1 12:00, B1 12:00, A2 12:10 \n issue 12:00-13:59 rate 6");
    let quote =
        |script: &Script, flight, minutes| quote_for_delay(&script.exchange.state, parse("A"), parse(flight), minutes);
    let lines = quote(&day, "A1", 20).unwrap();
    assert_eq!((lines.len(), lines[0].to, lines[0].basis), (1, day.words.time("12:10"), Basis::Bridges(1)));
    assert!(quote(&day, "A1", 19).unwrap().is_empty() && quote(&day, "B1", 20).is_err());

    let crowd = Crowd::new(&mut Rng::with_seed(1));
    let after = crowd.cleared("rounds priced", |number| crowd.truth(number));
    let (prices, given) = (after.board().prices().unwrap(), after.board().landing(after.id("A20")));
    let budget = prices.at(given) - prices.at(given + 40);
    let mut lines = quote(&after, "A20", 40).unwrap();
    lines.retain(|line| line.basis == Basis::Prices);
    assert!(!lines.is_empty());
    for since in ["A: set all pinned on", "clock 9:00 \n revise rate 20"] {
        assert!(quote(&after.then(since), "A20", 40).unwrap().iter().all(|line| line.basis != Basis::Prices));
    }
    for line in lines {
        let could_go_sooner = line.to - 2 >= after.exchange.state.flight(line.flight).earliest;
        assert!(prices.at(line.to) - prices.at(line.from) <= budget);
        assert!(!could_go_sooner || prices.at(line.to - 2) - prices.at(line.from) > budget);
    }
}

#[test]
fn no_flight_moves_where_every_order_comes_to_the_same() {
    each_seed(10, |mut rng| {
        let rows = Vec::from_iter(
            (0..10).map(|number| format!("{} {}", name(number % 2 + 4 * number), time(rng.usize(..50)))),
        );
        let mut script = play(&format!("schedule {} \n issue 12:00-12:59 rate 4 \n rounds priced", rows.join(", ")));
        for (first, airline) in [(0, "A"), (1, "B")] {
            let curves =
                (first..10).step_by(2).map(|number| format!("{} 12:00=0 15:00=100.1", name(first + 4 * number)));
            script = script.then(&format!("{airline}: flex {}", Vec::from_iter(curves).join(", ")));
        }
        script.then("clear \n expect events: 0 \n expect notes: no flight moves, and the round has set its prices");
    });
}
