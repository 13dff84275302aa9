//! A flight's status, as airport boards and flight trackers word it.

use crate::cells::numbers;

/// How the words begin.
const CANCELLED: &str = "canc annul cnx cnl cxl cx";
const FLIES: &str =
    "sched planned time ontime active board depart airborne enroute route land arriv delay late early divert expect ok";

/// `None` if it is not known what the status means.
pub(crate) fn is_cancelled(status: &str) -> Option<bool> {
    if numbers::missing(status) {
        return Some(false);
    }
    let status = status.to_lowercase();
    let words = || status.split(|c: char| !c.is_alphabetic());
    let has = |starts: &str| words().any(|word| starts.split(' ').any(|start| word.starts_with(start)));
    match (has(CANCELLED), words().any(|word| word == "not")) {
        (true, is_denied) => Some(!is_denied),
        (false, false) if has(FLIES) => Some(false),
        _ => None,
    }
}
