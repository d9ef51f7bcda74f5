//! What is packed into.

use dmkp_model::{Decimal, KnapsackRow, Supply};

/// Any number of equal knapsacks.
#[derive(Clone, Debug)]
#[must_use]
pub struct Knapsack(pub(crate) KnapsackRow);

impl Knapsack {
    /// One knapsack, with a capacity for each resource.
    pub fn new(capacities: impl IntoIterator<Item = u64>) -> Self {
        let capacity = capacities.into_iter().map(Decimal::from).collect();
        Self(KnapsackRow { capacity, ..KnapsackRow::single("", Decimal::default()) })
    }

    /// Three that are called `van` go by `van-1` to `van-3`. Without a name, they are numbered.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self(KnapsackRow { name: name.into(), ..self.0 })
    }

    /// How many there are.
    pub fn count(self, count: u64) -> Self {
        Self(KnapsackRow { supply: Supply::Limited(count), ..self.0 })
    }

    /// There are as many as it takes. Not for the objective `Profit`.
    pub fn unlimited(self) -> Self {
        Self(KnapsackRow { supply: Supply::Unlimited, ..self.0 })
    }

    /// Of each one that holds anything, under the objective `Cost`; the first capacity by default.
    pub fn cost(self, cost: u64) -> Self {
        Self(KnapsackRow { cost: Some(cost.into()), ..self.0 })
    }

    /// Each holds at most so many copies.
    pub fn max_items(self, copies: u64) -> Self {
        Self(KnapsackRow { max_items: Some(copies), ..self.0 })
    }

    /// Words that [`Item::allowed`](crate::Item::allowed) can name.
    pub fn labels(mut self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.0.labels.extend(labels.into_iter().map(Into::into));
        self
    }
}
