fn main() -> std::process::ExitCode {
    slotbook_admin::main(std::env::args_os())
}
