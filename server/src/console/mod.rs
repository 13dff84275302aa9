//! The live board: its page, and the data that the page draws.

pub(crate) mod picture;

use serde_json::Value;
use slotbook_engine::Airport;
use slotbook_proto::wire;

use crate::Error;
use crate::read::history::store::Progress;
use crate::read::shared::Shared;

pub(crate) const PAGE: &str = include_str!("page/index.html");
pub(crate) const STYLE: &str = include_str!("page/board.css");
/// Plain scripts that share one scope, in this order.
pub(crate) const SCRIPT: &str = concat!(
    include_str!("page/draw.js"),
    include_str!("page/slots.js"),
    include_str!("page/panels.js"),
    include_str!("page/board.js")
);

/// The page, its style, its script and one picture in a single file.
pub(crate) fn report(shared: &Shared, airport: Airport, run: Value) -> Result<String, Error> {
    let unreadable = |failure| Error::Config(wire::Refusal::from(failure).message);
    let view = shared.latest();
    // A report can wait for its trades. If the store fails, it goes without.
    while let Ok(Progress::Behind) = shared.history.feed(view.tip) {}
    let mut data = picture::picture(shared, &view, Some(airport), None).map_err(unreadable)?;
    data["run"] = run;
    // No text inside a script element may close it.
    let data = data.to_string().replace('<', "\\u003c");
    let scripts = format!("<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{SCRIPT}</script>");
    let page = PAGE.replace(r#"<link rel="stylesheet" href="board.css">"#, &format!("<style>\n{STYLE}</style>"));
    Ok(page.replace(r#"<script src="board.js"></script>"#, &scripts))
}
