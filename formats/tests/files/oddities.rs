//! What real files have that a clean one does not.

use slotbook_engine::{Command, OperatorCommand, State, decide};

use super::packed::{cells, workbook, workbook_hiding};
use super::*;

const HEADER: &str = "FL_DATE,OP_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME";

/// The one flight of a file in our own format, and then its notices; or why there is none.
fn flight(bytes: impl AsRef<[u8]>, with: &str) -> String {
    let row = converted(&bytes, with);
    let notices = schedule(bytes, with).map(|read| read.notices.join(" ")).unwrap_or_default();
    format!("{} {notices}", row.trim_end().rsplit('\n').next().unwrap()).trim_end().to_owned()
}

fn bts(more_columns: &str, row: &str) -> String {
    flight(format!("{HEADER}{more_columns}\n{row}\n"), "")
}

#[test]
fn two_scheduled_times_of_zero_are_no_flight_and_one_is_midnight() {
    let says = "f line 2: \"0\" in column \"CRS_DEP_TIME\" is no time, since the arrival is 0 as well";
    assert_eq!(bts(",CRS_ELAPSED_TIME", "1996-01-01,AA,79,DFW,PHX,0,0,155"), says);
    assert_eq!(bts("", "1996-01-01,AA,79,DFW,PHX,0,135"), "AA79,AA,DFW,PHX,1996-01-01T06:00Z,1996-01-01T08:35Z,false");
}

#[test]
fn indiana_had_no_summer_time_until_2006() {
    assert_says(&bts("", "2005-07-01,ZZ,1,IND,ORD,0900,1000"), "2005-07-01T14:00Z,2005-07-01T15:00Z");
    assert_says(&bts("", "2005-07-01,ZZ,1,FWA,ORD,0900,1000"), "2005-07-01T14:00Z");
    assert_says(&bts("", "2006-07-01,ZZ,1,IND,ORD,0900,0900"), "2006-07-01T13:00Z,2006-07-01T14:00Z");
}

#[test]
fn an_airport_that_closed_or_changed_its_code_is_known_under_one_name() {
    for code in ["PBI", "DJT", "KDJT", "KPBI"] {
        assert_says(&bts("", &format!("2026-12-01,ZZ,1,{code},ORD,0900,1100")), "PBI,ORD,2026-12-01T14:00Z");
    }
    for code in ["BSZ", "FRU", "UCFM", "UAFM"] {
        assert_says(&bts("", &format!("2026-12-01,ZZ,1,{code},IST,0900,1200")), "BSZ,IST,2026-12-01T03:00Z");
    }
    assert_says(&bts("", "1990-01-05,ZZ,1,UCA,ORD,0900,1000"), "UCA,ORD,1990-01-05T14:00Z");
}

#[test]
fn names_that_are_not_known_are_listed_and_can_be_explained() {
    let file = "carrier,fltno,depapt,arrapt,dep,arr\nUA,12,BOS,SFO,2031-01-02T11:00Z,2031-01-02T17:30Z\n";
    let refusal = flight(file, "");
    assert_says(&refusal, "columns are missing: origin");
    assert_says(
        &refusal,
        "pass --column OURS=THEIRS; not known are \"fltno\", \"depapt\", \"arrapt\", \"dep\", \"arr\"",
    );
    let names = "flight=fltno origin=DepApt destination=arrapt departure=dep arrival=arr".replace(' ', " --column ");
    assert_eq!(flight(file, &format!("--column {names}")), OURS.lines().nth(1).unwrap());

    let idle = flight(OURS, "--column late=delay --column cost=eur");
    assert_says(&idle, "f: --column does not fit this file for late=delay, cost=eur");
    assert_says(&flight(file, "--column fltno=flight"), "takes our name first; write flight=fltno");
    assert_says(&flight(file, "--column origin=depapt --column origin=arrapt"), "two of its columns for origin");
    let crossed = flight(OURS, "--column origin=destination --column destination=origin");
    assert_says(&crossed, "B634,B6,SFO,JFK");
}

#[test]
fn an_ssim_file_is_called_one() {
    let title = format!("{:200}\n", "1AIRLINE STANDARD SCHEDULE DATA SET");
    let leg = format!("{:200}\n", "3 ZZ   120101J02JAN3109JAN311234567 BOS06000600-0500");
    for file in [title + &leg, leg] {
        assert_says(&flight(file, ""), "is an IATA SSIM file");
    }
}

#[test]
fn a_cancellation_is_found_in_a_status_or_beside_a_blank() {
    let row = "2031-01-02,UA,12,BOS,SFO,0600,0930";
    for status in ["Cancelled", "CANCELED", "cnx", "CANC", "Flight cancelled"] {
        assert_says(&bts(",status", &format!("{row},{status}")), "true f: taken as cancelled, by its status");
    }
    for status in ["Landed", "On time", "Not cancelled", ""] {
        assert!(bts(",status", &format!("{row},{status}")).ends_with("false"), "{status}");
    }
    assert_says(&bts(",status", &format!("{row},C")), "false f: taken to fly, with a status that is not known");
    assert_says(&bts(",DEP_TIME,CANCELLED", &format!("{row},,")), "true f: taken as cancelled, for want of an actual");
    assert!(bts(",DEP_TIME,CANCELLED", &format!("{row},,0")).ends_with("false"));
}

#[test]
fn times_may_have_seconds_dots_and_hours_past_midnight() {
    let with = |times: &str| bts(",CRS_ELAPSED_TIME", &format!("2031-01-02,UA,12,BOS,SFO,{times}"));
    let clean = "UA12,UA,BOS,SFO,2031-01-02T15:30Z,2031-01-02T22:00Z,false";
    assert_eq!(with("10.30.00,14.00.00,"), clean);
    assert_eq!(with("1030,,6:30"), clean);
    let note = "f: a time with seconds was rounded to the nearest minute: 1 row (line 2)";
    assert_eq!(with("10:29:41,14:00:29,"), format!("{clean} {note}"));

    let overnight = "UA12,UA,BOS,SFO,2031-01-03T03:00Z,2031-01-03T09:30Z,false";
    assert_eq!(with("22:00,25:30,"), overnight);
    let sheet = cells(&format!("{HEADER}\n2031-01-02,UA,12,BOS,SFO,2200,@1.0625"));
    assert_eq!(flight(workbook(&[("Day", sheet)]), ""), overnight);
}

#[test]
fn a_formula_with_no_stored_value_is_a_bad_cell_and_one_whose_value_is_blank_is_not() {
    let with = |cell: &str| {
        let sheet = cells(&format!("{HEADER},CANCELLED\n2031-01-02,UA,12,BOS,SFO,600,930,1"));
        flight(workbook(&[("Day", sheet.replace("<c><v>1</v></c>", cell))]), "")
    };
    for cell in ["<c><f>A1</f></c>", "<c><f>A1</f><v></v></c>", "<c><f>A1</f><v/></c>"] {
        assert_says(&with(cell), "line 2: column \"CANCELLED\" has a formula with no stored value");
    }
    assert!(with("<c t=\"str\"><f>A1</f><v></v></c>").ends_with("false"));
    assert!(with("<c><f>A1</f><v>1</v></c>").ends_with("true"));
}

#[test]
fn a_hidden_sheet_is_read_only_when_it_is_asked_for() {
    let visible = cells(&format!("{HEADER}\n2031-01-02,UA,12,BOS,SFO,600,930"));
    let book = workbook_hiding(&["Old"], &[("Old", cells(OURS)), ("Day", visible)]);
    assert!(flight(&book, "").starts_with("UA12"));
    assert_says(&flight(&book, ""), "passed over the hidden sheet \"Old\"");
    assert_eq!(converted(&book, "--sheet Old"), OURS);
    assert_says(&flight(workbook_hiding(&["Old"], &[("Old", cells(OURS))]), ""), "pass --sheet");
}

#[test]
fn a_first_row_with_no_digit_is_not_taken_for_units() {
    let file = "ARPT_ID,ICAO_ID,RESP_ARTCC_ID\nCLE,,ZOB\n";
    let centres = as_file(file, |path| reading("").centres(path)).unwrap().value;
    assert_eq!(centres.of("CLE".parse().unwrap()), "ZOB".parse().ok());
    let capacities = |file: &str| as_file(file, |path| reading("").capacities(path)).unwrap_err();
    assert_says(&capacities("airport,capacity\nLGA,\nSFO,30\n"), "line 2: column \"capacity\" is empty");
    assert_says(&capacities("airport,capacity (per 15 min)\nLGA,9\n"), "must be in arrivals an hour");
    assert_says(&capacities("airport\nLGA\n"), "a column is missing: capacity");
}

#[test]
fn a_bad_cost_is_named_alone() {
    let file = "flight,delay_minutes,cost\nUA101,0,0\nUA101,60,\"1,200\"\n";
    let says =
        "f line 3: \"1,200\" in column \"cost\" could have decimals or thousands; pass --decimal-mark point or comma";
    assert_eq!(as_file(file, |path| reading("").costs(path)).unwrap_err(), says);
}

#[test]
fn a_flight_is_found_in_any_spelling() {
    let rows = schedule(format!("{HEADER}\n2031-01-02,EM,701,BOS,SFO,600,930\n"), "").unwrap().value;
    let load = Command::Operator(OperatorCommand::Load(vec![rows[0].flight]));
    let state = decide(&State::default(), &load, Default::default()).unwrap().state;
    let flight = state.flight(state.locate(rows[0].flight.key()).unwrap());
    for name in ["EM701", "CFS701", "EM0701", "CFS0701/BOS"] {
        let file = format!("flight,delay_minutes,cost\n{name},0,0\n{name},60,600\n*,60,1\n");
        let costs = as_file(file, |path| reading("").costs(path)).unwrap().value;
        assert_eq!((costs.curve(flight).unwrap().at(60.0), costs.unknown([flight].into_iter())), (600.0, vec![]));
        let update = as_file(format!("flight,action\n{name},cancel\n"), |path| reading("").update(path, &state));
        assert_eq!(update.unwrap().value[0].flight().call_sign.as_str(), "EM701");
    }
    for carrier in ["PA(1)", "PA (1)"] {
        assert!(bts("", &format!("1990-01-05,{carrier},1,JFK,MIA,0900,1200")).starts_with("PA1,PA,"));
    }
}
