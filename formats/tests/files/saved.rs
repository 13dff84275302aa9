//! One schedule, saved in many ways.

use super::*;

fn each_line(file: &str, change: impl Fn(&str) -> String) -> String {
    file.lines().map(|line| change(line) + "\n").collect()
}

#[test]
fn the_shape_of_the_text_makes_no_difference() {
    for file in [OURS, BTS] {
        let file = &file.replace(", ", " ");
        let (header, rows) = file.split_once('\n').unwrap();
        for saved in [
            file.replace(',', ";").replace(".00", ",00"),
            file.replace(',', "\t"),
            file.replace(',', " | "),
            file.replace('\n', ",\r\n\r\n"),
            file.to_lowercase(),
            file.replace("SFO", "\u{a0}KSFO "),
            each_line(file, |line| format!("\"{}\"", line.replace('"', "").replace(',', "\", \""))),
            each_line(file, |line| line.rsplit(',').collect::<Vec<_>>().join(",")),
            format!("sep=,\nFlights, by origin\n\n{file},,,,\nTotal,,2\nPrinted on 3 January"),
            format!("{header}\n{}", rows.replacen('\n', &format!("\n{header}\n"), 1)),
        ] {
            assert_eq!(converted(&saved, ""), OURS, "{saved}");
        }
    }
}

#[test]
fn what_is_ignored_is_counted() {
    let notices = schedule(format!("Winter plan\n{OURS}\nSource: us\n"), "").unwrap().notices;
    assert_eq!(notices[0], "f: ignored, as text above the header: 1 row (line 1)");
    assert_eq!(notices[1], "f: ignored, as a total, a comment or a footer: 1 row (line 6)");
}

#[test]
fn encodings() {
    let file = BTS.replace("Boston", "Bóston");
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let (marked, western) = (format!("\u{feff}{file}"), |text| encoding_rs::WINDOWS_1252.encode(text).0.to_vec());
    for bytes in [
        marked.clone().into_bytes(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&file, u16::to_le_bytes),
        western(&file),
    ] {
        assert_eq!(converted(bytes, ""), OURS);
    }
    assert_says(&converted(western(&file.replace("JFK", "JFÉ")), ""), "\"JFÉ\"");
}

#[test]
fn a_later_row_shows_the_order_of_day_and_month() {
    for (second, thirteenth) in [("1/2/2031", "1/13/2031"), ("02/01/31", "13/01/31"), ("47850", "13 Jan 2031")] {
        let file = BTS.replace("2031-01-02", second).replace("2031-01-13", thirteenth);
        assert_eq!(converted(&file, ""), OURS);
        let elsewhere = file.replace("SFO,2200", "LAX,2200");
        assert_says(&converted(elsewhere, "--airport SFO --date 2031-01-02"), "2031-01-02T11:00Z");
    }
}

#[test]
fn dates_that_read_both_ways_need_the_flag() {
    let file = BTS.replace("2031-01-02", "02/01/2031");
    assert_says(
        &converted(&file, ""),
        "f line 2: \"02/01/2031\" in column \"FL_DATE\" could have the day or the month",
    );
    assert_eq!(converted(&file, "--date-order day-first"), OURS);
    let mixed = BTS.replace("2031-01-02", "20/01/2031").replace("2031-01-13", "01/13/2031");
    assert_says(&converted(mixed, ""), "has the month first, but line 2 has the day first");
}

#[test]
fn times_with_no_zone_need_the_flag_or_a_header_that_tells() {
    let file = OURS.replace('Z', ":00").replace('T', " ");
    assert_says(&converted(&file, ""), "has no time zone; pass --times-in");
    assert_eq!(converted(&file, "--times-in utc"), OURS);
    assert_eq!(converted(file.replace("departure,arrival", "DepartureUTC,Arrival (UTC)"), ""), OURS);
    assert_says(&converted(&file, "--times-in Europe/Paris"), "2031-01-02T10:00Z,2031-01-02T16:30Z");
    assert_says(&converted(file.replace("17:30", "14:30"), "--times-in local"), "2031-01-02T16:00Z,2031-01-02T22:30Z");
    assert_eq!(converted(OURS.replace("11:00Z", "16:30:00+05:30").replace("17:30Z", "09:30-0800"), ""), OURS);
    assert_says(&converted(BTS.replace("CRS_DEP_TIME", "Scheduled departure (EST)"), ""), "--times-in");
}

#[test]
fn an_open_quote_cannot_hide_rows() {
    let file = each_line(OURS, |line| format!("{line},note")).replace("false,note", "false,\"note");
    assert_says(&converted(file, ""), "f line 2: a quote is left open");
    assert_eq!(converted(BTS.replace("Boston, MA", "Boston,\nMA"), ""), OURS);
}
