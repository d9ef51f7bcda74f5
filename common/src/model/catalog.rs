//! The user's items: rows with an id and a quantity, scaled to whole units.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::limits::{LimitError, MAX_ID_BYTES, MAX_ITEMS, MAX_TOTAL};
use super::{Decimal, Item};

/// A list of items without knapsacks, which in a cluster arrive later. A clone shares the lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Catalog {
    rows: Arc<Rows>,
    /// Every copy, with the copies of a row next to each other.
    items: Arc<Vec<Item>>,
    weight_places: u8,
    profit_places: u8,
}

/// All ids share one string: a `String` each would cost more than the rest of the item.
#[derive(Debug, Default, PartialEq, Eq)]
struct Rows {
    ids: String,
    id_ends: Vec<usize>,
    copy_ends: Vec<u32>,
}

/// One line of the user's list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row<'a> {
    pub id: Cow<'a, str>,
    pub weight: Decimal,
    pub profit: Decimal,
    /// The positions of its copies in the instance; never empty.
    pub copies: Range<usize>,
}

impl Catalog {
    pub fn row_count(&self) -> usize {
        self.rows.copy_ends.len()
    }

    pub fn row(&self, position: usize) -> Row<'_> {
        let copies = self.copies(position);
        let item = self.items[copies.start];
        Row {
            id: self.id(position),
            weight: Decimal::new(item.weight.0, self.weight_places),
            profit: Decimal::new(item.profit.0, self.profit_places),
            copies,
        }
    }

    /// The id of the row at `position`.
    #[inline]
    pub fn id(&self, position: usize) -> Cow<'_, str> {
        let Rows { ids, id_ends, .. } = &*self.rows;
        let start = position.checked_sub(1).map_or(0, |before| id_ends[before]);
        match &ids[start..id_ends[position]] {
            "" => (position + 1).to_string().into(),
            id => id.into(),
        }
    }

    /// Whether any row is known by something other than its position.
    pub fn has_ids(&self) -> bool {
        !self.rows.ids.is_empty()
    }

    /// The positions in the instance of the copies of the row at `position`.
    #[inline]
    pub fn copies(&self, position: usize) -> Range<usize> {
        if self.row_count() == self.items.len() {
            return position..position + 1;
        }
        let ends = &self.rows.copy_ends;
        position.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[position] as usize
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.row_count()).map(|position| self.row(position))
    }

    /// The position of the row that the item at `position` is a copy of.
    #[inline]
    pub fn row_of(&self, position: usize) -> usize {
        if self.row_count() == self.items.len() {
            return position;
        }
        self.rows.copy_ends.partition_point(|&end| end as usize <= position)
    }

    pub fn items(&self) -> &Arc<Vec<Item>> {
        &self.items
    }

    pub fn weight_places(&self) -> u8 {
        self.weight_places
    }

    pub fn profit_places(&self) -> u8 {
        self.profit_places
    }
}

/// Collects rows, and refuses the first that passes a limit. Copies are spelled out only by
/// [`finish`](Self::finish), so a refusal needs little memory.
#[derive(Debug)]
pub struct CatalogBuilder {
    rows: Rows,
    items: Vec<Item>,
    /// Rows pushed, with those of quantity 0, which are not kept.
    pushed: usize,
    weights: Column,
    profits: Column,
}

/// The scale and total of the weights or the profits so far.
#[derive(Clone, Copy, Debug)]
struct Column {
    quantity: &'static str,
    places: u8,
    total: u64,
}

impl Column {
    /// The column after adding `copies` of `value`, and `value` in its units.
    #[inline]
    fn plus(self, value: Decimal, copies: u64) -> Result<(Self, u64), LimitError> {
        let places = self.places.max(value.places());
        let grow = || {
            let before = if places == self.places {
                self.total
            } else {
                Decimal::new(self.total, self.places).in_units(places)?
            };
            let units = value.in_units(places)?;
            let total = before.checked_add(units.checked_mul(copies)?)?;
            (total <= MAX_TOTAL).then_some((Self { places, total, ..self }, units))
        };
        grow().ok_or(LimitError::TotalTooLarge { quantity: self.quantity, places })
    }

    /// What earlier values are multiplied by to reach the scale of `grown`. It can overflow only
    /// when they are all 0.
    fn factor(self, grown: Self) -> u64 {
        10u64.saturating_pow((grown.places - self.places).into())
    }
}

impl Default for CatalogBuilder {
    fn default() -> Self {
        let column = |quantity| Column { quantity, places: 0, total: 0 };
        Self {
            rows: Rows::default(),
            items: Vec::new(),
            pushed: 0,
            weights: column("weight"),
            profits: column("profit"),
        }
    }
}

impl CatalogBuilder {
    /// Adds a row. An empty `id` stands for the row's position from 1.
    pub fn push(
        &mut self,
        id: &str,
        weight: Decimal,
        profit: Decimal,
        quantity: u64,
    ) -> Result<(), LimitError> {
        if id.len() > MAX_ID_BYTES {
            return Err(LimitError::IdTooLong);
        }
        if quantity == 0 {
            self.pushed += 1;
            return Ok(());
        }
        let copies = quantity.saturating_add(self.copies() as u64);
        if copies > MAX_ITEMS as u64 {
            return Err(LimitError::TooManyItems);
        }
        let (weights, weight) = self.weights.plus(weight, quantity)?;
        let (profits, profit) = self.profits.plus(profit, quantity)?;
        if (weights.places, profits.places) != (self.weights.places, self.profits.places) {
            let factors = (self.weights.factor(weights), self.profits.factor(profits));
            for item in &mut self.items {
                *item = Item::new(item.weight.0 * factors.0, item.profit.0 * factors.1);
            }
        }
        (self.weights, self.profits) = (weights, profits);
        self.items.push(Item::new(weight, profit));
        self.pushed += 1;
        if id.is_empty() && self.pushed != self.items.len() {
            self.rows.ids.push_str(&self.pushed.to_string());
        }
        self.rows.ids.push_str(id);
        self.rows.id_ends.push(self.rows.ids.len());
        self.rows.copy_ends.push(copies as u32);
        Ok(())
    }

    /// Items so far, counting copies.
    pub fn copies(&self) -> usize {
        self.rows.copy_ends.last().map_or(0, |&end| end as usize)
    }

    pub fn finish(self) -> Catalog {
        let items = if self.copies() == self.items.len() {
            self.items
        } else {
            let mut copies = Vec::with_capacity(self.copies());
            for (&item, &end) in self.items.iter().zip(&self.rows.copy_ends) {
                copies.resize(end as usize, item);
            }
            copies
        };
        Catalog {
            rows: Arc::new(self.rows),
            items: Arc::new(items),
            weight_places: self.weights.places,
            profit_places: self.profits.places,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finer_number_rescales_the_rows_before_it() {
        let mut builder = CatalogBuilder::default();
        builder.push("a", 2.into(), 3.into(), 2).unwrap();
        builder.push("gone", 9.into(), 9.into(), 0).unwrap();
        builder.push("", Decimal::new(25, 2), Decimal::new(5, 1), 1).unwrap();
        let catalog = builder.finish();
        assert_eq!(**catalog.items(), [Item::new(200, 30), Item::new(200, 30), Item::new(25, 5)]);
        let rows: Vec<_> = catalog.rows().map(|row| (row.id.into_owned(), row.copies)).collect();
        assert_eq!(rows, [("a".to_owned(), 0..2), ("3".to_owned(), 2..3)]);
        assert_eq!([0, 1, 2].map(|item| catalog.row_of(item)), [0, 0, 1]);
    }

    #[test]
    fn limits_are_refused_at_the_row_that_passes_them() {
        let mut builder = CatalogBuilder::default();
        assert_eq!(builder.push("", 1.into(), 1.into(), u64::MAX), Err(LimitError::TooManyItems));
        builder.push("", MAX_TOTAL.into(), 1.into(), 1).unwrap();
        assert_eq!(
            builder.push("", Decimal::new(1, 1), 1.into(), 1),
            Err(LimitError::TotalTooLarge { quantity: "weight", places: 1 })
        );
    }
}
