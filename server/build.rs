//! Generates the code of a cluster's calls with protox, so that no `protoc` is needed.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=proto");
    let generator = || tonic_prost_build::configure().bytes(".");
    generator().build_server(false).compile_fds(protox::compile(["etcd.proto"], ["proto"])?)?;
    generator().compile_fds(protox::compile(["peer.proto"], ["proto"])?)?;
    Ok(())
}
