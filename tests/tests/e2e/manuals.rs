//! The `console` blocks of the README and the guides are run as they are written.
//!
//! After `$ ` comes a command, and then lines that it must print, in order; `...` stands for any others. A command
//! must succeed, unless it is shown to be refused. The server, `watch` and `run` go on beside the commands that follow.

use std::process::Command;

use slotbook_tests::*;

/// The address in the manuals. The test's server takes any free port instead.
const ADDRESS: &str = "127.0.0.1:7400";

fn steps(text: &str) -> Vec<(&str, Vec<&str>)> {
    let blocks = text.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut steps: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in blocks.flat_map(str::lines).filter(|line| !["", "..."].contains(line)) {
        match line.strip_prefix("$ ") {
            Some(command) => steps.push((command, Vec::new())),
            None => steps.last_mut().unwrap().1.push(line),
        }
    }
    steps
}

fn follow(manual: &str) {
    let (text, folder) = (std::fs::read_to_string(repository().join(manual)).unwrap(), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(repository().join("examples"), folder.path().join("examples")).unwrap();
    let (mut exports, mut address) =
        (format!("unset SLOTBOOK_TOKEN; PATH='{}':$PATH\n", programs().display()), "127.0.0.1:0".to_owned());
    let (mut server, mut followers) = (None, Vec::new());
    for (line, expected) in steps(&text) {
        let (line, mut shell) = (line.replace(ADDRESS, &address), Command::new("sh"));
        shell.current_dir(folder.path()).env("SLOTBOOK_STATE", folder.path()).arg("-c");
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["export", ..] => exports += &format!("{line}\n"),
            ["slotbook-server", ..] => {
                let running = Running::start(shell.arg(format!("{exports}exec {line}")));
                address = running.prints("listening on").replace("listening on http://", "");
                server = Some(running);
            }
            [_, "watch" | "run", ..] => {
                let running = Running::start(shell.arg(format!("{exports}exec {line}")));
                running.says("from entry");
                followers.push((running, expected));
            }
            _ => {
                let ran = run(shell.arg(format!("{exports}exec 2>&1\n{line}")));
                let mut printed = ran.out.lines();
                let refused = expected.iter().any(|line| line.starts_with("refused:"));
                let as_shown =
                    ran.status == Some(refused.into()) && expected.iter().all(|line| printed.any(|each| each == *line));
                assert!(as_shown, "{manual}: `{line}` ended with {:?} and printed:\n{}", ran.status, ran.out);
            }
        }
    }
    assert!(server.is_some(), "{manual} starts no server");
    followers.iter().for_each(|(running, expected)| expected.iter().for_each(|line| drop(running.prints(line))));
}

#[test]
fn the_readme_walk_through() {
    follow("README.md");
}

#[test]
fn the_operators_guide() {
    follow("docs/operators.md");
}

#[test]
fn the_airlines_guide() {
    follow("docs/airlines.md");
}

#[test]
fn the_page_on_aircraft() {
    follow("docs/aircraft.md");
}

#[test]
fn the_page_on_mechanisms() {
    follow("docs/mechanisms.md");
}

#[test]
fn the_exposure_example() {
    follow("examples/exposure.md");
}
