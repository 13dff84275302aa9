//! Arrivals against capacity, by the hour.

use slotbook_client::Follow;
use slotbook_client::cli::Failure;
use slotbook_engine::limits::{DAY, MAX_SPAN};
use slotbook_engine::report::{self, Demand};
use slotbook_engine::{Airport, When};
use slotbook_formats::{Cell, Format, Table};
use slotbook_terminal::say;

use crate::admin::Admin;

/// Characters in the longest bar.
const WIDTH: u32 = 30;

impl Admin {
    pub(crate) async fn demand(&self, airport: Airport, from: Option<When>, to: Option<When>) -> Result<(), Failure> {
        let client = self.connect(Follow::Board).await?;
        let outlook = client.state().outlook(airport)?;
        let (first, last) = report::period_of_interest(outlook);
        let from = from.map_or(first, |from| from.near(outlook.now));
        let to = to.map_or(last.max(from), |to| to.ending(from, outlook.now));
        if !(0..=MAX_SPAN).contains(&(to - from)) {
            return Err(Failure::usage(format!("{from} to {to} is not a period of up to {} days", MAX_SPAN / DAY)));
        }
        let hours = report::demand(outlook, from, to, 60);
        let most = hours
            .iter()
            .map(|hour| hour.scheduled.max(hour.expected).max(hour.capacity.unwrap_or(0)))
            .max()
            .unwrap_or(0);
        let row = |hour: &Demand| {
            [
                Cell::text(hour.from),
                hour.capacity.map_or(Cell::Empty, Cell::whole),
                Cell::whole(hour.scheduled),
                Cell::text(bar(hour.scheduled, hour.capacity, most)),
                Cell::whole(hour.expected),
                Cell::text(bar(hour.expected, hour.capacity, most)),
            ]
        };
        let columns = ["hour", "capacity", "scheduled", "before_control", "expected", "as_things_stand"];
        let table = Table::new(columns, hours.iter().map(row));
        if self.0.format != Format::Table {
            return self.0.print(&table.without(&[columns[3], columns[5]]));
        }
        self.0.print(&table)?;
        if hours.iter().any(|hour| hour.capacity.is_some()) {
            say("█ arrivals within capacity   ▒ over capacity   · capacity to spare");
        }
        Ok(())
    }
}

fn bar(arrivals: u32, capacity: Option<u32>, most: u32) -> String {
    let width = |count: u32| (count * WIDTH).div_ceil(most.max(WIDTH)) as usize;
    let (length, room) = (width(arrivals), width(capacity.unwrap_or(arrivals)));
    "█".repeat(length.min(room)) + &"▒".repeat(length.saturating_sub(room)) + &"·".repeat(room.saturating_sub(length))
}
