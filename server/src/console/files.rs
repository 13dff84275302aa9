//! The page's files, which are in the binary.

use std::sync::LazyLock;

use slotbook_engine::Position;

pub(crate) const PAGE: &str = include_str!("page/index.html");
pub(crate) const STYLE: &str = include_str!("page/board.css");

macro_rules! modules {
    ($($path:literal),* $(,)?) => { [$(($path, include_str!(concat!("page/", $path)))),*] };
}

/// Each ES module's path and text. None is more than one folder deep, which a report relies on.
pub(crate) const MODULES: &[(&str, &str)] = &modules![
    "address.js",
    "board.js",
    "colours.js",
    "dom.js",
    "follow.js",
    "record.js",
    "saved.js",
    "server.js",
    "session.js",
    "shell.js",
    "state.js",
    "words.js",
    "forms/airline.js",
    "forms/choices.js",
    "forms/fields.js",
    "forms/flow.js",
    "forms/operator.js",
    "forms/panel.js",
    "forms/program.js",
    "forms/record.js",
    "forms/trading.js",
    "parts/chart.js",
    "parts/flights.js",
    "parts/ledger.js",
    "parts/map.js",
    "parts/offers.js",
    "parts/pieces.js",
    "parts/run.js",
    "parts/slots.js",
    "parts/steady.js",
    "parts/terms.js",
    "parts/trades.js",
    "screens/airport.js",
    "screens/country.js",
    "screens/desk.js",
    "screens/flight.js",
    "screens/records.js",
    "screens/search.js",
    "screens/terms.js",
];

/// Where every airport is, as JSON. Together they give the map its coasts.
pub(crate) static PLACES: LazyLock<String> = LazyLock::new(|| {
    let places: Vec<_> = Position::all().map(degrees).collect();
    serde_json::to_string(&places).unwrap_or_default()
});

/// North and east, to about a kilometre.
pub(super) fn degrees(position: Position) -> (f64, f64) {
    let rounded = |degrees: f64| (degrees * 100.0).round() / 100.0;
    (rounded(position.latitude), rounded(position.longitude))
}
