//! Items and knapsacks brought to one scale.

use std::sync::Arc;

use super::limits::{LimitError, checked_total};
use super::{Catalog, Decimal, Instance, Item, Profit, Weight};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Knapsack {
    pub name: String,
    pub capacity: Decimal,
}

/// An [`Instance`], with what it takes to report on it in the user's terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    catalog: Catalog,
    knapsacks: Vec<Knapsack>,
    instance: Instance,
    weight_places: u8,
}

impl Problem {
    /// `knapsacks` are in processor order.
    pub fn new(catalog: Catalog, knapsacks: Vec<Knapsack>) -> Result<Self, LimitError> {
        // Rounding capacities down to the items' scale would change which knapsack is roomiest.
        let places = (knapsacks.iter().map(|knapsack| knapsack.capacity.places()))
            .fold(catalog.weight_places(), u8::max);
        let scaled = |number: Decimal| number.in_units(places).unwrap_or(u64::MAX);

        let capacities: Vec<_> =
            knapsacks.iter().map(|knapsack| Weight(scaled(knapsack.capacity))).collect();
        checked_total(capacities.iter().map(|capacity| capacity.0), "capacity", places)?;

        let mut items = Arc::clone(catalog.items());
        if places != catalog.weight_places() {
            let rescale = |item: &Item| Item {
                weight: Weight(scaled(Decimal::new(item.weight.0, catalog.weight_places()))),
                ..*item
            };
            items = Arc::new(items.iter().map(rescale).collect());
            checked_total(items.iter().map(|item| item.weight.0), "weight", places)?;
        }
        let instance = Instance::new(items, capacities)?;
        Ok(Self { catalog, knapsacks, instance, weight_places: places })
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    pub fn knapsacks(&self) -> &[Knapsack] {
        &self.knapsacks
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// A weight of the instance, in the user's units.
    pub fn weight(&self, weight: Weight) -> Decimal {
        Decimal::new(weight.0, self.weight_places)
    }

    /// A profit of the instance, in the user's units.
    pub fn profit(&self, profit: Profit) -> Decimal {
        Decimal::new(profit.0, self.catalog.profit_places())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::CatalogBuilder;

    #[test]
    fn a_finer_capacity_rescales_the_items() {
        let mut builder = CatalogBuilder::default();
        builder.push("", Decimal::new(1, 1), 7.into(), 1).unwrap();
        let knapsack = Knapsack { name: "k".into(), capacity: Decimal::new(305, 3) };
        let problem = Problem::new(builder.finish(), vec![knapsack]).unwrap();
        assert_eq!(problem.instance().items(), [Item::new(100, 7)]);
        assert_eq!(problem.instance().capacities(), [Weight(305)]);
        assert_eq!(problem.weight(Weight(100)).to_string(), "0.1");
    }
}
