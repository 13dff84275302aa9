//! Answers as tables.

pub use slotbook_engine::some_of;
use slotbook_engine::{Ask, Board, Control, HandMoves, Offer, State};
use slotbook_formats::{Cell, Format, Table};
pub use slotbook_proto::count;
use slotbook_proto::minute;
use slotbook_proto::wire::{self, change::Kind};

/// A time in full for programs. For people it is the time of day, since a slot's name has the day.
pub fn time(minutes: i32, format: Format) -> Cell {
    match minute(minutes) {
        Ok(time) if format == Format::Table => Cell::text(time.clock()),
        Ok(time) => Cell::text(time),
        Err(_) => Cell::Empty,
    }
}

/// The call signs of flights that were moved by hand, or handed back.
pub(crate) fn hand_moves(state: &State, moves: &HandMoves) -> Option<String> {
    let board = state.board(moves.airport).ok()?;
    Some(some_of(&Vec::from_iter(moves.flights.iter().filter_map(|&id| Some(board.get(id)?.call_sign)))))
}

pub fn slots<'a>(rows: impl IntoIterator<Item = &'a wire::SlotRow>, format: Format) -> Table {
    let row = |row: &wire::SlotRow| {
        let carried = |minutes| if row.flight.is_empty() { Cell::Empty } else { time(minutes, format) };
        let filled = |cell| if row.state() == wire::SlotState::Filled { cell } else { Cell::Empty };
        [
            Cell::text(&row.slot),
            time(row.time, format),
            Cell::text(row.state_word()),
            Cell::text(&row.owner),
            Cell::text(row.call_sign()),
            Cell::text(row.origin()),
            carried(row.scheduled),
            carried(row.earliest),
            filled(carried(row.departure)),
            filled(Cell::whole(i64::from(row.time) - i64::from(row.scheduled))),
            Cell::text(row.control_code()),
        ]
    };
    let columns = [
        "slot",
        "time",
        "state",
        "owner",
        "flight",
        "origin",
        "scheduled",
        "earliest",
        "departure",
        "delay",
        "control",
    ];
    Table::new(columns, rows.into_iter().map(row))
}

pub fn changes(changes: &[wire::Change], format: Format) -> Table {
    let row = |change: &wire::Change| {
        let only = |shown: bool, cell| if shown { cell } else { Cell::Empty };
        [
            Cell::text(change.call_sign()),
            Cell::text(change.origin()),
            Cell::text(&change.owner),
            Cell::text(change.verb()),
            only(change.is_move(), time(change.before, format)),
            only(change.after != 0, time(change.after, format)),
            only(change.is_move(), Cell::whole(i64::from(change.after) - i64::from(change.before))),
            Cell::text(&change.slot),
            only(change.departure != 0 && change.kind() != Kind::OpenSlotMoved, time(change.departure, format)),
            Cell::text(change.cause().map_or("", Control::code)),
        ]
    };
    let columns = ["flight", "origin", "owner", "change", "from", "to", "minutes", "slot", "departure", "control"];
    Table::new(columns, changes.iter().map(row))
}

pub fn history(steps: &[wire::Step]) -> Table {
    let row = |step: &wire::Step| {
        let change = step.change.clone().unwrap_or_default();
        let control = Cell::text(change.cause().map_or("", Control::code));
        [
            Cell::whole(step.sequence),
            time(step.time, Format::Csv),
            Cell::text(&step.actor),
            Cell::text(&change.slot),
            control,
            Cell::text(change),
        ]
    };
    Table::new(["entry", "time", "by", "slot", "control", "what"], steps.iter().map(row))
}

/// An offer's legs as they are typed.
pub fn legs(board: &Board, offer: &Offer) -> String {
    let legs = offer.legs.iter().filter_map(|leg| Some((board.get(leg.flight)?.call_sign, leg.ask)));
    let leg = |(flight, ask)| match ask {
        Ask::Cancel => format!("{flight}=cancel"),
        Ask::Land(window) => format!("{flight}={}..{}", window.from.clock(), window.to.clock()),
    };
    legs.map(leg).collect::<Vec<_>>().join(" ")
}

/// The standing and flex offers in a mirror, which has only those that its token may see. One across airports has a row
/// at each.
pub fn offers(state: &State) -> Table {
    let rows = state.boards().flat_map(|board| {
        let airport = Cell::text(board.airport());
        let standing = board.offers().map(|offer| {
            let kind = if offer.is_scs() && state.airports_of(offer.id).len() == 1 { "scs" } else { "bundle" };
            (offer.id, offer.airline, kind, Cell::text(offer.until), Cell::text(&offer.group), legs(board, offer))
        });
        let flex = board.flex_offers().map(|flex| {
            let mut terms = format!("points for {}", count(flex.curves.len(), "flight"));
            let is_first = state.airports_of(flex.id).first() == Some(&board.airport());
            if is_first && !state.connections(flex).is_empty() {
                terms += &format!(" and {}", count(state.connections(flex).len(), "connection"));
            }
            if let Some(conditions) = board.conditions_of(flex.airline) {
                let guardrails = conditions.guardrails.unwrap_or_default();
                let limits = [
                    (guardrails.freeze > 0).then(|| format!("; a freeze of {} min", guardrails.freeze)),
                    (guardrails.least_gain > 0.0).then(|| "; a least gain".to_owned()),
                    (!conditions.deadlines.is_empty())
                        .then(|| format!("; {}", count(conditions.deadlines.len(), "latest time"))),
                ];
                terms.extend(limits.into_iter().flatten());
            }
            (flex.id, flex.airline, "flex", Cell::Empty, Cell::Empty, terms)
        });
        standing.chain(flex).map(move |(id, airline, kind, until, group, legs)| {
            [Cell::whole(id.0), airport.clone(), Cell::text(airline), Cell::text(kind), until, group, Cell::text(legs)]
        })
    });
    Table::new(["id", "airport", "airline", "kind", "until", "group", "legs"], rows)
}
