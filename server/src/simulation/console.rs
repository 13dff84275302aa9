//! What an open page costs the history store.

use fastrand::Rng;
use serde_json::{Value, json};
use slotbook_proto::chain::Viewer;

use super::writer::Exchange;
use crate::console::screens::Wanted;
use crate::read::rush::Traffic;

#[test]
fn in_a_rush_an_open_page_says_where_its_history_stops_and_a_new_one_gets_all() {
    let mut exchange = Exchange::new(Rng::with_seed(1));
    let before = exchange.live(30, None).1.latest();
    let (_, shared) = exchange.live(30, None);
    let (log, now) = (serde_json::from_value::<Wanted>(json!({ "view": "log" })).unwrap(), shared.latest());
    let told_until = |view, known, traffic| {
        let frame = log.frame(&shared, view, Viewer::Operator, known, traffic).ok().unwrap();
        serde_json::to_value(frame).unwrap()["told_until"].take()
    };
    assert_eq!(told_until(&before, "", Traffic::Calm), Value::Null);
    assert_eq!(told_until(&now, "a digest", Traffic::Rush), before.tip.head.sequence);
    assert!(!shared.history.has_reached(now.tip));
    assert_eq!(told_until(&now, "", Traffic::Rush), Value::Null);
    assert!(shared.history.has_reached(now.tip));
}
