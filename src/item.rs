//! What is to be packed.

use dmkp_model::{Decimal, ItemRules};

/// Any number of equal copies, with their rules.
#[derive(Clone, Debug)]
#[must_use]
pub struct Item {
    pub(crate) id: String,
    pub(crate) weights: Vec<Decimal>,
    pub(crate) profit: Option<u64>,
    pub(crate) count: u64,
    pub(crate) rules: ItemRules,
}

impl Item {
    /// One copy, with a weight for each resource.
    pub fn new(weights: impl IntoIterator<Item = u64>) -> Self {
        let weights = weights.into_iter().map(Decimal::from).collect();
        Self { id: String::new(), weights, profit: None, count: 1, rules: ItemRules::default() }
    }

    /// What messages call it; its position from 1 by default.
    pub fn id(self, id: impl Into<String>) -> Self {
        Self { id: id.into(), ..self }
    }

    /// Of each copy; the first weight by default.
    pub fn profit(self, profit: u64) -> Self {
        Self { profit: Some(profit), ..self }
    }

    /// The number of copies. All items together may have up to 10¹².
    pub fn count(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// It goes only into a knapsack that has one of these names or labels.
    pub fn allowed(mut self, words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.rules.allowed.extend(words.into_iter().map(Into::into));
        self
    }

    /// A knapsack holds at most one copy of one member of each of these groups.
    pub fn apart(mut self, groups: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.rules.apart.extend(groups.into_iter().map(Into::into));
        self
    }

    /// All copies of all members of this group go into one knapsack, or all are left out.
    pub fn together(mut self, group: impl Into<String>) -> Self {
        self.rules.together = Some(group.into());
        self
    }

    /// Every copy must be packed, whatever it earns.
    pub fn required(mut self) -> Self {
        self.rules.required = true;
        self
    }

    /// It is in the knapsack of this name already, and stays there.
    pub fn pinned(mut self, knapsack: impl Into<String>) -> Self {
        self.rules.pinned = Some(knapsack.into());
        self
    }
}
