//! The example agent, which knows only the contract.

use std::process::Command;

use slotbook_tests::*;

#[test]
#[ignore = "needs Python with grpcio and grpcio-tools"]
fn the_python_agent_trades_in_a_simulation() {
    let line = "simulate --end 2031-03-09T17:59Z --stages flex --external UA --serve";
    let simulation = Running::start(Command::new(programs().join("slotbook-admin")).args(line.split(' ')));
    let last_word = |text| simulation.prints(text).rsplit(' ').next().unwrap().to_owned();
    let place = [("SLOTBOOK_SERVER", last_word("listening on")), ("SLOTBOOK_TOKEN", last_word("token UA"))];
    let agent = Running::start(
        Command::new("python3").arg(repository().join("examples/python/agent.py")).arg("SFO").envs(place),
    );
    agent.prints("stands");
    // Only its own offer can move an airline's flight later.
    agent.prints("moves +");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs Python with grpcio and grpcio-tools"]
async fn the_python_agent_checks_the_servers_certificate() {
    let (world, other) = (with_tls().await, with_tls().await);
    let certificate = |of: &World| of.config.data.join("tls-cert.pem");
    let schedule = schedule_file(&flights("A1 12:00, A2 12:00"));
    let operator =
        |line| world.run_with("operator", &format!("{line} --ca {}", certificate(&world).display()), &schedule).ok();
    let [token, ..] =
        ["airline add A", "schedule load FILE", "program issue SFO --start 1200Z --end 1259Z --rate 6"].map(operator);
    let agent = |trusted: &World| {
        let mut command = Command::new("python3");
        command.arg(repository().join("examples/python/agent.py")).arg("SFO");
        command.env("SLOTBOOK_SERVER", &world.url).env("SLOTBOOK_TOKEN", token.trim());
        Running::start(command.env("SLOTBOOK_CA", certificate(trusted)))
    };
    assert!(agent(&other).says("trying again").to_lowercase().contains("certificate"));
    agent(&world).prints("stands");
}

async fn with_tls() -> World {
    World::with(|config| config.tls = slotbook_server::Tls::SelfSigned(Vec::new())).await
}
