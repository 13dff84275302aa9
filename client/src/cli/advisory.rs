//! Advisories, as both programs print them.

use serde_json::Value;
use slotbook_engine::Airport;
use slotbook_formats::{Bulletin, Cell, Format, Table};
use slotbook_proto::wire;
use slotbook_terminal::out;

use super::{Failure, Globals, airport};
use crate::{Follow, Side};

#[derive(clap::Args)]
pub struct Advisories {
    #[arg(value_parser = airport)]
    airport: Airport,
    /// Print every advisory so far, and not only those that still hold
    #[arg(long)]
    all: bool,
}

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

impl Advisories {
    /// Without `all`, those that still hold.
    pub async fn print(&self, globals: &Globals, side: Side) -> Result<(), Failure> {
        let airport = self.airport;
        let list = globals.connect(side, Follow::Nothing).await?.advisories(airport, self.all).await?;
        if list.issued == 0 {
            return Err(Failure::refused(format!("{airport} has had no program or ground stop")));
        }
        if list.advisories.is_empty() {
            return Err(Failure::refused(format!(
                "nothing is in force at {airport}; --all prints the past advisories"
            )));
        }
        print_all(list.advisories.into_iter().map(Printed::issued).collect(), globals.format)
    }
}

/// One that has not been issued.
pub fn print_proposed(advisory: &Bulletin, format: Format) -> Result<(), Failure> {
    print_all(vec![Printed::new(advisory.to_string(), advisory.title(), advisory.lines())], format)
}

fn print_all(advisories: Vec<Printed>, format: Format) -> Result<(), Failure> {
    let advisories = advisories.into_iter();
    let text = match format {
        Format::Table => advisories.map(|advisory| advisory.text).collect::<Vec<_>>().join("\n"),
        Format::Csv => {
            let row =
                |(label, value): (String, Option<String>)| [Cell::text(label), value.map_or(Cell::Empty, Cell::text)];
            Table::new(["label", "value"], advisories.flat_map(|advisory| advisory.lines).map(row)).render(Format::Csv)
        }
        Format::Json => {
            let objects: Value = advisories.map(|advisory| Value::from_iter(advisory.lines)).collect();
            format!("{objects:#}\n")
        }
    };
    Ok(out(&text)?)
}
