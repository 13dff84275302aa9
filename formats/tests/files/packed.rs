//! Archives, workbooks and limits.

use std::cell::Cell;
use std::io::Cursor;

use flate2::write::GzEncoder;
use slotbook_formats::limits::{FREE_GROWTH_BYTES, MAX_ROW_BYTES, MAX_SCHEDULE_BYTES};
use zip::write::SimpleFileOptions;

use super::*;

pub(crate) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

pub(crate) fn zipped(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut packer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        packer.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        packer.write_all(bytes.as_ref()).unwrap();
    }
    packer.finish().unwrap().into_inner()
}

/// The XML of a sheet's rows. A number after `@` is formatted as a date and time.
pub(crate) fn cells(table: &str) -> String {
    let cell = |text: &str| match (text.strip_prefix('@'), text.parse::<f64>()) {
        (Some(serial), _) => format!("<c s=\"1\"><v>{serial}</v></c>"),
        (_, Ok(number)) => format!("<c><v>{number}</v></c>"),
        _ => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let row =
        |(at, line): (u32, &str)| format!("<row r=\"{at}\">{}</row>", line.split(',').map(cell).collect::<String>());
    (1..).zip(table.lines()).map(row).collect()
}

pub(crate) fn workbook(sheets: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    workbook_hiding(&[], sheets)
}

pub(crate) fn workbook_hiding(hidden: &[&str], sheets: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let state = |name: &str| if hidden.contains(&name) { "hidden" } else { "visible" };
    let each = |entry: &dyn Fn(&str) -> String| sheets.iter().map(|(name, _)| entry(name)).collect::<String>();
    let list = each(&|name| format!("<sheet name=\"{name}\" state=\"{}\" r:id=\"{name}\"/>", state(name)));
    let links = each(&|name| format!("<Relationship Id=\"{name}\" Target=\"worksheets/{name}.xml\"/>"));
    let styles = "<styleSheet><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"22\"/></cellXfs></styleSheet>";
    let mut parts: Vec<(String, Vec<u8>)> = vec![
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{list}</sheets></workbook>").into()),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>").into()),
        ("xl/styles.xml".into(), styles.into()),
    ];
    for (name, rows) in sheets {
        let xml = [b"<worksheet><sheetData>", rows.as_ref(), b"</sheetData></worksheet>"].concat();
        parts.push((format!("xl/worksheets/{name}.xml"), xml));
    }
    zipped(&parts)
}

#[test]
fn archives_are_unpacked() {
    let download = zipped(&[("readme.html", "<html>"), ("__MACOSX/._day.csv", "x"), ("day.csv", BTS)]);
    let book = workbook(&[("Day", cells(OURS))]);
    for bytes in [gzip(BTS), gzip(&download), download, zipped(&[("day.xlsx", &book)]), book] {
        assert_eq!(converted(bytes, ""), OURS);
    }
}

#[test]
fn a_workbooks_dates_and_times_are_read() {
    let table = "Winter plan\n\nFL_DATE,CARRIER,FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,CANCELLED
        \n@47850,UA,12,BOS,SFO,@0.25,@0.395833333333333,\n@47861,B6,34,JFK,SFO,2200,115,1";
    assert_eq!(converted(workbook(&[("Day", cells(table))]), ""), OURS);
    assert_says(&converted(workbook(&[("Day", cells(&table.replace("2200", "2260")))]), ""), "f line 6: \"2260\"");
    let stamped = OURS.replace("2031-01-02T11:00Z", "@47850.4583333333");
    assert_eq!(converted(workbook(&[("Day", cells(&stamped))]), "--times-in utc"), OURS);
}

#[test]
fn one_of_several_tables_must_be_chosen() {
    let other = OURS.replace("UA12", "UA13");
    let book = workbook(&[("Mon", cells(&other)), ("Tue", cells(OURS))]);
    for bytes in [book, zipped(&[("Mon", &*other), ("Tue", OURS)])] {
        assert_says(&converted(&bytes, ""), "pass --sheet");
        assert_says(&converted(&bytes, "--sheet Wed"), "\"Mon\", \"Tue\"");
        assert_eq!(converted(&bytes, "--sheet Tue"), OURS);
    }
    let covered = schedule(workbook(&[("Cover", cells("Hello")), ("Day", cells(OURS))]), "").unwrap();
    assert_eq!(covered.notices, ["f: read only the sheet \"Day\"; --sheet picks another"]);
}

#[test]
fn damage_and_other_formats_are_named() {
    let packed = gzip(BTS);
    assert_says(&converted(&packed[..packed.len() - 6], ""), "damaged or cut short");
    assert_says(&converted(&zipped(&[("a.csv", BTS)])[..60], ""), "cannot be unzipped");
    assert_says(&converted(workbook(&[("Day", "<row><c r=\"ZZZZZ9\"><v>1</v></c></row>")]), ""), "damaged workbook");
    assert_says(&converted(b"\xd0\xcf\x11\xe0....", ""), "Excel file; save it as CSV or .xlsx");
    assert_eq!(converted("\r\n", ""), "f: is empty");
}

#[test]
fn files_past_the_limits_are_refused() {
    let filler = format!("{}\n", " ".repeat(50_000)).repeat(FREE_GROWTH_BYTES as usize / 48_000);
    let bomb = format!("{OURS}{filler}");
    for bytes in [gzip(&bomb), zipped(&[("a.csv", &bomb)]), workbook(&[("Day", &filler)])] {
        assert_says(&converted(bytes, ""), "200 times its size");
    }
    assert_says(&converted(gzip(gzip(gzip(OURS))), ""), "packed more than 2 times");
    let long = "x".repeat(2 * MAX_ROW_BYTES as usize);
    assert_says(&converted(&long, ""), "over the limit of 256 KiB");
    assert_says(&converted(format!("{OURS}{long}"), ""), "f line 4: the row is over the limit of 256 KiB");

    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len(MAX_SCHEDULE_BYTES + 1).unwrap();
    let refusal = read_schedule(sparse.path(), None, &ScheduleOptions::default(), &|_, _| {}).unwrap_err();
    assert_says(&refusal.to_string(), "over the limit of 1024 MiB");
}

#[test]
fn progress_ends_at_the_files_size() {
    for bytes in [BTS.into(), gzip(BTS), zipped(&[("a.csv", BTS)])] {
        let last = Cell::new((0, None));
        as_file(&bytes, |path| read_schedule(path, None, &Default::default(), &|at, of| last.set((at, of)))).unwrap();
        assert_eq!(last.get(), (bytes.len() as u64, Some(bytes.len() as u64)));
    }
}
