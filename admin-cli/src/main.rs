/// `simulate` runs a server, so it has the server's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    slotbook_admin::main(std::env::args_os())
}
