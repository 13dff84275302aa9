//! Default rows and deadlines in costs, and costs made from facts.

use slotbook_engine::{Flight, Minute};
use slotbook_formats::Costs;

use super::costs::costs;
use super::*;

pub(crate) const FACTS: &str = "\
flight,seats,passengers,priority,connecting,connection_minutes,connect_by,crew_deadline,arrival
UA12,180,120,high,9,20,,1900Z,2031-01-02T17:30Z
UA12,,,,18,,1830Z,,
";

/// With no schedule at hand.
pub(crate) fn from_facts(bytes: impl AsRef<[u8]>, with: &str) -> Result<Read<Costs>, String> {
    let Read { value, notices } = as_file(bytes, |path| reading(with).facts(path))?;
    Ok(Read { value: value.costs(|_| None).0, notices })
}

/// It is to land at 17:30.
fn ua12() -> Flight {
    let state = updates::state();
    let (airport, id) = state.find("UA12".parse().unwrap()).unwrap();
    *state.board(airport).unwrap().flight(id)
}

fn time(text: &str) -> Option<Minute> {
    Some(text.parse().unwrap())
}

#[test]
fn one_default_row_covers_every_flight_that_no_other_names() {
    let other = Flight { call_sign: "UA99".parse().unwrap(), ..ua12() };
    for default in ["*", "default", "Default"] {
        let costs =
            costs(format!("flight,delay_minutes,cost\n{default},60,600\nUA12,0,0\nUA12,1,3\n"), "").unwrap().value;
        assert_eq!([ua12(), other].map(|flight| costs.curve(&flight).unwrap().at(30.0)), [90.0, 300.0]);
        assert!(costs.unknown([ua12()].iter()).is_empty());
    }
    assert_says(&costs("flight,delay_minutes,cost\n*,0,0\n", "").unwrap_err(), "a curve needs two delays");
}

#[test]
fn the_soonest_deadline_that_fits_a_flight_holds_and_a_time_of_day_is_on_its_day() {
    let deadline = |rows: &str, with| {
        let read = costs(format!("flight,delay_minutes,cost,deadline\n*,1,1,0500Z\n{rows}"), with)?.value;
        assert_eq!(costs(read.table().render(Format::Csv), "").unwrap().value, read);
        Ok::<_, String>(read.deadline(&ua12()))
    };
    assert_eq!(deadline("", ""), Ok(time("2031-01-03T05:00Z")));
    assert_eq!(deadline("UA12,,,1425Z\n", ""), Ok(time("2031-01-02T14:25Z")));
    assert_eq!(deadline("UA12,,,2031-01-03T09:00Z\n", ""), Ok(time("2031-01-03T05:00Z")));
    assert_eq!(deadline("UA12,,,2031-01-02 11:00\n", "--times-in America/Los_Angeles"), Ok(time("2031-01-02T19:00Z")));
    assert_eq!(deadline("UA12,,,19:00\n", "--times-in utc"), Ok(time("2031-01-02T19:00Z")));
    assert_says(&deadline("UA12,,,19:00\n", "").unwrap_err(), "has no time zone");
    assert_says(&deadline("UA12,,,11:00\n", "--times-in America/Los_Angeles").unwrap_err(), "needs a date");
    assert_says(&deadline("UA12,,,1900Z\nUA12,,,2000Z\n", "").unwrap_err(), "second deadline for UA12, after line 3");
}

#[test]
fn facts_add_up_from_the_published_figures() {
    let costs = from_facts(FACTS, "").unwrap().value;
    let at = |delay| costs.curve(&ua12()).unwrap().at(delay) / 2.0;
    let (passenger_minute, gate_minute, seat) = (120.0 * 47.0 / 60.0, (2_305.0 - 641.0) / 15.0, 25_720.0 / 180.0);
    let step = |delay| at(delay + 1.0) - at(delay) - passenger_minute - gate_minute;
    assert_eq!(at(15.0), 641.0 + 15.0 * passenger_minute);
    for (delay, loss) in [(20.0, 9.0 * seat), (60.0, 18.0 * seat), (90.0, 25_720.0), (91.0, 0.0), (500.0, 0.0)] {
        assert!((step(delay) - loss).abs() < 0.02, "{delay}: {}", step(delay));
    }
    assert_eq!(costs.deadline(&ua12()), time("2031-01-02T19:00Z"));
}

#[test]
fn every_column_of_facts_is_optional() {
    let at_30 = |text: &str| from_facts(text, "").unwrap().value.curve(&ua12()).unwrap().at(30.0);
    let usual = 2_305.0 + 144.0 * 47.0 / 2.0;
    assert_eq!([at_30("flight\nUA12\n"), at_30("seats\n180\n"), at_30("flight,pax\nUA12,144\n")], [usual; 3]);
    assert_eq!(at_30("flight,seats,priority\n*,,low\nUA12,180,\n"), usual / 2.0);
    assert_eq!(at_30("flight;seats;passengers;priority\nUA12;70;0;1,5\n"), 1.5 * 974.0);
}

#[test]
fn facts_that_make_no_sense_name_their_cause() {
    for (text, cause) in [
        ("flight,seats\nUA12,-1\n", "is not from 0 to 1000"),
        ("flight,priority\nUA12,urgent\n", "is not low, normal, high"),
        ("flight,seats\nUA12,100\nUA12,120\n", "differs from an earlier row"),
        ("flight,connecting,connection_minutes,connect_by\nUA12,5,20,1800Z\n", "give one or the other"),
        ("a,b\n1,2\n", "not known are \"a\", \"b\""),
        ("1,2\n", "has no header row"),
    ] {
        assert_says(&from_facts(text, "").unwrap_err(), cause);
    }
    assert_says(&from_facts("seats,passengers\n100,400\n", "").unwrap().notices.concat(), "more passengers than seats");
    assert_says(&from_facts("flight,sets\nUA12,100\n", "").unwrap().notices.concat(), "columns ignored: \"sets\"");
}
