//! All the flags for reading a table. [`Notation`] can gain no field without breaking the programs that build one.

use std::str::FromStr;

use slotbook_engine::BadName;

use crate::Notation;

// A doc comment here would replace the help text of each command that flattens these flags. Each kind of file adds the
// method that reads it. A path of `-` is standard input.
#[derive(clap::Args, Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    #[command(flatten)]
    pub notation: Notation,
    #[command(flatten)]
    pub names: ColumnNames,
}

#[derive(clap::Args, Clone, Debug, Default)]
#[non_exhaustive]
pub struct ColumnNames {
    /// What a file calls one of our columns, like origin=depapt; may be repeated
    #[arg(long = "column", value_name = "OURS=THEIRS", help_heading = "Reading files")]
    pub given: Vec<ColumnName>,
}

/// `origin=depapt`.
#[derive(Clone, Debug)]
pub struct ColumnName {
    pub(crate) ours: String,
    pub(crate) theirs: String,
}

impl FromStr for ColumnName {
    type Err = BadName;
    fn from_str(text: &str) -> Result<ColumnName, BadName> {
        match text.split_once('=').map(|(ours, theirs)| (ours.trim(), theirs.trim())) {
            Some((ours, theirs)) if !ours.is_empty() && !theirs.is_empty() => {
                Ok(ColumnName { ours: ours.to_owned(), theirs: theirs.to_owned() })
            }
            _ => Err(BadName::new(text, "our name for a column and the file's, like origin=depapt")),
        }
    }
}
