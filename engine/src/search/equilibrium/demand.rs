//! Where the flights would go at given prices and weights, and what their airlines would spend.

use super::airport::Stretches;
use crate::Minute;
use crate::search::field::Field;
use crate::search::links::Tie;

/// A flight's choices. Each list is by stretch, from `first` on.
struct Row {
    account: Option<usize>,
    airport: usize,
    /// The stretch in which it starts, and the first that it can have.
    home: usize,
    first: usize,
    /// Above the least of them, in minutes' worth at a weight of 1.
    points: Vec<f64>,
    /// Its weighted points and the price.
    own: Vec<f64>,
    /// The least that its aircraft's earlier flights would then come to, and its later ones. Empty if it has none.
    earlier: Vec<f64>,
    later: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Spending {
    pub spent: f64,
    /// How much more that would be for a weight that is larger by a factor of e.
    pub response: f64,
}

pub(super) struct Demand {
    /// By mover.
    rows: Vec<Row>,
    /// Each aircraft's in order, with gaps that the stretches in which its flights start can meet.
    ties: Vec<Tie>,
}

impl Demand {
    /// `minute` is a minute's worth of price on the common scale.
    pub(super) fn new(field: &Field, airports: &[Stretches], minute: f64) -> Demand {
        let mut rows = Vec::with_capacity(field.movers.len());
        for (airport, board) in field.boards.iter().enumerate() {
            rows.extend(board.clone().map(|mover| Row::new(field, mover, airport, &airports[airport], minute)));
        }
        let home = |mover: usize| airports[rows[mover].airport].times[rows[mover].home];
        let attainable = |tie: Tie| Tie { gap: tie.gap.min(home(tie.second) - home(tie.first)), ..tie };
        let ties = field.links.ties_in_order().into_iter().map(attainable).collect();
        Demand { rows, ties }
    }

    /// Adds each flight to its airport's demand, and returns what each account spends.
    pub(super) fn spread(&mut self, airports: &mut [Stretches], weights: &[f64], spread: f64) -> Vec<Spending> {
        for row in &mut self.rows {
            let (weight, prices) =
                (row.account.map_or(0.0, |account| weights[account]), &airports[row.airport].signals);
            row.own.clear();
            row.own.extend(row.points.iter().zip(&prices[row.first..]).map(|(points, price)| weight * points + price));
        }
        self.follow_aircraft(airports);
        let (mut accounts, mut shares) = (vec![Spending::default(); weights.len()], Vec::new());
        for row in &self.rows {
            row.shares(&mut shares, spread);
            let Spending { spent, response } = row.add_to(&mut airports[row.airport], &shares, spread);
            if let Some(account) = row.account {
                accounts[account].spent += spent;
                accounts[account].response += response * weights[account];
            }
        }
        accounts
    }

    fn follow_aircraft(&mut self, airports: &[Stretches]) {
        for tie in &self.ties {
            let (first, second) = (&self.rows[tie.first], &self.rows[tie.second]);
            let choices = first.choices(airports, &first.earlier);
            let earlier = least_so_far(choices, second.times(airports).iter(), |its, ours| its + tie.gap <= ours);
            self.rows[tie.second].earlier = earlier;
        }
        for tie in self.ties.iter().rev() {
            let (first, second) = (&self.rows[tie.first], &self.rows[tie.second]);
            let choices = second.choices(airports, &second.later).rev();
            let mut later =
                least_so_far(choices, first.times(airports).iter().rev(), |its, ours| ours + tie.gap <= its);
            later.reverse();
            self.rows[tie.first].later = later;
        }
    }
}

/// For each time, the least of another flight's choices that fit it. Each time lets in more of them.
fn least_so_far<'a>(
    choices: impl Iterator<Item = (Minute, f64)>,
    times: impl Iterator<Item = &'a Minute>,
    fits: impl Fn(Minute, Minute) -> bool,
) -> Vec<f64> {
    let (mut choices, mut least) = (choices.peekable(), f64::INFINITY);
    let least_for = |&time: &Minute| {
        while let Some((_, cost)) = choices.next_if(|&(its, _)| fits(its, time)) {
            least = least.min(cost);
        }
        least
    };
    times.map(least_for).collect()
}

impl Row {
    fn new(field: &Field, index: usize, airport: usize, stretches: &Stretches, minute: f64) -> Row {
        let (mover, times) = (&field.movers[index], &stretches.times);
        let home = stretches.places.partition_point(|stretch| stretch.end <= index);
        let first = times.partition_point(|&time| time < mover.window.from).min(home);
        let end = times.partition_point(|&time| time <= mover.window.to).max(home + 1);
        let scale = mover.account.map_or(0.0, |account| field.stakes[account].scale) / minute;
        let soonest = mover.window.from.min(mover.time);
        let at = |time: Minute| mover.curve.map_or(0.0, |curve| curve.at(time.max(soonest)) * scale);
        let least = times[first..end].iter().map(|&time| at(time)).fold(f64::INFINITY, f64::min);
        let points = times[first..end].iter().map(|&time| at(time) - least).collect();
        Row {
            account: mover.account,
            airport,
            home,
            first,
            points,
            own: Vec::new(),
            earlier: Vec::new(),
            later: Vec::new(),
        }
    }

    fn times<'a>(&self, airports: &'a [Stretches]) -> &'a [Minute] {
        &airports[self.airport].times[self.first..][..self.points.len()]
    }

    /// Each time, and what it comes to with the aircraft's flights on one side.
    fn choices(&self, airports: &[Stretches], side: &[f64]) -> impl DoubleEndedIterator<Item = (Minute, f64)> {
        let times = self.times(airports).iter().enumerate();
        times.map(move |(index, &time)| (time, self.own[index] + side.get(index).unwrap_or(&0.0)))
    }

    /// How much of the flight goes to each stretch.
    fn shares(&self, shares: &mut Vec<f64>, spread: f64) {
        shares.clone_from(&self.own);
        for side in [&self.earlier, &self.later] {
            shares.iter_mut().zip(side).for_each(|(share, cost)| *share += cost);
        }
        let (least, steepness) = (shares.iter().copied().fold(f64::INFINITY, f64::min), 1.0 / spread);
        shares.iter_mut().for_each(|share| *share = decay((*share - least) * steepness));
        let part = 1.0 / shares.iter().sum::<f64>();
        shares.iter_mut().for_each(|share| *share *= part);
    }

    /// The response that it returns is for a weight of 1.
    fn add_to(&self, airport: &mut Stretches, shares: &[f64], spread: f64) -> Spending {
        let (mut paid, mut points, mut product, mut centre) = (0.0, 0.0, 0.0, 0.0);
        let taken = || shares.iter().enumerate().filter(|&(_, &share)| share > 0.0);
        for (offset, share) in taken() {
            let (price, its_points) = (airport.prices[self.first + offset], self.points[offset]);
            paid += share * price;
            points += share * its_points;
            product += share * price * its_points;
            centre += share * offset as f64;
        }
        let (mut leaning, steepness) = (0.0, 1.0 / spread);
        for (offset, share) in shares.iter().enumerate() {
            leaning += share * (centre - offset as f64);
            airport.demand[self.first + offset] += share;
            airport.give[self.first + offset] += leaning * steepness;
        }
        Spending { spent: paid - airport.prices[self.home], response: (paid * points - product).abs() * steepness }
    }
}

/// Nearly e to the minus `x`, by arithmetic that gives the same bits on every machine.
fn decay(x: f64) -> f64 {
    (0..4).fold((1.0 - x / 16.0).max(0.0), |power, _| power * power)
}
