//! The four algorithms of Murthy, Yeshwanth and Rao, "Distributed Approximation Algorithms for
//! the Multiple Knapsack Problem" (arXiv 1702.00787), for m items and n processors.
//!
//! | Paper | Module |
//! |---|---|
//! | Algorithms 1 and 2 | [`simple`] |
//! | Algorithm 3 | [`mesh`] |
//! | Algorithm 4 | [`tree`] |
//! | The procedure Final | [`final_step`] |

pub(crate) mod counted;
mod final_step;
mod ledger;
pub(crate) mod mesh;
mod roomiest;
pub(crate) mod simple;
pub(crate) mod tree;

use crate::message::Vacancy;
use dmkp_model::{ItemIndex, KnapsackId};
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

/// The packing of Algorithms 3 and 4, worked out at the source from the items' greedy `order`.
pub(crate) fn packing(instance: &ScalarInstance, order: &[ItemIndex]) -> Incumbent {
    let mut incumbent = Incumbent::empty(instance);
    let vacancy = |processor| Vacancy { processor, room: instance.capacity(processor) };
    let vacancies = KnapsackId::all(instance.knapsacks()).map(vacancy);
    // In passes of their own, the reads from all over the list do not wait for each other.
    let weights: Vec<_> = order.iter().map(|&item| instance[item].weight).collect();
    let winners: Vec<_> =
        roomiest::play(vacancies, weights.into_iter()).map(|winner| winner.processor).collect();
    for (&item, winner) in order.iter().zip(winners) {
        winner.into_iter().for_each(|processor| incumbent.pack(item, processor.knapsack()));
    }
    final_step::apply(&mut incumbent);
    incumbent
}
