//! The input's items by id, to tick off as a result names them.

use std::borrow::Cow;

use dmkp_model::{Catalog, ItemRules};

use super::amount::Amount;
use super::claim::Entry;
use crate::input::quoted;

static NO_RULES: ItemRules = ItemRules {
    allowed: Vec::new(),
    apart: Vec::new(),
    together: None,
    required: false,
    pinned: None,
};

pub struct Ledger<'a> {
    catalog: &'a Catalog,
    /// Sorted by id, first weight and profit.
    pub lines: Vec<Line<'a>>,
    /// For each row of the catalog.
    line_of: Vec<u32>,
}

/// Rows that agree in all but their quantity.
pub struct Line<'a> {
    pub id: Cow<'a, str>,
    row: usize,
    pub copies: u64,
    pub packed: u64,
    pub unplaced: u64,
}

fn numbers(catalog: &Catalog, row: usize) -> (Amount, Amount) {
    let profit = dmkp_model::Decimal::new(catalog.scalars()[row].profit.0, catalog.profit_places());
    (catalog.weight(row, 0).into(), profit.into())
}

impl<'a> Ledger<'a> {
    pub fn of(catalog: &'a Catalog) -> Self {
        let line = |row| Line { id: catalog.id(row), row, copies: 0, packed: 0, unplaced: 0 };
        let mut rows: Vec<_> = (0..catalog.row_count()).map(line).collect();
        let key = |line: &Line| numbers(catalog, line.row);
        rows.sort_unstable_by(|a, b| a.id.cmp(&b.id).then_with(|| key(a).cmp(&key(b))));
        let is_same = |a: &Line, b: &Line| {
            a.id == b.id
                && key(a) == key(b)
                && catalog.rules(a.row) == catalog.rules(b.row)
                && (1..catalog.resources())
                    .all(|at| catalog.weight(a.row, at) == catalog.weight(b.row, at))
        };
        let (mut lines, mut line_of) = (Vec::<Line>::new(), vec![0; rows.len()]);
        for next in rows {
            let row = next.row;
            if !lines.last().is_some_and(|last| is_same(last, &next)) {
                lines.push(next);
            }
            let last = lines.len() - 1;
            lines[last].copies += catalog.count(row);
            line_of[row] = last as u32;
        }
        Self { catalog, lines, line_of }
    }

    pub fn line_of(&self, row: usize) -> Option<usize> {
        self.line_of.get(row).map(|&line| line as usize)
    }

    pub fn resources(&self) -> usize {
        self.catalog.resources()
    }

    /// Of one copy.
    pub fn weight(&self, line: usize, resource: usize) -> Amount {
        self.catalog.weight(self.lines[line].row, resource).into()
    }

    /// Of one copy.
    pub fn profit(&self, line: usize) -> Amount {
        numbers(self.catalog, self.lines[line].row).1
    }

    pub fn rules(&self, line: usize) -> &'a ItemRules {
        self.catalog.rules(self.lines[line].row).unwrap_or(&NO_RULES)
    }

    /// "item "box"".
    pub fn name(&self, line: usize) -> String {
        format!("item {}", quoted(&self.lines[line].id))
    }

    /// The line that an entry means, or else the fault.
    pub fn find(&self, entry: &Entry) -> Result<usize, String> {
        let start = self.lines.partition_point(|line| line.id < entry.id);
        let is_namesake = |line: &Line| line.id == entry.id;
        let count = match self.lines.get(start + 1) {
            Some(next) if is_namesake(next) => self.lines[start..].partition_point(is_namesake),
            _ => usize::from(self.lines.get(start).is_some_and(is_namesake)),
        };
        let mut found = start..start + count;
        let fault = |fault| Err(format!("item {} {fault}", quoted(&entry.id)));
        if found.is_empty() {
            return fault("is not in the input");
        }
        if let Some(row) = entry.row {
            match row.checked_sub(1).and_then(|row| self.line_of(row as usize)) {
                Some(line) if found.contains(&line) => found = line..line + 1,
                _ => return fault("is in another row of the input"),
            }
        }
        if let Some((weights, &profit)) =
            entry.unit_weight.as_deref().zip(entry.unit_profit.as_deref())
        {
            let stated = (weights.0.first().copied().unwrap_or_default(), profit);
            let (lines, key) =
                (&self.lines[found.clone()], |it: &Line| numbers(self.catalog, it.row));
            found = found.start + lines.partition_point(|line| key(line) < stated)
                ..found.start + lines.partition_point(|line| key(line) <= stated);
        }
        let has_weights = |line| {
            let weights = (0..self.resources()).map(|at| self.weight(line, at));
            entry.unit_weight.as_ref().is_none_or(|stated| weights.eq(stated.0.iter().copied()))
        };
        let mut found = found.filter(|&line| has_weights(line));
        match (found.next(), found.next()) {
            (Some(line), None) => Ok(line),
            (None, _) => fault("has another weight or profit in the input"),
            _ => fault("could be any of several, and lacks unit_weight and unit_profit, or row"),
        }
    }

    /// Items that the result names more often or less often than the input has them.
    pub fn miscounted(&self) -> impl Iterator<Item = String> {
        self.lines.iter().filter_map(|Line { id, copies, packed, unplaced, .. }| {
            let named = packed.saturating_add(*unplaced);
            let fault =
                if named > *copies { "is used more often than it exists" } else { "is lost" };
            (named != *copies).then(|| {
                format!("item {} {fault}: the input has {copies}, the result {named}", quoted(id))
            })
        })
    }
}
