//! A solver for the multiple knapsack problem: which items go into which knapsacks, for the most
//! profit, with a proved bound on how much more any packing could earn.
//!
//! This library runs the algorithms of the `source-node` program in the calling process. Weights
//! and profits are whole numbers; scale decimals first.
//!
//! ```
//! use std::time::Duration;
//!
//! // (weight, profit) for each item, then the capacities.
//! let items = [(6, 30), (5, 20), (4, 12), (9, 25), (3, 3)];
//! let instance = dmkp::Instance::new(items, [9, 10, 4])?;
//! let options = dmkp::Options::default().time_limit(Some(Duration::from_secs(1)));
//! let solution = dmkp::solve(&instance, &options)?;
//!
//! assert_eq!((solution.profit(), solution.upper_bound()), (70, 70));
//! assert!(solution.is_optimal());
//! for (item, knapsack) in solution.assignment().enumerate() {
//!     match knapsack {
//!         Some(knapsack) => println!("item {item} goes into knapsack {knapsack}"),
//!         None => println!("item {item} is left out"),
//!     }
//! }
//! # Ok::<(), dmkp::Error>(())
//! ```

#![warn(missing_docs)]

mod options;

use std::fmt;
use std::time::Instant;

use dmkp_model::{self as model, Item, Weight};
use dmkp_rounds::network::{self, Observer};
use dmkp_rounds::role::{Halt, Outcome, Progress};

pub use options::{Algorithm, Options};

/// Items and knapsacks, each numbered from 0 in the order given.
#[derive(Clone, Debug)]
pub struct Instance(model::Instance);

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
        model::Instance::textbook(items, &capacities).map(Self).map_err(Error::new)
    }
}

/// A packing that has been checked, and its bound.
#[derive(Clone, Debug)]
pub struct Solution(Outcome, Vec<Option<u32>>);

impl Solution {
    /// For each item, its knapsack, or `None` if it is left out.
    pub fn assignment(&self) -> impl ExactSizeIterator<Item = Option<usize>> {
        self.1.iter().map(|owner| owner.map(|kind| kind as usize))
    }

    /// The total profit of the packed items.
    pub fn profit(&self) -> u64 {
        self.0.solution.value.0
    }

    /// No packing earns more.
    pub fn upper_bound(&self) -> u64 {
        self.0.solution.bound.0
    }

    /// (bound − profit) / bound.
    pub fn gap(&self) -> f64 {
        self.0.solution.gap()
    }

    /// Whether the profit equals the bound.
    pub fn is_optimal(&self) -> bool {
        self.0.solution.is_optimal()
    }

    /// The rounds that were run. [`Options::max_rounds`] with this number repeats the packing.
    pub fn rounds(&self) -> u64 {
        self.0.rounds
    }

    /// The algorithm's messages, as counted.
    pub fn messages(&self) -> u64 {
        self.0.counts.messages
    }
}

/// Why an instance could not be built or solved.
#[derive(Clone, Debug)]
pub struct Error(String);

impl Error {
    fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Solves on the current [rayon](https://docs.rs/rayon) pool, which by default has every core.
///
/// # Errors
///
/// An option is out of its range, or a mesh is asked for with over 256 knapsacks.
pub fn solve(instance: &Instance, options: &Options) -> Result<Solution, Error> {
    struct Deadline(Option<Instant>);
    impl Observer for Deadline {
        fn between_rounds(&mut self, _: Progress) -> Option<Halt> {
            self.0.filter(|&deadline| Instant::now() >= deadline).map(|_| Halt::Time)
        }
    }
    let limit = options.time_limit_in_force();
    let mut deadline = Deadline(limit.and_then(|limit| Instant::now().checked_add(limit)));
    let outcome =
        network::run(&instance.0, &options.settings()?, &mut deadline).map_err(Error::new)?;
    let mut owners = vec![None; instance.0.items().len()];
    for placed in outcome.solution.packing.placements() {
        owners[placed.item.position()] = Some(placed.knapsack.kind);
    }
    Ok(Solution(outcome, owners))
}
