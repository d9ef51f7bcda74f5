//! The user's items: rows with an id, a quantity and rules, scaled to whole units.

use std::borrow::Cow;
use std::sync::Arc;

use crate::counts::Counts;
use crate::decimal::Decimal;
use crate::items::Item;
use crate::limits::{
    LimitError, MAX_COPIES, MAX_ID_BYTES, MAX_ITEMS, MAX_RESOURCES, MAX_ROWS_WITH_RULES, MAX_TOTAL,
    admit_memory, admit_words, checked_total,
};

/// A list of items without knapsacks, which in a cluster arrive later. A clone shares the lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Catalog {
    rows: Arc<Rows>,
    items: Arc<Vec<Item>>,
    pub(crate) counts: Arc<Counts>,
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Rows {
    /// All ids share one string: a `String` each would cost more than the rest of the item.
    ids: String,
    /// It ends with the last row that has an id.
    id_ends: Vec<usize>,
    /// The weights beyond the first resource, one row after another.
    more_weights: Vec<u64>,
    /// Of the rows that have any, in order.
    rules: Vec<(usize, ItemRules)>,
    /// The profit's, then each resource's.
    columns: Vec<Column>,
}

/// An item's rules in the user's words.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ItemRules {
    /// Names or labels of knapsacks. Empty means any.
    pub allowed: Vec<String>,
    pub apart: Vec<String>,
    pub together: Option<String>,
    pub required: bool,
    /// The name of the knapsack that holds all its copies already.
    pub pinned: Option<String>,
}

/// One line of the user's list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row<'a> {
    pub id: Cow<'a, str>,
    /// In the first resource.
    pub weight: Decimal,
    pub profit: Decimal,
    /// At least 1.
    pub count: u64,
}

impl Default for Catalog {
    fn default() -> Self {
        CatalogBuilder::default().finish()
    }
}

impl Catalog {
    /// One copy of each item, without ids or rules. The numbers are in units of their last place.
    pub fn singles(
        items: Vec<Item>,
        weight_places: u8,
        profit_places: u8,
    ) -> Result<Self, LimitError> {
        if items.len() > MAX_ITEMS {
            return Err(LimitError::TooManyItems);
        }
        let weight = checked_total(items.iter().map(|it| it.weight.0), "weight", weight_places)?;
        let profit = checked_total(items.iter().map(|it| it.profit.0), "profit", profit_places)?;
        let columns = vec![
            Column { places: profit_places, total: profit },
            Column { places: weight_places, total: weight },
        ];
        let rows = Arc::new(Rows { columns, ..Rows::default() });
        Ok(Self { rows, counts: Arc::new(Counts::ones(items.len())), items: Arc::new(items) })
    }

    pub fn row_count(&self) -> usize {
        self.items.len()
    }

    /// Items, counting copies.
    pub fn copies(&self) -> u64 {
        self.counts.total()
    }

    pub fn resources(&self) -> usize {
        self.rows.columns.len() - 1
    }

    pub fn row(&self, position: usize) -> Row<'_> {
        Row {
            id: self.id(position),
            weight: self.weight(position, 0),
            profit: Decimal::new(self.items[position].profit.0, self.profit_places()),
            count: self.count(position),
        }
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.row_count()).map(|position| self.row(position))
    }

    #[inline]
    pub fn id(&self, position: usize) -> Cow<'_, str> {
        let Rows { ids, id_ends, .. } = &*self.rows;
        let start = || position.checked_sub(1).map_or(0, |before| id_ends[before]);
        match id_ends.get(position).map_or("", |&end| &ids[start()..end]) {
            "" => (position + 1).to_string().into(),
            id => id.into(),
        }
    }

    /// Whether any row is known by something other than its position.
    pub fn has_ids(&self) -> bool {
        !self.rows.ids.is_empty()
    }

    #[inline]
    pub fn count(&self, position: usize) -> u64 {
        self.counts.get(position)
    }

    /// The row of a copy, as the paper's algorithms number them: from 0, row after row.
    pub fn row_of(&self, copy: u64) -> usize {
        self.counts.row_of(copy)
    }

    /// Of one copy.
    #[inline]
    pub fn weight(&self, position: usize, resource: usize) -> Decimal {
        Decimal::new(self.weight_units(position, resource), self.weight_places(resource))
    }

    /// The same, in units of the resource's [last place](Self::weight_places).
    #[inline]
    pub fn weight_units(&self, position: usize, resource: usize) -> u64 {
        match resource.checked_sub(1) {
            None => self.items[position].weight.0,
            Some(more) => self.rows.more_weights[position * (self.resources() - 1) + more],
        }
    }

    /// Each row's first weight and its profit, in whole units.
    pub fn scalars(&self) -> &Arc<Vec<Item>> {
        &self.items
    }

    pub fn rules(&self, position: usize) -> Option<&ItemRules> {
        let found = self.rows.rules.binary_search_by_key(&position, |(row, _)| *row);
        found.ok().map(|at| &self.rows.rules[at].1)
    }

    /// The rows that have rules, in order.
    pub fn all_rules(&self) -> &[(usize, ItemRules)] {
        &self.rows.rules
    }

    #[inline]
    pub fn weight_places(&self, resource: usize) -> u8 {
        self.rows.columns[resource + 1].places
    }

    pub fn profit_places(&self) -> u8 {
        self.rows.columns[0].places
    }
}

/// The scale and total of one resource's weights, or of the profits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Column {
    places: u8,
    total: u64,
}

impl Column {
    /// The column after adding `copies` of `value`, and `value` in its units.
    #[inline]
    fn plus(
        self,
        value: Decimal,
        copies: u64,
        quantity: &'static str,
    ) -> Result<(Self, u64), LimitError> {
        let places = self.places.max(value.places());
        let grow = || {
            let before = if places == self.places {
                self.total
            } else {
                Decimal::new(self.total, self.places).in_units(places)?
            };
            let units = value.in_units(places)?;
            let total = before.checked_add(units.checked_mul(copies)?)?;
            (total <= MAX_TOTAL).then_some((Self { places, total }, units))
        };
        grow().ok_or(LimitError::TotalTooLarge { quantity, places })
    }

    /// Becomes `grown`, and brings the `earlier` values to its scale.
    #[inline]
    fn grow_to<'a>(&mut self, grown: Self, earlier: impl Iterator<Item = &'a mut u64>) {
        if grown.places > self.places {
            // It can overflow only when they are all 0.
            let factor = 10u64.saturating_pow((grown.places - self.places).into());
            earlier.for_each(|value| *value *= factor);
        }
        *self = grown;
    }
}

/// Collects rows, and refuses the first that passes a limit. After that it is of no further use.
#[derive(Debug)]
pub struct CatalogBuilder {
    rows: Rows,
    items: Vec<Item>,
    counts: Counts,
    /// Rows pushed, with those of quantity 0, which are not kept.
    pushed: usize,
}

impl Default for CatalogBuilder {
    fn default() -> Self {
        let rows = Rows { columns: vec![Column::default(); 2], ..Rows::default() };
        Self { rows, items: Vec::new(), counts: Counts::default(), pushed: 0 }
    }
}

impl CatalogBuilder {
    /// For rows with so many weights each, at least one.
    pub fn with_resources(resources: usize) -> Result<Self, LimitError> {
        if resources > MAX_RESOURCES {
            return Err(LimitError::TooManyResources);
        }
        let mut builder = Self::default();
        builder.rows.columns.resize(resources.max(1) + 1, Column::default());
        Ok(builder)
    }

    /// Adds a row with one weight and no rules.
    #[inline]
    pub fn push(
        &mut self,
        id: &str,
        weight: Decimal,
        profit: Decimal,
        quantity: u64,
    ) -> Result<(), LimitError> {
        self.push_row(id, &[weight], profit, quantity, None)
    }

    /// Adds a row with a weight for each resource. An empty `id` stands for its position from 1.
    #[inline]
    pub fn push_row(
        &mut self,
        id: &str,
        weights: &[Decimal],
        profit: Decimal,
        quantity: u64,
        rules: Option<ItemRules>,
    ) -> Result<(), LimitError> {
        assert_eq!(weights.len() + 1, self.rows.columns.len(), "one weight for each resource");
        if id.len() > MAX_ID_BYTES {
            return Err(LimitError::IdTooLong);
        }
        self.pushed += 1;
        if quantity == 0 {
            return Ok(());
        }
        if quantity.saturating_add(self.copies()) > MAX_COPIES {
            return Err(LimitError::TooManyCopies);
        }
        if self.items.len() == self.items.capacity() {
            self.grow()?;
        }
        if let Some(rules) = rules {
            self.push_rules(rules)?;
        }
        let Rows { columns, more_weights, .. } = &mut self.rows;
        let (grown, weight) = columns[1].plus(weights[0], quantity, "weight")?;
        columns[1].grow_to(grown, self.items.iter_mut().map(|item| &mut item.weight.0));
        let (grown, profit) = columns[0].plus(profit, quantity, "profit")?;
        columns[0].grow_to(grown, self.items.iter_mut().map(|item| &mut item.profit.0));
        for (at, (column, &weight)) in columns[2..].iter_mut().zip(&weights[1..]).enumerate() {
            let (grown, units) = column.plus(weight, quantity, "weight")?;
            column.grow_to(grown, more_weights.iter_mut().skip(at).step_by(weights.len() - 1));
            more_weights.push(units);
        }
        self.push_id(id);
        self.items.push(Item::new(weight, profit));
        self.counts.push(quantity);
        Ok(())
    }

    #[inline]
    fn push_id(&mut self, id: &str) {
        let Rows { ids, id_ends, .. } = &mut self.rows;
        if !id.is_empty() || self.pushed != self.items.len() + 1 {
            id_ends.resize(self.items.len(), ids.len());
            if id.is_empty() {
                ids.push_str(&self.pushed.to_string())
            } else {
                ids.push_str(id)
            }
            id_ends.push(ids.len());
        }
    }

    fn push_rules(&mut self, rules: ItemRules) -> Result<(), LimitError> {
        let ItemRules { allowed, apart, together, pinned, .. } = &rules;
        [allowed, apart, together.as_slice(), pinned.as_slice()]
            .into_iter()
            .try_for_each(admit_words)?;
        if self.rows.rules.len() == MAX_ROWS_WITH_RULES {
            return Err(LimitError::TooManyRules);
        }
        self.rows
            .rules
            .extend((rules != ItemRules::default()).then_some((self.items.len(), rules)));
        Ok(())
    }

    /// Makes room for half as many rows again, if there is memory for every list to double.
    #[cold]
    fn grow(&mut self) -> Result<(), LimitError> {
        let rows = self.items.len();
        if rows >= MAX_ITEMS {
            return Err(LimitError::TooManyItems);
        }
        if rows >= 1 << 16 {
            let others = 16 * rows + 8 * self.rows.more_weights.len() + self.rows.ids.len();
            admit_memory(8 * rows + 2 * others + 512 * self.rows.rules.len())?;
        }
        self.items.reserve_exact((rows / 2).max(1024).min(MAX_ITEMS - rows));
        Ok(())
    }

    /// Items so far, counting copies.
    pub fn copies(&self) -> u64 {
        self.counts.total()
    }

    pub fn row_count(&self) -> usize {
        self.items.len()
    }

    pub fn finish(self) -> Catalog {
        Catalog {
            rows: Arc::new(self.rows),
            items: Arc::new(self.items),
            counts: Arc::new(self.counts),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finer_number_rescales_the_rows_before_it() {
        let mut builder = CatalogBuilder::with_resources(3).unwrap();
        builder.push_row("a", &[2, 4, 6].map(Decimal::from), 3.into(), 2, None).unwrap();
        builder.push_row("gone", &[9.into(); 3], 9.into(), 0, None).unwrap();
        let weights = [Decimal::new(25, 2), 1.into(), Decimal::new(5, 1)];
        builder.push_row("", &weights, Decimal::new(5, 1), 1, None).unwrap();
        let catalog = builder.finish();
        assert_eq!(**catalog.scalars(), [Item::new(200, 30), Item::new(25, 5)]);
        assert_eq!(
            [0, 1].map(|row| [1, 2].map(|at| catalog.weight_units(row, at))),
            [[4, 60], [1, 5]]
        );
        let rows: Vec<_> = catalog.rows().map(|row| (row.id.into_owned(), row.count)).collect();
        assert_eq!(rows, [("a".to_owned(), 2), ("3".to_owned(), 1)]);
        assert_eq!([0, 1, 2].map(|copy| catalog.row_of(copy)), [0, 0, 1]);
    }

    #[test]
    fn limits_are_refused_at_the_row_that_passes_them() {
        let mut builder = CatalogBuilder::default();
        assert_eq!(builder.push("", 1.into(), 1.into(), u64::MAX), Err(LimitError::TooManyCopies));
        builder.push("", MAX_TOTAL.into(), 1.into(), 1).unwrap();
        assert_eq!(
            builder.push("", Decimal::new(1, 1), 1.into(), 1),
            Err(LimitError::TotalTooLarge { quantity: "weight", places: 1 })
        );
    }
}
