//! What an open page costs the history store.

use fastrand::Rng;
use serde_json::json;
use slotbook_proto::chain::Viewer;

use super::writer::Exchange;
use crate::console::screens::Wanted;
use crate::read::rush::Traffic;

#[test]
fn in_a_rush_an_open_page_says_that_its_history_waits_and_a_new_one_gets_all() {
    let mut exchange = Exchange::new(Rng::with_seed(1));
    let before = exchange.live(30, None).1.latest();
    let (_, shared) = exchange.live(30, None);
    let (log, now) = (serde_json::from_value::<Wanted>(json!({ "view": "log" })).unwrap(), shared.latest());
    let is_behind =
        |view, known, traffic| log.frame(&shared, view, Viewer::Operator, known, traffic).ok().unwrap().is_behind;
    assert!(!is_behind(&before, "", Traffic::Calm));
    assert!(is_behind(&now, "a digest", Traffic::Rush) && !shared.history.has_reached(now.tip));
    assert!(!is_behind(&now, "", Traffic::Rush) && shared.history.has_reached(now.tip));
}
