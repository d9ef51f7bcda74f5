//! Items, knapsacks and terms together, and the way back from an instance to the user's terms.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use crate::catalog::Catalog;
use crate::decimal::Decimal;
use crate::instance::Instance;
use crate::limits::{LimitError, MAX_KNAPSACKS};
use crate::objective::Objective;
use crate::packing::{Knapsack, Packing, Placement};
use crate::scale::Scale;
use crate::start;
use crate::stock::{KnapsackRow, Stock, Supply};
use crate::terms::{StartEntry, Terms};
use crate::units::{ItemIndex, Profit, Value, Weight};

/// An [`Instance`], with what it takes to report on it. Item type i is row i of the catalog.
/// Under `profit`, knapsack type j is the j-th knapsack. A clone shares the lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    catalog: Catalog,
    stock: Arc<Stock>,
    terms: Terms,
    scale: Arc<Scale>,
    instance: Instance,
}

/// What a dimension of the instance measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    /// The resource at this position.
    Resource(usize),
    /// The number of items, which `max_items` limits.
    Items,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProblemError {
    #[error(transparent)]
    Limit(#[from] LimitError),
    #[error("the items have {items} resources, but knapsack {row} has {found}")]
    Resources { items: usize, row: usize, found: usize },
    #[error("{names} resources are named, but the items have {items}")]
    ResourceNames { names: usize, items: usize },
    #[error("an unlimited supply of knapsacks needs the objective `fewest` or `cost`")]
    UnlimitedProfit,
    #[error("item {item:?} is pinned to {name:?}, but no knapsack has that name")]
    UnknownPin { item: String, name: String },
    #[error(
        "item {item:?} is pinned to {name:?}, which is several knapsacks; name one, such as {first:?}"
    )]
    VaguePin { item: String, name: String, first: String },
}

impl Problem {
    pub fn new(
        catalog: Catalog,
        knapsacks: Vec<KnapsackRow>,
        terms: Terms,
    ) -> Result<Self, ProblemError> {
        let stock = Stock::new(knapsacks)?;
        admit(&catalog, &stock, &terms)?;
        let mut scale = Scale::new(&catalog, &stock, &terms);
        let items = scale.item_types(&catalog)?;
        let instance =
            Instance::new(terms.objective, items, scale.knapsack_types(&stock, &terms)?)?;
        let mut problem =
            Self { catalog, stock: Arc::new(stock), terms, scale: Arc::new(scale), instance };
        if !problem.catalog.all_rules().is_empty() || problem.terms.start.is_some() {
            let (kept, start) = problem.kept_and_start()?;
            problem.instance = problem.instance.starting_from(kept, start);
        }
        Ok(problem)
    }

    fn kept_and_start(&self) -> Result<(Packing, Packing), ProblemError> {
        let find = self.finder();
        let mut pinned = Vec::new();
        for (row, rules) in self.catalog.all_rules() {
            let Some(name) = &rules.pinned else { continue };
            let knapsack = find(name).ok_or_else(|| self.unknown_pin(*row, name))?;
            let (item, count) = (ItemIndex(*row as u32), self.catalog.count(*row));
            pinned.push(Placement { knapsack, item, count });
        }
        let pinned = Packing::new(pinned);
        let Some(earlier) = &self.terms.start else { return Ok((pinned, Packing::default())) };
        let resolve = |StartEntry { row, knapsack, count }: &StartEntry| {
            let item = (*row < self.catalog.row_count()).then_some(ItemIndex(*row as u32))?;
            Some(Placement { knapsack: find(knapsack)?, item, count: *count })
        };
        let placements = earlier.entries.iter().filter_map(resolve);
        Ok(match start::surviving(&self.instance, &pinned, placements) {
            Some(start) if earlier.keep => (start, Packing::default()),
            start => (pinned, start.unwrap_or_default()),
        })
    }

    fn unknown_pin(&self, row: usize, name: &str) -> ProblemError {
        let (item, name) = (self.catalog.id(row).into_owned(), name.to_owned());
        let is_named = |row: &KnapsackRow| row.name == name && row.supply.count() > 0;
        match self.stock.rows().iter().position(is_named) {
            Some(row) => {
                ProblemError::VaguePin { item, name, first: self.stock.name(row, 0).into() }
            }
            None => ProblemError::UnknownPin { item, name },
        }
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    pub fn stock(&self) -> &Stock {
        &self.stock
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// Whether it is the paper's problem as the user wrote it, whose result has format 1.
    pub fn is_textbook(&self) -> bool {
        self.instance.is_textbook() && self.scale.kerf == 0
    }

    /// The position in the stock of a knapsack's row.
    pub fn row_of(&self, knapsack: Knapsack) -> usize {
        self.scale.origins[knapsack.kind as usize].0
    }

    pub fn name_of(&self, knapsack: Knapsack) -> Cow<'_, str> {
        let (row, first) = self.scale.origins[knapsack.kind as usize];
        self.stock.name(row, first + u64::from(knapsack.copy))
    }

    /// A function from a name to its knapsack.
    pub fn finder(&self) -> impl Fn(&str) -> Option<Knapsack> {
        let (find, origins) = (self.stock.finder(), &self.scale.origins);
        move |name| {
            let (row, copy) = find(name)?;
            let kind = origins.partition_point(|&origin| origin <= (row, copy)).checked_sub(1)?;
            Some(Knapsack { kind: kind as u32, copy: (copy - origins[kind].1).try_into().ok()? })
        }
    }

    /// The knapsacks of a result, in order: all under `profit`, and otherwise those in use.
    pub fn knapsacks_to_list(&self, packing: &Packing) -> Vec<Knapsack> {
        if !self.terms.objective.packs_all() {
            let kinds = 0..self.instance.knapsacks().len() as u32;
            return kinds.map(|kind| Knapsack { kind, copy: 0 }).collect();
        }
        let mut used: Vec<_> = packing.placements().map(|placed| placed.knapsack).collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// The words of `allowed` that no knapsack has.
    pub fn unmatched_words(&self) -> Vec<&str> {
        let matched: HashSet<_> =
            self.instance.knapsacks().iter().flat_map(|kind| &kind.labels).collect();
        let words = self.scale.labels.list.iter().zip(0..);
        words.filter(|(_, label)| !matched.contains(label)).map(|(word, _)| &**word).collect()
    }

    pub fn apart_group(&self, group: u32) -> &str {
        &self.scale.apart.list[group as usize]
    }

    pub fn together_group(&self, group: u32) -> &str {
        &self.scale.together.list[group as usize]
    }

    pub fn dimension(&self, position: usize) -> Dimension {
        match position < self.catalog.resources() {
            true => Dimension::Resource(position),
            false => Dimension::Items,
        }
    }

    /// Empty if it has none.
    pub fn resource_name(&self, resource: usize) -> &str {
        self.terms.resources.get(resource).map_or("", |resource| &resource.name)
    }

    /// What the instance has added to each first weight and capacity.
    pub fn kerf(&self) -> Weight {
        Weight(self.scale.kerf)
    }

    /// Whole units of a resource in the user's units.
    pub fn weight(&self, resource: usize, weight: Weight) -> Decimal {
        Decimal::new(weight.0, self.scale.weight_places[resource])
    }

    pub fn profit(&self, profit: Profit) -> Decimal {
        Decimal::new(profit.0, self.catalog.profit_places())
    }

    pub fn value(&self, value: Value) -> Decimal {
        Decimal::new(value.0, self.value_places())
    }

    pub fn value_places(&self) -> u8 {
        self.scale.value_places
    }
}

fn admit(catalog: &Catalog, stock: &Stock, terms: &Terms) -> Result<(), ProblemError> {
    let (items, names, rows) = (catalog.resources(), terms.resources.len(), stock.rows());
    if let Some(at) = rows.iter().position(|row| row.capacity.len() != items) {
        return Err(ProblemError::Resources { items, row: at + 1, found: rows[at].capacity.len() });
    }
    if names != items && names != 0 {
        return Err(ProblemError::ResourceNames { names, items });
    }
    if terms.objective == Objective::Profit {
        if rows.iter().any(|row| row.supply == Supply::Unlimited) {
            return Err(ProblemError::UnlimitedProfit);
        }
        if stock.total() > MAX_KNAPSACKS as u64 {
            return Err(LimitError::TooManyKnapsacks.into());
        }
    }
    if stock.total() == 0 { Err(LimitError::NoKnapsacks.into()) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CatalogBuilder, Item, ItemRules, Start};

    #[test]
    fn a_finer_capacity_rescales_the_items() {
        let mut builder = CatalogBuilder::default();
        builder.push("", Decimal::new(1, 1), 7.into(), 1).unwrap();
        let knapsack = KnapsackRow::single("k", Decimal::new(305, 3));
        let problem = Problem::new(builder.finish(), vec![knapsack], Terms::default()).unwrap();
        assert_eq!(**problem.instance().items().scalars(), [Item::new(100, 7)]);
        assert_eq!(problem.instance().knapsacks()[0].capacity[..], [305]);
        assert_eq!(problem.weight(0, Weight(100)).to_string(), "0.1");
    }

    fn vans(rules: ItemRules, start: Option<Start>) -> Result<Problem, ProblemError> {
        let mut builder = CatalogBuilder::default();
        builder.push_row("a", &[4.into()], 1.into(), 1, Some(rules)).unwrap();
        builder.push("b", 3.into(), 1.into(), 5).unwrap();
        let van =
            KnapsackRow { supply: Supply::Unlimited, ..KnapsackRow::single("van", 10.into()) };
        let terms =
            Terms { objective: Objective::Fewest, start: start.map(Arc::new), ..Terms::default() };
        Problem::new(builder.finish(), vec![van], terms)
    }

    #[test]
    fn a_copy_that_allowed_names_is_a_type_of_its_own() {
        let allowed = vec!["van-3".to_owned(), "bus".to_owned()];
        let problem = vans(ItemRules { allowed, ..ItemRules::default() }, None).unwrap();
        let types = problem.instance().knapsacks().iter().map(|it| (it.count, it.labels.len()));
        assert_eq!(types.collect::<Vec<_>>(), [(2, 0), (1, 1), (u64::MAX, 0)]);
        assert_eq!(problem.name_of(Knapsack { kind: 2, copy: 1 }), "van-5");
        assert_eq!(problem.unmatched_words(), ["bus"]);
    }

    #[test]
    fn pins_go_first_and_a_start_keeps_what_still_fits() {
        let pin = |name: &str| ItemRules { pinned: Some(name.into()), ..ItemRules::default() };
        assert!(matches!(vans(pin("van"), None), Err(ProblemError::VaguePin { .. })));
        assert!(matches!(vans(pin("bus"), None), Err(ProblemError::UnknownPin { .. })));
        let entry = |row, name: &str, count| StartEntry { row, knapsack: name.into(), count };
        let entries = vec![entry(0, "van-1", 1), entry(1, "van-2", 3), entry(1, "gone", 2)];
        let problem = vans(pin("van-2"), Some(Start { entries, keep: true })).unwrap();
        let kept = problem.instance().kept().placements().map(|it| (it.knapsack.copy, it.count));
        assert_eq!(kept.collect::<Vec<_>>(), [(1, 1), (1, 2)]);
    }
}
