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
