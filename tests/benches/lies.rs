//! What a lie gains its teller, pooled and priced. Each airline of 20 flights or more lies in turn, while the others tell
//! the truth. The figures are the change in its true cost, in percent, against telling the truth too.
//!
//! `cargo bench --bench lies -- plain` or `-- search` runs one part. With `SLOTBOOK_DATA` the days are real ones.

use fastrand::Rng;
use slotbook_engine::{Airline, Clearing, State};
use slotbook_formats::{Cell, Table};
use slotbook_tests::*;

const LEAST_FLIGHTS: usize = 20;
/// Shapes that the search tries for each airline.
const TRIES: usize = 40;

/// One airline on one day.
struct Liar<'a> {
    day: &'a str,
    rivals: &'a Rivals,
    clearing: Clearing,
    airline: Airline,
    honest_cost: f64,
}

impl Liar<'_> {
    fn change_by(&self, lie: Lie) -> f64 {
        let state = self.rivals.round(self.clearing, Some((self.airline, lie)));
        100.0 * (self.rivals.final_cost(&state, self.airline) / self.honest_cost - 1.0)
    }

    /// From the truth, it keeps each variation that does better.
    fn best_shape(&self) -> f64 {
        let (mut rng, mut best) = (Rng::with_seed(1), (0.0, Shape::TRUE));
        for _ in 0..TRIES {
            let shape = best.1.varied(&mut rng);
            let change = self.change_by(&|flight, truth, delay| shape.told(flight, truth, delay));
            if change < best.0 {
                best = (change, shape);
            }
        }
        best.0
    }
}

fn liars<'a>(days: &'a [(&str, Rivals)], clearing: Clearing) -> Vec<Liar<'a>> {
    let of_day = |(day, rivals): &'a (&str, Rivals)| {
        let honest: State = rivals.round(clearing, None);
        let airlines = rivals.airlines().into_iter().filter(|&(_, flights)| flights >= LEAST_FLIGHTS);
        airlines.map(move |(airline, _)| Liar {
            day,
            rivals,
            clearing,
            airline,
            honest_cost: rivals.final_cost(&honest, airline),
        })
    };
    days.iter().flat_map(of_day).collect()
}

/// The liars' mean, the worst and the best of them, and who did best.
fn row(name: &str, liars: &[Liar], change: impl Fn(&Liar) -> f64 + Sync) -> [Cell; 6] {
    let changes: Vec<f64> = std::thread::scope(|scope| {
        let threads: Vec<_> = liars.iter().map(|liar| scope.spawn(|| change(liar))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let (liar, best) = liars.iter().zip(&changes).min_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    let (mean, worst) =
        (changes.iter().sum::<f64>() / changes.len() as f64, changes.iter().copied().fold(f64::MIN, f64::max));
    let [mean, worst, best] = [mean, worst, *best].map(|change| Cell::real(change, 1));
    [
        Cell::text(liar.clearing.word()),
        Cell::text(name),
        mean,
        worst,
        best,
        Cell::text(format!("{} on {}", liar.airline, liar.day)),
    ]
}

fn main() {
    let chosen = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let runs = |part: &str| chosen.as_ref().is_none_or(|chosen| chosen == part);
    let days = match std::env::var_os("SLOTBOOK_DATA") {
        Some(_) => Vec::from(["sfo", "ord"].map(|name| (name, Rivals::of_case(name)))),
        None => vec![("a made-up day", Rivals::made_up(300, 8, 1))],
    };
    for clearing in [Clearing::Priced, Clearing::Pooled] {
        let (liars, mut rows) = (liars(&days, clearing), Vec::new());
        if runs("plain") {
            rows.extend(PLAIN_LIES.map(|(name, lie)| row(name, &liars, |liar| liar.change_by(lie))));
        }
        if runs("search") {
            rows.push(row(&format!("the best of {TRIES} shapes"), &liars, |liar| liar.best_shape()));
        }
        let title = format!("The change in a liar's cost, in percent, over {} airlines", liars.len());
        show(&title, &Table::new(["rule", "lie", "mean", "worst", "best", "best_for"], rows));
    }
}
