//! How to read the tables.

use super::{Prize, Results, Sum};

impl Results<'_> {
    pub(crate) fn caption(&self) -> String {
        let sentences = [
            Some(self.what_counts()),
            Some(
                "Savings are against rationing; moves, and airlines better and worse off, against the row above."
                    .into(),
            ),
            self.of_broken_turns(),
            self.of_cancellations(),
            self.of_other_traffic(),
            self.of_the_bound(),
            self.prize.map(|prize| self.of_the_prize(prize)),
            Some("Gini is 0 if all airlines have the same mean delay, and nears 1 as a few bear it all.".into()),
        ];
        sentences.into_iter().flatten().map(|sentence| sentence + "\n").collect()
    }

    fn what_counts(&self) -> String {
        let made_up = if self.day.costs_made_up { " Costs are made up." } else { "" };
        let which = if self.day.is_network { "legs that fly, with a slot or without" } else { "flights that fly" };
        format!("Delay (in minutes) and cost are those of the {} {which}.{made_up}", self.first().all.flights)
    }

    fn of_broken_turns(&self) -> Option<String> {
        let text = "A broken turn is a slot that its aircraft cannot reach. Its flight counts as landing when it could, so a \
                    row that has any looks cheaper than it can be flown.";
        self.steps.iter().any(|step| step.broken_turns > 0).then(|| text.to_owned())
    }

    fn of_cancellations(&self) -> Option<String> {
        let Sum { flights, delay, cost } = self.cancelled;
        (flights > 0).then(|| {
            format!(
                "The {flights} cancelled flights were rationed {delay} minutes of delay, at a cost of {cost:.0}. That is no \
                 saving, and is in no row."
            )
        })
    }

    fn of_other_traffic(&self) -> Option<String> {
        let count = self.day.other_traffic.len();
        (count > 0)
            .then(|| format!("The {count} flights of other traffic are made up. They take slots, and are in no row."))
    }

    fn of_the_bound(&self) -> Option<String> {
        let hindsight = if self.is_replayed() { ", even with all the news known at the start" } else { "" };
        Some(match self.lower_bound {
            Some(bound) => format!("No way to land these flights in the slots costs less than {bound:.0}{hindsight}."),
            None => "The day is too large for a lower bound.".to_owned(),
        })
    }

    fn of_the_prize(&self, Prize { from, bound }: Prize) -> String {
        let alone = self.steps[from].all.cost;
        format!(
            "Won is the share of the way from substitute's {alone:.0} to {bound:.0}, the bound if no airline is to lose."
        )
    }
}
