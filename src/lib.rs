//! A solver for the multiple knapsack problem: which items go into which knapsacks, for the most
//! profit, with a proved bound on how much more any packing could earn.
//!
//! This library runs the algorithms of the `dmkp` program in the calling process. Weights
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
//!
//! A [`Problem`] adds the other objectives, several resources, counts, rules and a start.
//!
//! ```
//! use dmkp::{Item, Knapsack, Objective, Options, Problem, Status};
//!
//! let instance = Problem::new(Objective::Cost)
//!     .resources(["cpu", "memory"])
//!     .items([Item::new([16, 96]).count(2).apart(["db"]), Item::new([1, 2]).count(8)])
//!     .knapsacks([
//!         Knapsack::new([64, 256]).name("large").cost(32).unlimited(),
//!         Knapsack::new([24, 128]).name("small").cost(15).unlimited(),
//!     ])
//!     .build()?;
//! let solution = dmkp::solve(&instance, &Options::default())?;
//!
//! assert_eq!((solution.status(), solution.cost()), (Status::Optimal, Some(30)));
//! for placed in solution.placements() {
//!     println!("{} of item {} in {}", placed.count, placed.item, placed.name);
//! }
//! # Ok::<(), dmkp::Error>(())
//! ```

#![warn(missing_docs)]

mod error;
mod instance;
mod item;
mod knapsack;
mod options;
mod problem;
mod solution;
mod solve;

pub use error::Error;
pub use instance::Instance;
pub use item::Item;
pub use knapsack::Knapsack;
pub use options::{Algorithm, Options};
pub use problem::{Objective, Problem};
pub use solution::{Placement, Solution, Status};
pub use solve::solve;
