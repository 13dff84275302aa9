//! Manners in a terminal: exit statuses, one-line reasons, help, pipes and signals.

use std::process::{Command, Stdio};

use slotbook_tests::*;

fn program(name: &str, line: &str) -> Command {
    let mut command = Command::new(programs().join(name));
    command
        .args(line.split_whitespace())
        .env_remove("SLOTBOOK_SERVER")
        .env_remove("SLOTBOOK_TOKEN")
        .env_remove("SLOTBOOK_TOKEN_FILE");
    command
}

#[tokio::test(flavor = "multi_thread")]
async fn each_kind_of_failure_has_its_status_and_one_line() {
    let mut day = flights(SEVEN);
    day.push(slotbook_engine::Scheduled { origin: "SEA".parse().unwrap(), ..day[6] });
    let world = World::new(&day, 30).await;
    for (party, line, status, reason) in [
        ("A", "cancel B1", 1, "B1 belongs to B, not to A"),
        ("A", "cancel A9", 1, "no flight A9"),
        ("A", "cancel A3", 1, "A3 could be A3/LAX/091206 or A3/SEA/091206"),
        ("A", "scs --cancel A2 --move A3/LAX --from 1301Z --to 1305Z", 1, "cannot make"),
        ("A", "slots LAX", 1, "no flights are known at LAX"),
        ("A", "withdraw 7", 1, "no standing offer 7"),
        ("Z", "slots SFO", 1, "does not know this token"),
        ("observer", "cancel A1", 1, "only reads"),
        ("A", "cancel A-1", 2, "is not a flight"),
        ("A", "cancel A1 --force", 2, "--force"),
        ("A", "offer A1", 2, "is not a leg"),
        ("A", "set A1", 2, "--pinned"),
        ("A", "optimize SFO --costs missing.csv", 2, "missing.csv"),
        ("A", "slots SFO --server ftp://127.0.0.1", 2, "is not a server's address"),
        ("A", "slots SFO --token-file missing", 2, "cannot read missing"),
        ("operator", "program issue SFO --start 1200Z --end 1300Z --rate 30/0", 2, "last rate"),
        ("operator", "program issue SFO --start 1200Z --end 1300Z --rate 30", 1, "already has a live program"),
        ("operator", "schedule load missing.csv", 2, "missing.csv"),
        ("operator", "simulate --stages haggle", 2, "haggle"),
        ("operator", "simulate --schedule day.csv", 2, "--airport"),
        ("operator", "simulate --external ZZ", 2, "ZZ has no flight"),
    ] {
        world.run(party, line).fails(status, reason);
    }
    run(&mut program("slotbook-agent", "slots SFO")).fails(2, "no server");
    run(&mut program("slotbook-server", "--data d --listen nowhere")).fails(2, "--listen");
    run(ServerProcess::command(&[], &world.config.data).env("RUST_LOG", "error"))
        .fails(2, "in use by a running slotbook-server");

    let proxy = Proxy::to("").await;
    world.through(&proxy.url).run("A", "slots SFO").fails(3, "cannot reach");
}

#[test]
fn every_program_has_help_with_examples_a_version_and_completions() {
    for name in ["slotbook-server", "slotbook-agent", "slotbook-admin"] {
        let help = run(program(name, "--help").env("SLOTBOOK_TOKEN", "hidden")).ok();
        assert!(help.contains("Examples:") && !help.contains('\x1b') && !help.contains("hidden"), "{help}");
        assert_eq!(run(&mut program(name, "--version")).ok(), format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
        assert!(run(&mut program(name, "completions bash")).ok().contains(&format!("-o default {name}\n")));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_closed_pipe_is_no_failure() {
    let world = World::new(&flights(SEVEN), 30).await;
    let commands = [
        world.command("A", "slots SFO"),
        world.command("operator", "ledger export"),
        program("slotbook-server", "--help"),
    ];
    for mut command in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((ended.status.code(), String::from_utf8_lossy(&ended.stderr).as_ref()), (Some(0), ""));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_server_logs_json_on_request_with_no_token_in_it_and_stops_cleanly() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let mut command = ServerProcess::command(&[], folder.path());
    let server = ServerProcess::start_by(
        command.args(["--log-format", "json"]).env("RUST_LOG", "debug,sled=off"),
        folder.path(),
    )
    .unwrap();
    server.open(&flights(BASE), 6).await;
    server.run("nobody", "slots SFO").fails(1, "token");
    let (_following, operator_token) = (server.client("A").await, server.operator_token.clone());
    let ended = server.process.terminate();
    assert_eq!((ended.status, ended.out.as_str()), (Some(0), ""));
    assert!(ended.err.lines().all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()));
    assert!(
        ended.err.contains("stopping") && !ended.err.contains(&operator_token) && !ended.err.contains(&token_of(""))
    );
    assert_eq!(std::fs::metadata(folder.path().join("operator.token")).unwrap().permissions().mode() & 0o777, 0o600);
    let store = std::fs::read(folder.path().join("ledger/db")).unwrap();
    assert!(
        !crate::access::holds(&store, operator_token.as_bytes())
            && !crate::access::holds(&store, token_of("A").as_bytes())
    );
}
