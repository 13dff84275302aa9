fn main() -> std::process::ExitCode {
    slotbook_server::cli::main(std::env::args_os())
}
