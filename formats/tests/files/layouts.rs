//! What the rows of a schedule mean.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use slotbook_engine::{Minute, Scheduled};

use super::*;

const CLOCKS: &str = "FlightDate,Reporting_Airline,FlightNum,Origin,Dest,CRSDepTime,CRSArrTime,CRSElapsedTime\n";

/// The departure and arrival of one row.
fn times(row: &str, with: &str) -> String {
    let flight = |read: Read<Vec<ScheduleRow>>| read.value[0].flight;
    schedule(format!("{CLOCKS}{row}"), with)
        .map(flight)
        .map_or_else(|why| why, |f| format!("{} {}", f.departure, f.arrival))
}

#[test]
fn local_times_become_utc_with_or_without_a_block_time() {
    for (why, row, block, expected) in [
        ("overnight", "2031-01-02,UA,1,LAX,JFK,2200,615", 315, "2031-01-03T06:00Z 2031-01-03T11:15Z"),
        ("leaves at 2400", "2031-01-02,UA,1,LAX,SFO,2400,130", 90, "2031-01-03T08:00Z 2031-01-03T09:30Z"),
        ("lands at 2400", "2031-12-31,UA,1,LAX,SFO,2230,2400", 90, "2032-01-01T06:30Z 2032-01-01T08:00Z"),
        ("lands the day before", "2031-01-02,UA,1,ATL,BHM,5,2355", 50, "2031-01-02T05:05Z 2031-01-02T05:55Z"),
        ("clocks go forward", "2031-03-08,UA,1,LAX,JFK,2200,715", 315, "2031-03-09T06:00Z 2031-03-09T11:15Z"),
        ("clocks go back", "2031-11-01,UA,1,LAX,JFK,2200,515", 315, "2031-11-02T05:00Z 2031-11-02T10:15Z"),
        ("east over the date line", "2031-01-02,UA,1,GUM,HNL,700,1810", 430, "2031-01-01T21:00Z 2031-01-02T04:10Z"),
        ("west over the date line", "2031-01-02,UA,1,SFO,SYD,2300,900", 900, "2031-01-03T07:00Z 2031-01-03T22:00Z"),
        ("ICAO, and closed", "2031-01-02,UA,1,KISN,KDEN,600,640", 100, "2031-01-02T12:00Z 2031-01-02T13:40Z"),
    ] {
        assert_eq!(times(&format!("{row},{block}"), ""), expected, "{why}");
        assert_eq!(times(&format!("{row},NA"), ""), expected, "{why}");
    }
}

#[test]
fn the_block_time_picks_one_of_the_two_half_past_ones() {
    assert_eq!(times("2031-11-01,UA,1,LAX,SFO,2350,130,100", ""), "2031-11-02T06:50Z 2031-11-02T08:30Z");
    assert_eq!(times("2031-11-01,UA,1,LAX,SFO,2350,130,160", ""), "2031-11-02T06:50Z 2031-11-02T09:30Z");
    let unsure = schedule(format!("{CLOCKS}2031-11-01,UA,1,LAX,SFO,2350,130,"), "").unwrap();
    assert_says(&unsure.notices[0], "may be an hour out: 1 row (line 2)");
}

#[test]
fn the_arrival_stands_when_the_three_times_disagree() {
    let row = "2031-01-02,UA,1,LAX,SFO,1000,1130,80";
    assert_eq!(times(row, ""), "2031-01-02T18:10Z 2031-01-02T19:30Z");
    assert_says(&schedule(format!("{CLOCKS}{row}"), "").unwrap().notices[0], "the three disagree");
}

#[test]
fn an_unknown_airport_needs_a_zone_only_if_nothing_else_gives_the_time() {
    let expected = "2031-01-02T16:00Z 2031-01-02T19:00Z";
    assert_eq!(times("2031-01-02,UA,1,QQ1,SFO,1000,1100,180", ""), expected);
    assert_says(&times("2031-01-02,UA,1,QQ1,SFO,1000,1100,", ""), "pass --timezone QQ1=ZONE");
    assert_eq!(times("2031-01-02,UA,1,QQ1,SFO,1000,1100,", "--timezone qq1=America/Chicago"), expected);
}

#[test]
fn layouts_are_known_by_their_headers() {
    for file in [
        BTS,
        "YEAR,MONTH,DAY,AIRLINE,FLIGHT_NUMBER,ORIGIN_AIRPORT,DESTINATION_AIRPORT,SCHEDULED_DEPARTURE,SCHEDULED_TIME,CANCELLED
         2031,1,2,UA,12,BOS,SFO,600,390.0,0
         2031,1,13,B6,34,JFK,SFO,2200,375.0,1",
        "year,month,day,dep_time,sched_dep_time,sched_arr_time,carrier,flight,origin,dest
         2031,1,2,555,600,930,UA,12,BOS,SFO
         2031,1,13,NA,2200,115,B6,34,JFK,SFO",
        "Detailed Statistics Arrivals
         Destination Airport: Somewhere, CA: Some Field (SFO)

         Carrier Code,Date (MM/DD/YYYY),Flight Number,Origin Airport,Scheduled Arrival Time,\
             Scheduled Elapsed Time (Minutes),Actual Elapsed Time (Minutes)
         UA,01/02/2031,0012,BOS,09:30,390,385
         B6,01/13/2031,0034,JFK,01:15,375,0

         SOURCE: a test",
    ] {
        assert_eq!(converted(file, ""), OURS, "{file}");
    }
}

#[test]
fn lateness_comes_from_its_column_or_from_the_real_departure() {
    let late = |column: &str, value: &str| {
        let file = format!("{column},{CLOCKS}{value},2031-01-02,UA,1,LAX,SFO,2330,100,90");
        schedule(file, "").unwrap().value[0].late
    };
    assert_eq!([late("DEP_DELAY", "41.00"), late("DEP_DELAY", "-3"), late("DEP_DELAY", "\\N")], [41, 0, 0]);
    assert_eq!([late("dep_time", "0010"), late("dep_time", "2320")], [40, 0]);
}

#[test]
fn made_up_names_depend_on_the_row_alone() {
    let header = "FL_DATE,OP_CARRIER,TAIL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME";
    let rows =
        ["2031-01-02,OO,N1,LAX,SFO,900,1030", "2031-01-02,OO,N2,LAX,SFO,900,1030", "2031-01-02,OO,,LAX,SAN,900,950"];
    let all = schedule(format!("{header}\n{}", rows.join("\n")), "").unwrap();
    assert_eq!(all.notices, ["f: given a made-up name, for want of a flight number: 3 rows (lines 2, 3, 4)"]);
    let some = schedule(format!("{header}\n{}\n{}\n{}", rows[2], rows[1], rows[0]), "--airport SFO").unwrap();
    assert_eq!(some.value, [all.value[1], all.value[0]]);
    // Pinned, because ledgers hold these names.
    assert_eq!(all.value[0].flight.call_sign.as_str(), "OOXHLUEK");
}

#[test]
fn filters_count_what_they_leave_out() {
    for file in [OURS, BTS] {
        let read = schedule(file, "--airport SFO --date 2031-01-10..2031-01-13").unwrap();
        assert_eq!(read.value[0].flight.call_sign.as_str(), "B634");
        assert_eq!(read.notices, ["f: left out 1 flight on other days"]);
        assert_eq!(converted(file, "--airport LAX"), "f: has only 2 flights to airports other than LAX");
    }
}

#[test]
fn missing_columns_are_named() {
    let message = converted("FL_DATE,DEST,CRS_DEP_TIME,ARR_TIME\n2031-01-02,SFO,600,930", "");
    ["airline", "origin", "CRS_ARR_TIME"].iter().for_each(|column| assert_says(&message, column));
    assert_says(&converted(OURS.split_once('\n').unwrap().1, ""), "has no header row");
    assert_says(&converted(OURS.replace("cancelled", "Origin"), ""), "mean the same");
}

#[test]
fn bad_rows_are_listed_together_and_can_be_skipped() {
    let file = format!(
        "{OURS}
UA1,UA,BOS,S\u{1b}O,2031-01-02T11:00Z,2031-01-02T17:30Z,false
UA2,UA,BOS,SFO,2031-01-02T11:00Z,2031-01-02T11:00Z,false
UA12,UA,BOS,SFO,2031-01-02T11:00Z,2031-01-02T17:31Z,false
UA12,UA,BOS,SFO,2031-01-02T11:00Z,2031-01-02T17:30Z,false
UA3,UA,BOS,SFO,2031-01-02T11:00Z,2031-01-0"
    );
    let expected = r#"f line 5: "S\u{1b}O" in column "destination" is not an airport code like SFO or KSFO
f line 6: "2031-01-02T11:00Z" in column "arrival" is not after the departure, or is too long after it
f line 7: UA12 from BOS at 2031-01-02T11:00Z is also on line 2, where it lands at SFO at 2031-01-02T17:30Z
f line 9: the row ends after 6 of the header's 7 columns
f: 4 bad rows; mend them, or pass --skip-bad-rows to take the rest"#;
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(converted(file.replace('\n', line_end), "--airport SFO"), expected);
    }
    assert_eq!(converted(&file, "--skip-bad-rows"), OURS);
    let notices = schedule(&file, "--skip-bad-rows").unwrap().notices;
    assert_eq!(notices[0], "f: left out, as a repeat of an earlier row: 1 row (line 8)");
    assert_eq!(notices[5], "f: skipped 4 bad rows");
}

#[test]
fn a_long_list_of_bad_rows_ends_in_a_count() {
    let message = converted(OURS.to_owned() + &"UA1,UA,BOS,SFO,x,y,z\n".repeat(25), "");
    assert_eq!(message.lines().count(), 21);
    assert_says(&message, "25 bad rows (5 not listed)");
}

fn any_row() -> impl Strategy<Value = ScheduleRow> {
    let names = ("([A-Z][A-Z0-9]|9E)[0-9]{1,4}[A-Z]?", "[A-Z0-9]{1,8}", "[A-Z]{3}", "[A-Z]{3}|[A-Z]{2}[0-9]{2}");
    (names, 0..120_000_000_i64, 1..=1440, any::<bool>(), prop_oneof![Just(0), 0..3000]).prop_map(
        |((call_sign, carrier, origin, destination), leaves, block, cancelled, late)| {
            let departure = Minute::new(leaves).unwrap();
            let flight = Scheduled {
                call_sign: call_sign.parse().unwrap(),
                carrier: carrier.parse().unwrap(),
                origin: origin.parse().unwrap(),
                destination: slotbook_formats::airport_code(&destination).unwrap(),
                departure,
                arrival: departure + block,
                cancelled,
            };
            ScheduleRow { flight, late }
        },
    )
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_we_write_reads_back_the_same(value in prop::collection::vec(any_row(), 1..8)) {
        let written = schedule_table(&value).render(Format::Csv);
        prop_assert_eq!(schedule(written, ""), Ok(Read { value, notices: Vec::new() }));
    }
}
