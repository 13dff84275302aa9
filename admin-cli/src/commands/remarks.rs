//! The operator's own words in an advisory.

use clap::Args;
use slotbook_proto::wire;

#[derive(Args)]
pub(crate) struct Remarks {
    /// The impacting condition, for the advisory
    #[arg(long, value_name = "TEXT")]
    condition: Option<String>,
    /// A comment, for the advisory
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub comment: Option<String>,
}

impl Remarks {
    /// What is not given stays as in `old`.
    pub(crate) fn message(&self, old: slotbook_engine::Remarks) -> Option<wire::Remarks> {
        let (condition, comment) = (self.condition.clone(), self.comment.clone());
        Some(wire::Remarks { condition: condition.unwrap_or(old.condition), comment: comment.unwrap_or(old.comment) })
    }
}
