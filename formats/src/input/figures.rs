//! Files of minutes and money. Their rows are all read first, since any one may show which decimal mark the file uses.

use slotbook_engine::limits::MAX_POINTS;

use super::header::Column;
use super::notation::Evidence;
use super::report::Report;
use super::rows::{Row, Rows};
use crate::cells::numbers;
use crate::error::{Cause, Fault};
use crate::limits::MAX_KEPT_ROWS;
use crate::{DecimalMark, Notation};

/// How one file writes its figures.
pub(crate) struct Figures {
    minutes: Column,
    money: Column,
    mark: Option<DecimalMark>,
    commas_separate: bool,
    currency: Option<&'static str>,
}

impl Figures {
    /// All the rows, and how to read their two columns of figures.
    pub(crate) fn read(
        rows: Rows,
        [minutes, money]: [Column; 2],
        notation: &Notation,
        report: &mut Report,
    ) -> Result<(Vec<Row>, Figures), Cause> {
        rows.header.require_minutes(minutes)?;
        let commas_separate = rows.header.separator == b',';
        let (all, mut mark) = (rows.all(MAX_KEPT_ROWS, "rows", report)?, Evidence::new(notation.decimal_mark));
        for row in &all {
            for text in [numbers::without_minutes(row.text(minutes)), &numbers::without_currency(row.text(money)).0] {
                mark.learn(numbers::mark_shown(text), text, row.line)?;
            }
        }
        Ok((all, Figures { minutes, money, mark: mark.get(), commas_separate, currency: None }))
    }

    pub(crate) fn minutes(&self, row: &Row) -> Result<f64, Fault> {
        row.get(self.minutes, |text| self.number(numbers::without_minutes(text)))
    }

    pub(crate) fn money(&mut self, row: &Row) -> Result<f64, Fault> {
        let (figure, currency) = numbers::without_currency(row.text(self.money));
        if currency.is_some_and(|currency| *self.currency.get_or_insert(currency) != currency) {
            return Err(row.fault(self.money, "is not in the currency of the rows above"));
        }
        row.get(self.money, |_| self.number(&figure))
    }

    fn number(&self, text: &str) -> Result<f64, &'static str> {
        // Where commas separate the cells, 1.234 has decimals.
        let usual = (self.commas_separate && !text.contains(',')).then_some(DecimalMark::Point);
        let number = numbers::real(text, self.mark.or(usual))?;
        if number.abs() <= MAX_POINTS { Ok(number) } else { Err("is too large") }
    }
}
