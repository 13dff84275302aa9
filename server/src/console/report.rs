//! The page as one file, with its data and no server.

use std::collections::BTreeMap;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Serialize;
use serde_json::Value;
use slotbook_engine::Airport;
use slotbook_proto::wire;

use super::files::{MODULES, PAGE, PLACES, STYLE};
use super::screens::airport::{self, AirportScreen};
use super::screens::country::{self, Country};
use super::session::owners;
use crate::Error;
use crate::read::failure::Failure;
use crate::read::history::store::Progress;
use crate::read::shared::Shared;

/// What has a meaning of its own in a `data:` address.
const RESERVED: &AsciiSet = &CONTROLS.add(b'#').add(b'%');

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct SavedReport {
    now: i32,
    /// The airport that it opens at.
    first: String,
    owners: Vec<String>,
    country: Country,
    airports: BTreeMap<String, AirportScreen>,
    #[cfg_attr(test, ts(as = "Option<crate::run::Run>"))]
    run: Value,
}

pub(crate) fn report(shared: &Shared, first: Airport, run: Value) -> Result<String, Error> {
    let data = gather(shared, first, run).map_err(|failure| Error::Config(wire::Refusal::from(failure).message))?;
    let imports: BTreeMap<_, _> =
        MODULES.iter().map(|&(path, text)| (format!("page/{path}"), inline(path, text))).collect();
    let scripts = format!(
        r#"<script id="data" type="application/json">{}</script>
<script id="places" type="application/json">{}</script>
<script type="importmap">{{"imports":{}}}</script>
<script type="module">import "page/board.js";</script>"#,
        in_a_script(&data)?,
        *PLACES,
        in_a_script(&imports)?
    );
    let page = PAGE.replace(r#"<link rel="stylesheet" href="board.css">"#, &format!("<style>\n{STYLE}</style>"));
    Ok(page.replace(r#"<script type="module" src="board.js"></script>"#, &scripts))
}

fn gather(shared: &Shared, first: Airport, run: Value) -> Result<SavedReport, Failure> {
    let view = shared.latest();
    // A report can wait for its trades. If the store fails, it goes without.
    while let Ok(Progress::Behind) = shared.history.feed(view.tip) {}
    let mut airports = BTreeMap::new();
    for board in view.state.boards().filter(|board| board.has_program_or_stop() || board.airport() == first) {
        airports.insert(board.airport().to_string(), airport::screen(shared, &view, &view, board.airport(), None)?);
    }
    Ok(SavedReport {
        now: view.state.now.get(),
        first: first.to_string(),
        owners: owners(&view.state),
        country: country::screen(shared, &view, None)?,
        airports,
        run,
    })
}

/// A module as an address. It then has no folder to be relative to, so it names the others as the import map does.
fn inline(path: &str, text: &str) -> String {
    let folder = path.rfind('/').map_or("", |slash| &path[..=slash]);
    let text = text.replace("from \"../", "from \"page/").replace("from \"./", &format!("from \"page/{folder}"));
    format!("data:text/javascript;charset=utf-8,{}", utf8_percent_encode(&text, RESERVED))
}

/// No text inside a script element may close it.
fn in_a_script(value: &impl Serialize) -> Result<String, Error> {
    Ok(serde_json::to_string(value).map_err(|_| Error::bug("report"))?.replace('<', "\\u003c"))
}
