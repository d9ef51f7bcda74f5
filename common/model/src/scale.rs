//! Brings the user's items and knapsacks to one scale, as the types of an instance.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::catalog::{Catalog, ItemRules};
use crate::decimal::Decimal;
use crate::instance::KnapsackType;
use crate::items::{ItemTypes, Rules};
use crate::limits::{LimitError, MAX_COPIES, checked_total};
use crate::objective::Objective;
use crate::stock::{KnapsackRow, Stock};
use crate::terms::Terms;
use crate::units::Value;
use crate::words::{Words, rising};

/// What the numbers of an instance stand for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    /// Decimal places, for each resource.
    pub weight_places: Vec<u8>,
    pub value_places: u8,
    pub kerf: u64,
    /// Whether the last dimension counts items.
    pub counts_items: bool,
    /// The words of `allowed`.
    pub labels: Words,
    pub apart: Words,
    pub together: Words,
    /// For each knapsack type, its row and the first of its copies there.
    pub origins: Vec<(usize, u64)>,
}

/// A number too large for its scale becomes one that every check of a total refuses.
fn units(number: Decimal, places: u8) -> u64 {
    number.in_units(places).unwrap_or(u64::MAX)
}

fn cost(row: &KnapsackRow) -> Decimal {
    row.cost.unwrap_or(row.capacity[0])
}

impl Scale {
    pub fn new(catalog: &Catalog, stock: &Stock, terms: &Terms) -> Self {
        let rows = || stock.rows().iter().filter(|row| row.supply.count() > 0);
        // Rounding capacities down to the items' scale would change which knapsack is roomiest.
        let places = |resource: usize| {
            let capacities = rows().map(|row| row.capacity[resource].places());
            capacities.fold(catalog.weight_places(resource), u8::max)
        };
        let mut weight_places: Vec<_> = (0..catalog.resources()).map(places).collect();
        weight_places[0] = weight_places[0].max(terms.kerf.places());
        Self {
            value_places: match terms.objective {
                Objective::Profit => catalog.profit_places(),
                Objective::Fewest => 0,
                Objective::Cost => rows().map(|row| cost(row).places()).max().unwrap_or(0),
            },
            kerf: units(terms.kerf, weight_places[0]),
            weight_places,
            counts_items: terms.items_per_knapsack.is_some()
                || rows().any(|row| row.max_items.is_some()),
            labels: Words::default(),
            apart: Words::default(),
            together: Words::default(),
            origins: Vec::new(),
        }
    }

    /// A weight or a capacity. With the kerf on both, k items leave room for k − 1 kerfs.
    fn size(&self, number: Decimal, resource: usize) -> u64 {
        let kerf = if resource == 0 { self.kerf } else { 0 };
        units(number, self.weight_places[resource]).saturating_add(kerf)
    }

    /// One for each row.
    pub fn item_types(&mut self, catalog: &Catalog) -> Result<ItemTypes, LimitError> {
        let is_as_read = self.weight_places == [catalog.weight_places(0)];
        let mut items = if is_as_read && self.kerf == 0 && !self.counts_items {
            ItemTypes::counted(Arc::clone(catalog.scalars()), Arc::clone(&catalog.counts))
        } else {
            self.rescaled(catalog)?
        };
        for (row, ItemRules { allowed, apart, together, required, .. }) in catalog.all_rules() {
            let rules = Rules {
                allowed: rising(allowed.iter().map(|word| self.labels.number(word))),
                apart: rising(apart.iter().map(|word| self.apart.number(word))),
                together: together.as_ref().map(|word| self.together.number(word)),
                required: *required,
            };
            items.set_rules(*row, rules);
        }
        Ok(items)
    }

    fn rescaled(&self, catalog: &Catalog) -> Result<ItemTypes, LimitError> {
        let resources = self.weight_places.len();
        let mut weights = vec![1; resources + usize::from(self.counts_items)];
        let (mut items, mut totals) = (ItemTypes::new(weights.len()), vec![0; resources]);
        for (row, scalar) in catalog.scalars().iter().enumerate() {
            for (resource, total) in totals.iter_mut().enumerate() {
                weights[resource] = self.size(catalog.weight(row, resource), resource);
                *total += u128::from(weights[resource]) * u128::from(catalog.count(row));
            }
            items.push(&weights, scalar.profit, catalog.count(row), Rules::default());
        }
        for (total, &places) in totals.into_iter().zip(&self.weight_places) {
            checked_total([total].into_iter(), "weight", places)?;
        }
        Ok(items)
    }

    /// Under `profit`, one for each knapsack. Otherwise one for each row, but for the copies that
    /// `allowed` names. Call it after [`item_types`](Self::item_types).
    pub fn knapsack_types(
        &mut self,
        stock: &Stock,
        terms: &Terms,
    ) -> Result<Vec<KnapsackType>, LimitError> {
        let find = (!self.labels.list.is_empty()).then(|| stock.finder());
        let named = self.labels.list.iter().filter_map(|word| find.as_ref()?(word));
        let cuts: BTreeSet<_> = named.flat_map(|(row, at)| [(row, at), (row, at + 1)]).collect();
        let mut types = Vec::new();
        for (position, row) in stock.rows().iter().enumerate() {
            let (mut first, supply) = (0, row.supply.count());
            while first < supply {
                let next_cut = cuts.range((position, first + 1)..(position, supply)).next();
                let end = match terms.objective {
                    Objective::Profit => first + 1,
                    _ => next_cut.map_or(supply, |cut| cut.1),
                };
                let count = if end == KnapsackType::UNLIMITED { end } else { end - first };
                types.push(self.knapsack_type(row, &stock.name(position, first), count, terms));
                self.origins.push((position, first));
                first = end;
            }
        }
        for (resource, &places) in self.weight_places.iter().enumerate() {
            let mut capacities = types.iter().map(|kind| kind.capacity[resource]);
            if terms.objective.packs_all() {
                capacities.try_for_each(|one| {
                    checked_total([one].into_iter(), "capacity", places).map(drop)
                })?;
            } else {
                checked_total(capacities, "capacity", places)?;
            }
        }
        Ok(types)
    }

    fn knapsack_type(
        &self,
        row: &KnapsackRow,
        name: &str,
        count: u64,
        terms: &Terms,
    ) -> KnapsackType {
        let sizes = row.capacity.iter().enumerate().map(|(at, &number)| self.size(number, at));
        let most =
            row.max_items.into_iter().chain(terms.items_per_knapsack).fold(MAX_COPIES, u64::min);
        let words = row.labels.iter().map(String::as_str).chain([&*row.name, name]);
        KnapsackType {
            capacity: sizes.chain(self.counts_items.then_some(most)).collect(),
            labels: rising(words.filter_map(|word| self.labels.find(word))),
            cost: Value(match terms.objective {
                Objective::Profit => 0,
                Objective::Fewest => 1,
                Objective::Cost => units(cost(row), self.value_places),
            }),
            count,
        }
    }
}
