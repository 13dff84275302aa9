//! Advisories, read from the ledger: it alone knows how many there have been, and the delays before each.

use serde_json::Value;
use slotbook_client::Follow;
use slotbook_client::cli::Failure;
use slotbook_engine::report::Report;
use slotbook_engine::{Airport, BoardEvent, Command, Event, State, decide};
use slotbook_formats::{Advisory, Cell, Format, Notice, Table};
use slotbook_proto::pb::request::Body;
use slotbook_terminal::out;

use crate::admin::Admin;

impl Admin {
    /// Every advisory for the airport, and the present state.
    async fn advisories(&self, airport: Airport) -> Result<(Vec<Advisory>, State), Failure> {
        let mut client = self.connect(Follow::After(0)).await?;
        let (mut advisories, mut state) = (Vec::new(), State::default());
        while let Some((_, record)) = client.entry_until(client.head_at_start().sequence).await? {
            let announces =
                |event: &Event| matches!(event, Event::Board(_, BoardEvent::Program(_) | BoardEvent::Stop(_)));
            state.now = record.time;
            let before = record.events.iter().any(announces).then(|| state.clone());
            record.apply(&mut state)?;
            let (Some(before), Ok(after)) = (before, state.outlook(airport)) else { continue };
            for notice in
                record.events.iter().filter_map(|event| Notice::of(event, before.outlook(airport).ok(), after))
            {
                advisories.push(Advisory { number: advisories.len() + 1, airport, time: record.time, notice });
            }
        }
        state.now = client.now();
        Ok((advisories, state))
    }

    /// As things stand: the latest advisory while it holds, and a live program's with its present delays.
    pub(crate) async fn advisory(&self, airport: Airport, all: bool) -> Result<(), Failure> {
        let (advisories, state) = self.advisories(airport).await?;
        let outlook = state.outlook(airport)?;
        let last = advisories
            .last()
            .ok_or_else(|| Failure::refused(format!("{airport} has had no program or ground stop")))?;
        if all {
            return self.print_advisories(&advisories);
        }
        let latest =
            |wanted: fn(&Notice) -> bool| advisories.iter().rfind(|advisory| wanted(&advisory.notice)).cloned();
        let stop = latest(|notice| matches!(notice, Notice::Stop(..))).filter(|_| outlook.board.stop().is_some());
        let program = latest(|notice| matches!(notice, Notice::Program(..))).zip(Notice::of_program(outlook));
        let program = program.map(|(advisory, notice)| Advisory { notice, time: state.now, ..advisory });
        let cancelled =
            Some(last.clone()).filter(|last| matches!(last.notice, Notice::StopLifted(_) | Notice::Purged(_)));
        let standing: Vec<_> = [cancelled, stop, program].into_iter().flatten().collect();
        if standing.is_empty() {
            return Err(Failure::refused(format!(
                "nothing is in force at {airport}; --all prints the past advisories"
            )));
        }
        self.print_advisories(&standing)
    }

    /// The advisory that a command would lead to.
    pub(crate) async fn propose(&self, airport: Airport, body: impl FnOnce(&State) -> Body) -> Result<(), Failure> {
        let (advisories, mut state) = self.advisories(airport).await?;
        if let Some(command) = slotbook_proto::operator_command(&body(&state))? {
            state = decide(&state, &Command::Operator(command), state.now)?.state;
        }
        let outlook = state.outlook(airport)?;
        let notice = Notice::Proposed(outlook.board.require_live()?.clone(), Report::of(outlook).all);
        self.print_advisories(&[Advisory { number: advisories.len() + 1, airport, time: state.now, notice }])
    }

    fn print_advisories(&self, advisories: &[Advisory]) -> Result<(), Failure> {
        let lines =
            |advisory: &Advisory| [("TITLE".to_owned(), Some(advisory.title()))].into_iter().chain(advisory.lines());
        let row = |(label, value): (String, Option<String>)| [Cell::text(label), value.map_or(Cell::Empty, Cell::text)];
        Ok(out(&match self.0.format {
            Format::Table => crate::admin::texts(advisories).join("\n"),
            Format::Csv => {
                Table::new(["label", "value"], advisories.iter().flat_map(lines).map(row)).render(Format::Csv)
            }
            Format::Json => {
                format!("{:#}\n", advisories.iter().map(|each| lines(each).collect::<Value>()).collect::<Value>())
            }
        })?)
    }
}
