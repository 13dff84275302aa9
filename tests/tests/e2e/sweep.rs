//! `sweep`: its tables, and carrying on.

use std::path::Path;
use std::process::Command;

use slotbook_tests::*;

const FILE: &str = r#"
seeds = [1, 2]
end = 2031-03-09T16:59:00Z

[days.fog]
rate = "12/20"

[days.storm]
rate = 8

[mechanisms.alone]
stages = ["substitute"]

[mechanisms.pooled]
stages = "substitute,flex"
"#;

fn sweep(folder: &Path, file: impl AsRef<[u8]>) -> Command {
    std::fs::write(folder.join("sweep.toml"), file).unwrap();
    let mut command = Command::new(programs().join("slotbook-admin"));
    command.args("sweep sweep.toml --out out --format csv".split(' ')).current_dir(folder);
    command
}

fn rows(folder: &Path, table: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(folder.join("out").join(table)).unwrap();
    text.lines().skip(1).map(|row| row.split(',').map(String::from).collect()).collect()
}

#[test]
fn the_tables_agree_with_each_other_and_with_a_run_made_by_hand() {
    let folder = tempfile::tempdir().unwrap();
    let printed = run(&mut sweep(folder.path(), FILE)).ok();
    let [runs, stages, airlines, flights, summary] =
        ["runs.csv", "stages.csv", "airlines.csv", "flights.csv", "summary.csv"].map(|name| rows(folder.path(), name));
    assert_eq!((runs.len(), stages.len(), summary.len()), (8, 4 * 2 + 4 * 3, 3 * 2));
    assert_eq!(printed, std::fs::read_to_string(folder.path().join("out/summary.csv")).unwrap());
    for stage in &stages {
        let delay = |table: &[Vec<String>], column: usize| -> i64 {
            table.iter().filter(|row| row[..4] == stage[..4]).map(|row| row[column].parse::<i64>().unwrap()).sum()
        };
        assert_eq!([delay(&airlines, 6), delay(&flights, 12)], [stage[4].parse::<i64>().unwrap(); 2]);
    }

    let cost = |mechanism, seed| {
        let last = stages.iter().rfind(|row| row[..3] == ["fog", mechanism, seed]).unwrap();
        last[5].parse::<f64>().unwrap()
    };
    let [one, two] = ["1", "2"].map(|seed| 100.0 * (1.0 - cost("pooled", seed) / cost("alone", seed)));
    let spread = (one - two).abs() / 2.0_f64.sqrt();
    assert_eq!(summary[1][5..7], [format!("{:.1}", (one + two) / 2.0), format!("{spread:.1}")]);

    let log = std::fs::read_to_string(folder.path().join("out/runs/fog/pooled/2/log.txt")).unwrap();
    assert!(log.ends_with("out/runs/fog/pooled/2\n"), "{log}");
    let recipe = std::fs::read_to_string(folder.path().join("out/runs/fog/pooled/2/recipe.txt")).unwrap();
    let line = format!("{}/{} --format csv", programs().display(), recipe.lines().next().unwrap());
    let by_hand = run(Command::new("sh").args(["-c", &line])).ok();
    assert_eq!(by_hand.lines().last().unwrap().split(',').nth(2).unwrap().parse(), Ok(cost("pooled", "2")));
}

#[test]
fn it_carries_on_after_a_stop_and_makes_again_only_what_has_changed() {
    let (whole, broken) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let waits = "while [ ! -e go ]; do sleep 0.1; done; echo flight,slot";
    let file = format!(
        "seeds = 2\nend = '2031-03-09T16:29Z'\ncosts = 'costs.csv'\n[mechanisms.quick]\nstages = 'compress'\n[mechanisms.slow]\nmechanism = '{waits}'\n"
    );
    let write = |folder: &Path, name, text| std::fs::write(folder.join(name), text).unwrap();
    for folder in [&whole, &broken] {
        write(folder.path(), "costs.csv", "flight,delay_minutes,cost\n*,60,600\n");
    }
    let running = Running::start(&mut sweep(broken.path(), &file));
    running.says("[2/4]");
    run(&mut sweep(broken.path(), &file)).fails(2, "another sweep is writing there");
    running.terminate().fails(3, "2 of 4 runs finished");

    for folder in [&whole, &broken] {
        write(folder.path(), "go", "");
    }
    run(&mut sweep(whole.path(), &file)).ok();
    run(&mut sweep(broken.path(), &file)).says("2 of 4 runs are finished already").ok();
    for table in ["runs.csv", "inputs.csv", "stages.csv", "flights.csv", "summary.csv"] {
        assert_eq!(rows(broken.path(), table), rows(whole.path(), table));
    }
    let as_windows_saves_it = format!("\u{feff}{}", file.replace('\n', "\r\n"));
    run(&mut sweep(broken.path(), as_windows_saves_it)).says("4 of 4 runs are finished already").ok();
    write(broken.path(), "costs.csv", "flight,delay_minutes,cost\n*,60,60\n");
    assert!(!run(&mut sweep(broken.path(), &file)).err.contains("already"));
}

#[test]
fn a_run_that_fails_is_named_and_the_others_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let file =
        "end = '2031-03-09T16:29Z'\n[mechanisms.good]\nstages = 'compress'\n[mechanisms.bad]\nmechanism = 'false'";
    let ran = run(&mut sweep(folder.path(), file));
    assert!(ran.status == Some(1) && ran.err.contains("1 of 2 runs failed"), "{ran:?}");
    let runs = rows(folder.path(), "runs.csv");
    assert!(runs[0][3] == "true" && runs[1][3] == "false" && runs[1][4].contains("the mechanism failed"), "{runs:?}");
    assert!(rows(folder.path(), "stages.csv").iter().all(|row| row[1] == "good"));
}

#[test]
fn a_cancellation_is_no_saving_between_mechanisms_either() {
    let folder = tempfile::tempdir().unwrap();
    let file =
        "end = '2031-03-09T17:59Z'\n[mechanisms.kept]\nstages = 'compress'\n[mechanisms.dropped]\nstages = 'cancel'";
    run(&mut sweep(folder.path(), file)).says("dropped is not compared with kept");
    assert_eq!(rows(folder.path(), "summary.csv")[1][5], "");
}

#[test]
fn a_bad_file_is_named_with_its_cause_before_anything_runs() {
    let folder = tempfile::tempdir().unwrap();
    for (good, bad, reason) in [
        ("rate = 8", "rate = 8/9", "line 9 is not TOML"),
        ("rate = 8", "rat = 8", "day storm, mechanism alone: unexpected argument '--rat'"),
        ("rate = 8", "costs = 'none.csv'", "cannot read"),
        ("rate = 8", "serve = true", "serve is not for a sweep"),
        ("rate = 8", "clear_every = 15", "--clear-every is for the replay stage"),
        ("[1, 2]", "[1, 1]", "seeds must be"),
        ("days.fog", "day.fog", "the only sections are"),
        ("days.fog", "days.'../fog'", "must be letters and digits"),
        ("days.fog", "days.NA", "would be misread"),
        ("days.fog", "days.007", "would be misread"),
        ("rate = 8", "schedule = 'sweep.toml'", "--schedule needs --airport, --start, --rate"),
        (FILE, "# nothing", "is empty"),
    ] {
        run(&mut sweep(folder.path(), FILE.replace(good, bad))).fails(2, reason);
        assert!(!folder.path().join("out").exists());
    }
}

#[test]
#[ignore = "needs Python with pandas"]
fn python_reads_the_tables_with_no_options() {
    let folder = tempfile::tempdir().unwrap();
    run(&mut sweep(folder.path(), FILE.replace("stages = [\"", "stages = [\"cancel\", \""))).ok();
    let script = "import pandas
for name in 'stages', 'airlines', 'flights', 'summary':
    table = pandas.read_csv(f'out/{name}.csv')
    print(table.cost.dtype.kind in 'if', table.day.nunique())
print(pandas.read_csv('out/runs.csv').finished.all(), pandas.read_csv('out/inputs.csv').sha256.nunique())";
    let printed = run(Command::new("python3").args(["-c", script]).current_dir(folder.path())).ok();
    assert_eq!(printed, "True 2\nTrue 2\nTrue 2\nTrue 3\nTrue 1\n");
}
