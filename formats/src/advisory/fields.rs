//! An advisory's text, cut into its title and its labelled values.

use super::labels::{AFTER_COMMENTS, ANTICIPATED, COMMENTS, DISREGARD, TITLE_START};
use crate::error::{Cause, Fault, quoted};

pub(super) struct Field {
    pub line: u64,
    /// In capitals, and without `ANTICIPATED`.
    pub label: String,
    /// With the lines that it runs on to.
    pub value: String,
}

impl Field {
    pub(super) fn fault(&self, what: &str) -> Fault {
        Fault { line: self.line, what: format!("{}: {} {what}", self.label, quoted(&self.value)) }
    }
}

pub(super) struct Fields {
    pub title: Field,
    /// Lines that say something before the title.
    pub above: usize,
    /// Those that nobody has taken yet.
    pub rest: Vec<Field>,
}

fn in_capitals(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ").to_uppercase()
}

impl Fields {
    pub(super) fn of(text: &str) -> Result<Fields, Cause> {
        let is_title = |text: &str| in_capitals(text).starts_with(TITLE_START);
        let lines: Vec<_> = (1..).zip(text.lines().map(str::trim)).filter(|(_, text)| !text.is_empty()).collect();
        let missing = || Cause::File(format!("is not an advisory: no line starts with {TITLE_START}"));
        let above = lines.iter().position(|(_, text)| is_title(text)).ok_or_else(missing)?;
        let title = Field { line: lines[above].0, label: "the title".to_owned(), value: in_capitals(lines[above].1) };
        let mut fields = Fields { title, above, rest: Vec::new() };
        for &(line, text) in &lines[above + 1..] {
            if is_title(text) {
                return Err(Fault { line, what: "a second advisory begins here; give one at a time".to_owned() }.into());
            }
            fields.add(line, text);
        }
        Ok(fields)
    }

    fn add(&mut self, line: u64, text: &str) {
        let is_in_comments = self.rest.last().is_some_and(|field| field.label == COMMENTS);
        let labelled = text.split_once(':').map(|(label, value)| (in_capitals(label), value.trim()));
        let labelled = labelled.filter(|(label, _)| !is_in_comments || AFTER_COMMENTS.contains(&label.as_str()));
        match (labelled, self.rest.last_mut()) {
            (Some((label, value)), _) => {
                let label = label.strip_prefix(ANTICIPATED).unwrap_or(&label).to_owned();
                self.rest.push(Field { line, label, value: value.to_owned() });
            }
            (None, Some(last)) if !in_capitals(text).starts_with(DISREGARD) => {
                last.value += if last.value.is_empty() { "" } else { " " };
                last.value += text;
            }
            (None, _) => self.rest.push(Field { line, label: in_capitals(text), value: String::new() }),
        }
    }

    /// Reads the value with this label, if there is one.
    pub(super) fn take<T, E: AsRef<str>>(
        &mut self,
        label: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Fault> {
        let found: Vec<_> = self.rest.extract_if(.., |field| field.label == label).collect();
        let Some(first) = found.first() else { return Ok(None) };
        if let Some(other) = found.iter().find(|other| other.value != first.value) {
            return Err(other.fault(&format!("differs from line {}", first.line)));
        }
        read(&first.value).map(Some).map_err(|why| first.fault(why.as_ref()))
    }

    pub(super) fn require<T, E: AsRef<str>>(
        &mut self,
        label: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, Cause> {
        self.take(label, read)?.ok_or_else(|| Cause::File(format!("has no line {label}")))
    }
}
