//! The input's items by id, to tick off as a result names them.

use std::borrow::Cow;

use dmkp_model::{Catalog, Decimal};

use super::amount::Amount;
use super::claim::Entry;
use crate::input::quoted;

/// Sorted by id, weight and profit. Rows that agree in all three are one line.
pub struct Stock<'a>(Vec<Line<'a>>);

struct Line<'a> {
    id: Cow<'a, str>,
    weight: Decimal,
    profit: Decimal,
    copies: u64,
    named: u64,
}

impl Line<'_> {
    fn numbers(&self) -> (Amount, Amount) {
        (self.weight.into(), self.profit.into())
    }
}

impl<'a> Stock<'a> {
    pub fn of(catalog: &'a Catalog) -> Self {
        let mut lines: Vec<_> = (catalog.rows())
            .map(|row| {
                let copies = row.count;
                Line { id: row.id, weight: row.weight, profit: row.profit, copies, named: 0 }
            })
            .collect();
        lines.sort_unstable_by(|a, b| a.id.cmp(&b.id).then_with(|| a.numbers().cmp(&b.numbers())));
        lines.dedup_by(|next, kept| {
            let is_same = next.id == kept.id && next.numbers() == kept.numbers();
            kept.copies += if is_same { next.copies } else { 0 };
            is_same
        });
        Self(lines)
    }

    /// Returns the weight and profit of one copy, or else the fault.
    pub fn tick_off(&mut self, entry: &Entry) -> Result<(Amount, Amount), String> {
        let start = self.0.partition_point(|line| line.id < entry.id);
        let is_namesake = |line: &Line| line.id == entry.id;
        let count = match self.0.get(start + 1) {
            Some(next) if is_namesake(next) => self.0[start..].partition_point(is_namesake),
            _ => usize::from(self.0.get(start).is_some_and(is_namesake)),
        };
        let namesakes = &mut self.0[start..start + count];
        let stated = entry.unit_weight.as_deref().zip(entry.unit_profit.as_deref());
        let position = match (count, stated) {
            (0, _) => Err("is not in the input"),
            (_, Some((&weight, &profit))) => namesakes
                .binary_search_by_key(&(weight, profit), Line::numbers)
                .map_err(|_| "has another weight or profit in the input"),
            (1, None) => Ok(0),
            (_, None) => Err("could be any of several, and lacks unit_weight and unit_profit"),
        };
        let line = position.map_err(|fault| format!("item {} {fault}", quoted(&entry.id)));
        let line = &mut namesakes[line?];
        line.named = line.named.saturating_add(entry.count);
        Ok(line.numbers())
    }

    /// Items that the result names more often or less often than the input has them.
    pub fn miscounted(&self) -> impl Iterator<Item = String> {
        let wrong = self.0.iter().filter(|line| line.named != line.copies);
        wrong.map(|Line { id, copies, named, .. }| {
            let fault =
                if named > copies { "is used more often than it exists" } else { "is lost" };
            format!("item {} {fault}: the input has {copies}, the result {named}", quoted(id))
        })
    }
}
