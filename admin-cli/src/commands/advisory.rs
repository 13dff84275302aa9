//! Advisories: those that the server has issued, and the one that a command would lead to.

use serde_json::Value;
use slotbook_client::Follow;
use slotbook_client::cli::Failure;
use slotbook_engine::report::Report;
use slotbook_engine::{Airport, State};
use slotbook_formats::{Advisory, Cell, Format, Notice, Table};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::out;

use crate::admin::Admin;

/// An advisory in the two forms that are printed.
struct Printed {
    text: String,
    /// Labels and values, with the title first.
    lines: Vec<(String, Option<String>)>,
}

impl Printed {
    fn new(text: String, title: String, lines: impl IntoIterator<Item = (String, Option<String>)>) -> Printed {
        Printed { text, lines: [("TITLE".to_owned(), Some(title))].into_iter().chain(lines).collect() }
    }

    fn issued(wire::Advisory { title, lines, text }: wire::Advisory) -> Printed {
        Printed::new(text, title, lines.into_iter().map(|line| (line.label, line.value)))
    }
}

impl Admin {
    /// With `all`, every advisory so far. Or else those that still hold, a live program's with its present delays.
    pub(crate) async fn advisory(&self, airport: Airport, all: bool) -> Result<(), Failure> {
        let list = self.connect(Follow::Nothing).await?.advisories(airport, all).await?;
        if list.issued == 0 {
            return Err(Failure::refused(format!("{airport} has had no program or ground stop")));
        }
        if list.advisories.is_empty() {
            return Err(Failure::refused(format!(
                "nothing is in force at {airport}; --all prints the past advisories"
            )));
        }
        self.print_advisories(list.advisories.into_iter().map(Printed::issued).collect())
    }

    /// The advisory that a command would lead to.
    pub(crate) async fn propose(&self, airport: Airport, body: impl FnOnce(&State) -> Body) -> Result<(), Failure> {
        let mut connection = self.connect(Follow::Board).await?;
        let mut state = connection.state().clone();
        let issued = match state.board(airport) {
            Ok(_) => connection.advisories(airport, false).await?.issued as usize,
            Err(_) => 0,
        };
        if let Some(order) = slotbook_proto::operator_order(&body(&state))? {
            state = order.decide(&state, state.now)?.state;
        }
        let outlook = state.outlook(airport)?;
        let notice = Notice::Proposed(outlook.board.require_live()?.clone(), Report::of(outlook).all);
        let advisory = Advisory { number: issued + 1, airport, time: state.now, notice };
        self.print_advisories(vec![Printed::new(advisory.to_string(), advisory.title(), advisory.lines())])
    }

    fn print_advisories(&self, advisories: Vec<Printed>) -> Result<(), Failure> {
        let advisories = advisories.into_iter();
        let text = match self.0.format {
            Format::Table => advisories.map(|advisory| advisory.text).collect::<Vec<_>>().join("\n"),
            Format::Csv => {
                let row = |(label, value): (String, Option<String>)| {
                    [Cell::text(label), value.map_or(Cell::Empty, Cell::text)]
                };
                Table::new(["label", "value"], advisories.flat_map(|advisory| advisory.lines).map(row))
                    .render(Format::Csv)
            }
            Format::Json => {
                let objects: Value = advisories.map(|advisory| Value::from_iter(advisory.lines)).collect();
                format!("{objects:#}\n")
            }
        };
        Ok(out(&text)?)
    }
}
