//! Keeps `page/types.d.ts` the same as the types that the server writes and reads.

use std::collections::BTreeMap;

use ts_rs::{Config, TS, TypeVisitor};

use super::endings::Ending;
use super::forms::Form;
use super::forms::model::{Model, ModelForm};
use super::outcome::{Proposal, QuoteLine};
use super::report::SavedReport;
use super::screens::Frame;
use super::session::Session;

const HEADING: &str =
    "// Made from the server's types by `SLOTBOOK_WRITE_TYPES=1 cargo test -p slotbook-server types`.\n";

#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + ?Sized + 'static>(&mut self) {
        let config = Config::new().with_large_int("number");
        if T::output_path().is_some() && self.0.insert(T::name(&config), T::decl(&config)).is_none() {
            T::visit_dependencies(self);
        }
    }
}

#[test]
fn the_pages_types_are_the_servers() {
    let mut declarations = Declarations::default();
    <(Ending, Form, Frame, Model, ModelForm, Proposal, QuoteLine, SavedReport, Session)>::visit_generics(
        &mut declarations,
    );
    let declared: String = declarations.0.values().map(|declaration| format!("\n{declaration}\n")).collect();
    let text: String = format!("{HEADING}{declared}").lines().map(|line| format!("{}\n", line.trim_end())).collect();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/console/page/types.d.ts");
    if std::env::var_os("SLOTBOOK_WRITE_TYPES").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == text, "the file is out of date; its first line says what to run");
}
