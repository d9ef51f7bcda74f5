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
use crate::seat::SeatId;
use dmkp_model::ItemIndex;
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

/// The packing of Algorithms 3 and 4, worked out at the source from the items' greedy `order`.
pub(crate) fn packing(instance: &ScalarInstance, order: &[ItemIndex]) -> Incumbent {
    let mut incumbent = Incumbent::empty(instance);
    let vacancy = |processor| Vacancy { processor, room: instance.capacity(processor) };
    let vacancies = SeatId::all(instance.knapsacks()).map(vacancy);
    for winner in roomiest::play(vacancies, order.iter().map(|&item| instance[item].weight)) {
        if let Some(processor) = winner.processor {
            incumbent.pack(order[winner.slot as usize], processor);
        }
    }
    final_step::apply(&mut incumbent);
    incumbent
}
