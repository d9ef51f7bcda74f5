//! Any problem that dmkp takes, stated piece by piece.

use std::sync::Arc;

use dmkp_model::{
    self as model, Catalog, CatalogBuilder, ItemRules, KnapsackRow, LimitError, Resource, Start,
    StartEntry, Terms,
};

use crate::error::Error;
use crate::instance::{Instance, Stated};
use crate::item::Item;
use crate::knapsack::Knapsack;

/// What makes one packing better than another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// Pack what earns most, and every required item.
    #[default]
    Profit,
    /// Pack every item, in the fewest knapsacks.
    Fewest,
    /// Pack every item, in the knapsacks that cost least.
    Cost,
}

/// Builds an [`Instance`]. Items and knapsacks are each numbered from 0 in the order given.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    terms: Terms,
    items: Vec<Item>,
    knapsacks: Vec<KnapsackRow>,
    /// Its rows are positions in `items`.
    start: Option<Vec<StartEntry>>,
    keep: bool,
}

impl Problem {
    /// It has no items or knapsacks yet.
    pub fn new(objective: Objective) -> Self {
        let objective = match objective {
            Objective::Profit => model::Objective::Profit,
            Objective::Fewest => model::Objective::Fewest,
            Objective::Cost => model::Objective::Cost,
        };
        let terms = Terms { objective, ..Terms::default() };
        Self { terms, items: Vec::new(), knapsacks: Vec::new(), start: None, keep: false }
    }

    /// Adds items.
    pub fn items(mut self, items: impl IntoIterator<Item = Item>) -> Self {
        self.items.extend(items);
        self
    }

    /// Adds knapsacks.
    pub fn knapsacks(mut self, knapsacks: impl IntoIterator<Item = Knapsack>) -> Self {
        self.knapsacks.extend(knapsacks.into_iter().map(|knapsack| knapsack.0));
        self
    }

    /// What messages call the resources.
    pub fn resources(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let named = |name: _| Resource { name, unit: None };
        self.terms.resources = names.into_iter().map(Into::into).map(named).collect();
        self
    }

    /// What is lost between neighbours in a knapsack, in the first resource.
    pub fn kerf(mut self, kerf: u64) -> Self {
        self.terms.kerf = kerf.into();
        self
    }

    /// No knapsack holds more copies.
    pub fn items_per_knapsack(mut self, copies: u64) -> Self {
        self.terms.items_per_knapsack = Some(copies);
        self
    }

    /// Begins from an earlier packing, as `(item, knapsack's name, copies)`. What no longer exists
    /// or fits is left out of it.
    pub fn start(
        mut self,
        placements: impl IntoIterator<Item = (usize, impl Into<String>, u64)>,
    ) -> Self {
        let entries = placements.into_iter();
        let entries =
            entries.map(|(row, name, count)| StartEntry { row, knapsack: name.into(), count });
        self.start = Some(entries.collect());
        self
    }

    /// What the [start](Self::start) has placed stays where it is.
    pub fn keep(self) -> Self {
        Self { keep: true, ..self }
    }

    /// # Errors
    ///
    /// Items and knapsacks differ in their number of resources, an item is pinned to no known
    /// knapsack, there is no start to keep, or the problem passes one of the manual's limits.
    pub fn build(self) -> Result<Instance, Error> {
        let Self { mut terms, items, knapsacks, start, keep } = self;
        if keep && start.is_none() {
            return Err(Error::new("there is no start to keep"));
        }
        let first = knapsacks.first().ok_or_else(|| Error::new(LimitError::NoKnapsacks))?;
        let count = items.len();
        let positions: Vec<_> = (0..count).filter(|&at| items[at].count > 0).collect();
        let in_catalog = |entry: StartEntry| {
            Some(StartEntry { row: positions.binary_search(&entry.row).ok()?, ..entry })
        };
        terms.start = start.map(|entries| {
            Arc::new(Start { entries: entries.into_iter().filter_map(in_catalog).collect(), keep })
        });
        let catalog = catalog(items, first.capacity.len())?;
        let problem = model::Problem::new(catalog, knapsacks, terms).map_err(Error::new)?;
        let model = problem.instance().clone();
        Ok(Instance { model, stated: Some(Arc::new(Stated { problem, positions, items: count })) })
    }
}

fn catalog(items: Vec<Item>, resources: usize) -> Result<Catalog, Error> {
    if resources == 0 {
        return Err(Error::new("a knapsack needs a capacity"));
    }
    let mut catalog = CatalogBuilder::with_resources(resources).map_err(Error::new)?;
    for (at, Item { id, weights, profit, count, rules }) in items.into_iter().enumerate() {
        if weights.len() != resources {
            let found = weights.len();
            return Err(Error::new(format!(
                "item {at} has {found} weights, but the first knapsack has {resources}"
            )));
        }
        let profit = profit.map_or(weights[0], Into::into);
        let rules = (rules != ItemRules::default()).then_some(rules);
        (catalog.push_row(&id, &weights, profit, count, rules))
            .map_err(|limit| Error::new(format!("item {at}: {limit}")))?;
    }
    Ok(catalog.finish())
}
