//! Large neighbourhood search for every objective and rule.
//!
//! Its move puts an unplaced item into a knapsack and ejects up to three others. While a required
//! item is out, the ejected items are those of least penalty, and penalties grow on items that stay
//! out (Buljubašić and Vasquez 2016). Once all are in, `fewest` and `cost` trade some knapsacks for
//! cheaper ones and begin again, and `profit` accepts moves by simulated annealing.

mod moves;
mod neighbourhood;
mod search;
mod squeeze;
mod state;
mod trade;

pub use neighbourhood::Neighbourhood;
pub use search::EjectionSearch;
