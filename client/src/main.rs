fn main() -> std::process::ExitCode {
    slotbook_client::agent::main(std::env::args_os())
}
