//! Generates the contract's code with protox, so that no `protoc` is needed.
//!
//! `pb` comes from the frozen copy of the released contract, so its structs never gain a field. `wire` comes from the
//! live one, and has its own type only for a message that differs.

use std::collections::BTreeSet;
use std::path::PathBuf;

use prost::Message;
use protox::prost_reflect::prost_types::{DescriptorProto, FileDescriptorProto};

const RELEASED: &str = "released/slotbook.proto";
const LIVE: &str = "slotbook/v1/slotbook.proto";
const PACKAGE: &str = ".slotbook.v1.";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed={RELEASED}");
    println!("cargo:rerun-if-changed={LIVE}");
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let (released, live) = (protox::compile([RELEASED], ["."])?, protox::compile([LIVE], ["."])?);
    std::fs::write(out.join("descriptors.bin"), live.encode_to_vec())?;

    let generator = |module: &str| {
        std::fs::create_dir_all(out.join(module))?;
        std::io::Result::Ok(tonic_prost_build::configure().bytes(".").out_dir(out.join(module)))
    };
    let mut wire = generator("wire")?;
    for name in unchanged(&released.file[0], &live.file[0]) {
        wire = wire.extern_path(format!("{PACKAGE}{name}"), format!("crate::pb::{name}"));
    }
    wire.compile_fds(live)?;
    generator("pb")?.compile_fds(released)?;
    Ok(())
}

/// The messages and enums that are as released, with all that is in them.
fn unchanged<'a>(released: &FileDescriptorProto, live: &'a FileDescriptorProto) -> BTreeSet<&'a str> {
    let messages = live.message_type.iter().filter(|message| released.message_type.contains(message));
    let enums = live.enum_type.iter().filter(|list| released.enum_type.contains(list));
    let mut names: BTreeSet<_> = messages.map(|message| message.name()).chain(enums.map(|list| list.name())).collect();
    while let Some(message) = live.message_type.iter().find(|m| names.contains(m.name()) && !holds_only(m, &names)) {
        names.remove(message.name());
    }
    names
}

fn holds_only(message: &DescriptorProto, names: &BTreeSet<&str>) -> bool {
    let mut types = message.field.iter().filter_map(|field| field.type_name().strip_prefix(PACKAGE)?.split('.').next());
    types.all(|name| names.contains(name)) && message.nested_type.iter().all(|inner| holds_only(inner, names))
}
