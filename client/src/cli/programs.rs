//! Programs and their prices, as both programs print them.

use slotbook_engine::report::{Report, held_by};
use slotbook_engine::{Airport, Board, Clearing, Outlook, Prices, Program, RoundSettings, State, Stop};
use slotbook_formats::{Cell, Format, Table};
use slotbook_proto::{features, wire};
use slotbook_terminal::{out, say};

use super::{Failure, Globals, show};
use crate::{Follow, Side};

pub fn no_program(airport: Airport) -> Failure {
    Failure::refused(format!("{airport} has no program"))
}

/// The airport as it is; or, if it has forgotten its last program, as it was until then.
pub async fn with_last_program(globals: &Globals, side: Side, airport: Airport) -> Result<State, Failure> {
    let when = wire::board_query::When::LastProgram(wire::Empty {});
    let mut connection = globals.connect(side, Follow::Nothing).await?;
    if !connection.server_has(features::HISTORY) {
        return Ok(globals.connect(side, Follow::Board).await?.state().clone());
    }
    Ok(connection.past_board(airport, when).await?)
}

/// One airport's program with all its terms, or else a list of them all.
pub async fn show(globals: &Globals, side: Side, airport: Option<Airport>) -> Result<(), Failure> {
    let state = match airport {
        Some(airport) => with_last_program(globals, side, airport).await?,
        None => globals.connect(side, Follow::Board).await?.state().clone(),
    };
    let controlled = |board: &&Board| board.has_program_or_stop();
    let boards: Vec<_> = match airport {
        Some(airport) => vec![Some(state.board(airport)?).filter(controlled).ok_or_else(|| no_program(airport))?],
        None => state.boards().filter(controlled).collect(),
    };
    let row = |board: &Board| {
        let report = Report::of(Outlook::new(board, state.now));
        // With only a stop, people would take these zeros for its figures.
        let figure =
            |cell| if board.program().is_none() && globals.format == Format::Table { Cell::Empty } else { cell };
        let term = |cell: fn(&Program) -> Cell| board.program().map_or(Cell::Empty, cell);
        [
            Cell::text(board.airport()),
            term(|program| Cell::text(program.phase.word())),
            term(|program| Cell::text(program.start)),
            term(|program| Cell::text(program.end)),
            match board.timetable() {
                Some(timetable) if globals.format == Format::Table => Cell::text(timetable),
                _ => term(|program| Cell::text(&program.rates)),
            },
            figure(Cell::whole(report.all.flights)),
            figure(Cell::whole(report.open)),
            figure(Cell::real(report.all.mean(), 1)),
            board.stop().map_or(Cell::Empty, |stop| Cell::text(stop.until)),
            Cell::text(board.stop().map(|stop| listed(&stop.origins)).unwrap_or_default()),
            figure(Cell::whole(board.slots().len())),
            term(|program| Cell::whole(program.reserve)),
            term(|program| Cell::Flag(program.settings.trading)),
            term(|program| Cell::Flag(program.settings.adaptive)),
            term(|program| Cell::whole(program.settings.compress_every)),
            term(|program| Cell::whole(program.settings.clear_every)),
            term(|program| Cell::whole(program.settings.notice)),
            term(|program| Cell::whole(program.settings.grace)),
            term(|program| Cell::whole(program.settings.hold_lapse)),
            term(|program| Cell::whole(program.settings.popup_limit)),
            term(|program| Cell::text(listed(&program.exempt_origins))),
            term(|program| program.exempt_block.map_or(Cell::Empty, Cell::whole)),
            term(|program| Cell::text(&program.remarks.condition)),
            term(|program| Cell::text(&program.remarks.comment)),
            board.program().map_or(Cell::Empty, |_| Cell::text(board.round_settings().clearing.word())),
            board.program().map_or(Cell::Empty, |_| Cell::whole(board.round_settings().keep_gain)),
            board.timetable().map_or(Cell::Empty, Cell::text),
            board.program().map_or(Cell::Empty, |_| Cell::text(board.scope())),
            Cell::text(stops(Outlook::new(board, state.now))),
        ]
    };
    #[rustfmt::skip]
    let columns = [
        "airport", "phase", "start", "end", "rate", "flights", "open", "mean_delay", "stop_until",
        "stop_origins", "slots", "reserve", "trading", "adaptive", "compress_every", "clear_every", "notice", "grace",
        "hold_lapse", "popup_limit", "exempt_origins", "exempt_block", "condition", "comment", "clearing", "keep_gain",
        "rate_changes", "scope", "stops",
    ];
    /// The columns that fit a list in a terminal.
    const BRIEF: usize = 8;
    let unwanted = unwanted_columns(&boards, globals.format);
    let table = Table::new(columns, boards.into_iter().map(row)).without(&unwanted);
    let details: Vec<_> = columns[BRIEF..].iter().copied().filter(|name| !["scope", "stops"].contains(name)).collect();
    match (globals.format, airport) {
        (Format::Table, Some(_)) => Ok(out(&table.upright())?),
        (Format::Table, None) => globals.print_or(&table.without(&details), "there are no programs"),
        _ => globals.print(&table),
    }
}

/// A script that knows nothing of these terms gets the columns that it always has.
fn unwanted_columns(boards: &[&Board], format: Format) -> Vec<&'static str> {
    let for_people = format == Format::Table;
    let has_rounds = boards.iter().any(|board| board.round_settings() != RoundSettings::default());
    let has_changes = boards.iter().filter_map(|board| board.timetable()).any(|timetable| !timetable.is_hourly());
    let has_scope = boards.iter().any(|board| !board.scope().is_everywhere());
    let is_news = |stop: &Stop| for_people || stop.number > 1 || stop.scope.has_area();
    let has_stops = boards.iter().flat_map(|board| board.stops()).any(is_news);
    let wanted = [
        ("clearing", has_rounds),
        ("keep_gain", has_rounds),
        ("rate_changes", has_changes && !for_people),
        ("scope", has_scope),
        ("stops", has_stops),
        ("stop_origins", !for_people),
    ];
    wanted.into_iter().filter(|(_, is_wanted)| !is_wanted).map(|(name, _)| name).collect()
}

fn stops(outlook: Outlook) -> String {
    let describe = |stop: &Stop| {
        let held = show::count(held_by(stop, outlook).len(), "flight");
        format!("{}: {held} from {} until {}", stop.number, stop.scope, stop.terms.until.clock())
    };
    Vec::from_iter(outlook.board.stops().iter().map(describe)).join("; ")
}

fn listed(airports: &[Airport]) -> String {
    Vec::from_iter(airports.iter().map(Airport::as_str)).join(",")
}

/// For each quarter hour: the price of a slot at its start, and what a minute costs within it.
pub async fn prices(globals: &Globals, side: Side, airport: Airport) -> Result<(), Failure> {
    let state = with_last_program(globals, side, airport).await?;
    let board = state.board(airport)?;
    board.program().ok_or_else(|| no_program(airport))?;
    let prices = board.prices().ok_or_else(|| match board.round_settings().clearing {
        Clearing::Priced => Failure::refused(format!("no round with flex offers has set prices at {airport} yet")),
        _ => Failure::refused(format!(
            "{airport} has no prices, since its rounds are pooled; --clearing priced sets them"
        )),
    })?;
    if board.program().is_some_and(|program| program.announced > prices.set_at) {
        say("note: the program has changed since these prices were set");
    }
    let row = |step: usize| {
        let time = prices.from + step as i32 * Prices::STEP;
        let a_minute = (prices.at(time) - prices.at(time + Prices::STEP)) / f64::from(Prices::STEP);
        [show::time(time.get(), globals.format), Cell::real(prices.at(time), 1), Cell::real(a_minute, 2)]
    };
    globals.print(&Table::new(["time", "price", "per_minute"], (0..prices.quarters.len()).map(row)))?;
    say(format!(
        "set at {}; a flight that lands later earns the fall in price, for another to move up with",
        prices.set_at
    ));
    Ok(())
}
