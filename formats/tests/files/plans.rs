//! Plans for a clearing round.

use slotbook_engine::State;

use super::*;

pub(crate) const PLAN: &str = "flight,slot\nUA12,SFO.021820A\nUA34/DEN,SFO.021805A\n";

pub(crate) fn plan(bytes: impl AsRef<[u8]>, with: &str) -> String {
    let read = as_file(bytes, |path| reading(with).plan(path, &State::default()));
    let place = |(flight, slot): &(_, _)| format!("{flight} {slot};");
    read.map_or_else(|why| why, |read| read.value.iter().map(place).collect())
}

#[test]
fn a_plan_reads_the_same_as_it_is_saved_or_as_a_slot_list() {
    let clean = plan(PLAN, "");
    assert_eq!(clean, "UA12 SFO.021820A;UA34/DEN SFO.021805A;");
    assert_eq!(plan("\u{feff}Slot;Flight\r\nksfo.021820a;ua 12\r\n\r\nSFO.021805A;UA34/KDEN\r\n", ""), clean);
    assert_eq!(plan("slot,flight,origin\nSFO.021820A,UA12,\nSFO.021810A,,\nSFO.021805A,UA34,DEN\n", ""), clean);
    assert_eq!(plan(PLAN.replace("slot", "gets"), "--column slot=gets"), clean);
    assert_eq!(plan("flight,slot,new slot\nUA12,SFO.021800A,SFO.021820A\nUA34/DEN,SFO.021805A,\n", ""), clean);
    assert_eq!(plan("flight,slot\n", ""), "");
}

#[test]
fn a_plan_is_never_taken_in_part() {
    let bad = PLAN.replace("SFO.021805A", "soon");
    assert_says(&plan(bad, "--skip-bad-rows"), "line 3: \"soon\" in column \"slot\" is not a slot");
    assert_eq!(plan("", ""), "f: is empty");
}
