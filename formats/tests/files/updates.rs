use std::sync::LazyLock;

use slotbook_engine::{Action, Command, OperatorCommand, State, decide};

use super::packed::{cells, workbook};
use super::*;

pub(crate) const UPDATE: &str = "\
flight,action,earliest,slot,with
UA12,earliest,1815Z,,
UA12,move,,SFO.021820A,
B634,hold,,,
UA12,swap,,,B634
";
pub(crate) const PACKET: &str = "\
SS UAL0102090000.01
FM UAL12 BOS SFO 01021100 A2 SFO.021820A T5 021150 T6 021820

fx  JBU0034  KJFK KSFO  01140300
";

/// The flights of `OURS`, on the morning of the first.
pub(crate) fn state() -> &'static State {
    static STATE: LazyLock<State> = LazyLock::new(|| {
        let flights = schedule(OURS, "").unwrap().value.iter().map(|row| row.flight).collect();
        let load = Command::Operator(OperatorCommand::Load(flights));
        decide(&State::default(), &load, "2031-01-02T09:00Z".parse().unwrap()).unwrap().state
    });
    &STATE
}

pub(crate) fn update(bytes: impl AsRef<[u8]>, with: &str) -> Result<Read<Vec<Action>>, String> {
    as_file(bytes, |path| reading(with).update(path, state()))
}

fn earliest(time: &str, with: &str) -> String {
    match update(format!("flight,earliest\nUA12,{time}"), with).map(|read| read.value[0]) {
        Ok(Action::Earliest(_, time)) => time.to_string(),
        other => format!("{other:?}"),
    }
}

#[test]
fn a_table_gives_its_actions_in_order() {
    let (ua, b6) = ("UA12".parse().unwrap(), "B634".parse().unwrap());
    let expected = [
        Action::Earliest(ua, "2031-01-02T18:15Z".parse().unwrap()),
        Action::Move(ua, "SFO.021820A".parse().unwrap()),
        Action::Hold(b6),
        Action::Swap(ua, b6),
    ];
    for file in [
        UPDATE.into(),
        workbook(&[("Today", cells(UPDATE))]),
        "Action;Call sign;Value\nLate;UAL12;021815\nsub;ua 12;ksfo.021820a\nHOLD;JBU34\nswap;UA012;B634".into(),
        "flight,ETA (UTC),new slot,action,swap with\nUA12,18:15,SFO.021820A\nB634,,,held\nUA12,,,,B634".into(),
    ] {
        assert_eq!(update(file, ""), Ok(Read { value: expected.into(), notices: Vec::new() }));
    }
}

#[test]
fn times_are_placed_by_the_exchanges_clock() {
    for time in ["1815Z", "18:15 UTC", "021815", "21815", "02/1815Z", "2031-01-02 10:15-08:00"] {
        assert_eq!(earliest(time, ""), "2031-01-02T18:15Z", "{time}");
    }
    // By the clock alone these would be last night's, so they are the ones nearest to the flight's landing.
    assert_eq!(earliest("2330Z", ""), "2031-01-02T23:30Z");
    assert_eq!(earliest("15:30", "--times-in local"), "2031-01-02T23:30Z");
    assert_eq!(earliest("312330", ""), "2030-12-31T23:30Z");
    assert_eq!(earliest("10:15", "--times-in local"), "2031-01-02T18:15Z");
    assert_says(&earliest("1815", ""), "has no time zone");
    assert_says(&earliest("021875", ""), "is not a time");
}

#[test]
fn an_update_is_whole_or_nothing() {
    for (row, why) in [
        ("UA12,divert,,,", "is not cancel, hold"),
        ("UA12,move,,,", "needs a slot"),
        ("UA12,,,,", "column \"action\" is empty"),
        ("cancel UA12 too", "is not a flight"),
        ("#REF!,cancel,,,", "is not a flight"),
    ] {
        let message = update(format!("{UPDATE}{row}"), "--skip-bad-rows").unwrap_err();
        assert_says(&message, "f line 6: ");
        assert_says(&message, why);
    }
    assert_says(
        &update(UPDATE.to_owned() + &"UA12,cancel\n".repeat(10_000), "").unwrap_err(),
        "limit of 10000 actions",
    );
}

#[test]
fn a_misspelt_column_is_noticed() {
    let read = update("flight,cancelled,earlyest\nUA12,yes,1815Z\nB634,no,", "").unwrap();
    assert_eq!(read.notices, ["f: columns ignored: \"earlyest\"", "f: nothing asked for: 1 row (line 3)"]);
}

#[test]
fn a_packet_names_flights_as_the_schedule_does() {
    let expected = [
        Action::Move("UA12/BOS/021100".parse().unwrap(), "SFO.021820A".parse().unwrap()),
        Action::Cancel("B634/JFK/140300".parse().unwrap()),
    ];
    assert_eq!(update(PACKET.replace('\n', "\r\n"), "").unwrap().value, expected);
}

#[test]
fn a_packet_must_agree_with_itself_and_the_schedule() {
    for (right, wrong, why) in [
        ("T6 021820", "T6 021825", "f line 2: T6 021825 is not the time of slot SFO.021820A"),
        ("BOS SFO", "BOS LAX", "lands at SFO, not at LAX"),
        ("01021100", "02021100", "not at 02021100"),
        ("A2 SFO.021820A", "", "needs A2"),
        ("T5", "T9", "\"T9\" is out of place"),
        ("fx ", "SC ", "f line 4: \"SC\" is not a message"),
        ("  01140300", "", "ends before its departure"),
    ] {
        assert_says(&update(PACKET.replace(right, wrong), "").unwrap_err(), why);
    }
}
