//! A problem that is ready to solve.

use std::sync::Arc;

use dmkp_model::{self as model, Item, ItemIndex, Weight};

use crate::error::Error;

/// Items and knapsacks, each numbered from 0 in the order given.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) model: model::Instance,
    /// `None` for plain lists, where the model's positions are the caller's.
    pub(crate) stated: Option<Arc<Stated>>,
}

/// The way back to the caller's terms.
#[derive(Debug)]
pub(crate) struct Stated {
    pub problem: model::Problem,
    /// For each row of the catalog, which has no items without copies.
    pub positions: Vec<usize>,
    pub items: usize,
}

impl Instance {
    /// Takes each item as `(weight, profit)`.
    ///
    /// # Errors
    ///
    /// There are no knapsacks, over 100,000 of them, or over 50,000,000 items; or the weights,
    /// profits or capacities add up to 2⁶³ or more.
    pub fn new(
        items: impl IntoIterator<Item = (u64, u64)>,
        capacities: impl IntoIterator<Item = u64>,
    ) -> Result<Self, Error> {
        let items: Vec<_> =
            items.into_iter().map(|(weight, profit)| Item::new(weight, profit)).collect();
        let capacities: Vec<_> = capacities.into_iter().map(Weight).collect();
        let model = model::Instance::textbook(items, &capacities).map_err(Error::new)?;
        Ok(Self { model, stated: None })
    }

    pub(crate) fn problem(&self) -> Option<&model::Problem> {
        self.stated.as_ref().map(|stated| &stated.problem)
    }

    pub(crate) fn item_count(&self) -> usize {
        self.stated.as_ref().map_or(self.model.items().len(), |stated| stated.items)
    }

    pub(crate) fn item_position(&self, item: ItemIndex) -> usize {
        self.stated.as_ref().map_or(item.position(), |stated| stated.positions[item.position()])
    }

    pub(crate) fn knapsack_position(&self, knapsack: model::Knapsack) -> usize {
        self.problem().map_or(knapsack.kind as usize, |problem| problem.row_of(knapsack))
    }

    pub(crate) fn knapsack_name(&self, knapsack: model::Knapsack) -> String {
        match self.problem() {
            Some(problem) => problem.name_of(knapsack).into_owned(),
            None => (knapsack.kind + 1).to_string(),
        }
    }
}
