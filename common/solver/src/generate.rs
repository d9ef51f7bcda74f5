//! Random instances of the standard benchmark's kinds, and the paper's worst case.

use dmkp_model::limits::{MAX_ITEMS, MAX_KNAPSACKS};
use dmkp_model::{Instance, Item, LimitError, Weight};

use crate::random::Rng;

/// How an item's profit follows from its weight, which is uniform in 10..=1000.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Uniform in 10..=1000.
    Uncorrelated,
    /// Within 100 of the weight, and at least 1.
    WeaklyCorrelated,
    /// The weight plus 10.
    StronglyCorrelated,
    /// The weight.
    SubsetSum,
}

impl Class {
    pub const ALL: [Self; 4] =
        [Self::Uncorrelated, Self::WeaklyCorrelated, Self::StronglyCorrelated, Self::SubsetSum];
}

/// How half the total weight is shared out among the knapsacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capacities {
    /// Each within a fifth of an equal share; the last takes what is left.
    Similar,
    /// Each takes a uniform part of what those before it left.
    Dissimilar,
}

/// The same arguments give the same instance on every platform.
pub fn random(
    items: usize,
    knapsacks: usize,
    class: Class,
    capacities: Capacities,
    seed: u64,
) -> Result<Instance, LimitError> {
    check_size(items, knapsacks)?;
    let mut rng = Rng::with_seed(seed);
    let items: Vec<_> = (0..items).map(|_| random_item(class, &mut rng)).collect();
    let total: u64 = items.iter().map(|item| item.weight.0).sum();
    let (count, mut left) = (knapsacks as u64, total / 2);
    let mut share = |last: bool| {
        let capacity = match capacities {
            _ if last => left,
            Capacities::Similar => rng.u64(total * 2 / (5 * count)..=total * 3 / (5 * count)),
            Capacities::Dissimilar => rng.u64(0..=left),
        };
        let capacity = capacity.min(left);
        left -= capacity;
        Weight(capacity)
    };
    Instance::textbook(items, &(1..=count).map(|number| share(number == count)).collect::<Vec<_>>())
}

fn random_item(class: Class, rng: &mut Rng) -> Item {
    let weight = rng.u64(10..=1000);
    let profit = match class {
        Class::Uncorrelated => rng.u64(10..=1000),
        Class::WeaklyCorrelated => rng.u64(weight.saturating_sub(100).max(1)..=weight + 100),
        Class::StronglyCorrelated => weight + 10,
        Class::SubsetSum => weight,
    };
    Item::new(weight, profit)
}

/// Section 2.1 of the paper: for each knapsack, one item of weight 1 and profit 2, and one whose
/// weight and profit are the capacity. Algorithm 1 keeps 2/`capacity` of the optimum.
pub fn worst_case(knapsacks: usize, capacity: u64) -> Result<Instance, LimitError> {
    check_size(0, knapsacks)?;
    let mut items = vec![Item::new(1, 2); knapsacks];
    items.resize(2 * knapsacks, Item::new(capacity, capacity));
    Instance::textbook(items, &vec![Weight(capacity); knapsacks])
}

fn check_size(items: usize, knapsacks: usize) -> Result<(), LimitError> {
    if items > MAX_ITEMS {
        return Err(LimitError::TooManyItems);
    }
    if knapsacks > MAX_KNAPSACKS {
        return Err(LimitError::TooManyKnapsacks);
    }
    Ok(())
}
