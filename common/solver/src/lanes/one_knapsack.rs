//! The search for one knapsack, in the terms of a lane.

use std::sync::Arc;

use dmkp_model::ItemIndex;

use super::order::{Order, Report};
use crate::aggregated::{Aggregated, Pattern, Plan};
use crate::branching::{Checkpoint, Decision, Node};
use crate::kernel::multidimensional::{Limits, MultidimensionalSearch, Subtree};

/// `None` if the checkpoint decides anything but copies.
pub fn begin(
    problem: &Aggregated,
    order: &Order,
    lanes: u32,
    seed: u64,
) -> Option<MultidimensionalSearch> {
    let weights: Vec<_> = problem.items().flat_map(|item| problem.weights(item)).copied().collect();
    let profits: Vec<_> = problem.items().map(|item| problem.profit(item)).collect();
    let (counts, capacity) = (problem.counts(), problem.rooms()[0].left());
    let mut search =
        MultidimensionalSearch::new(&weights, &profits, &counts, capacity, order.lane, lanes, seed);
    if let Some(checkpoint) = &order.resume {
        search.resume(checkpoint.nodes().map(subtree).collect::<Option<_>>()?);
    }
    Some(search)
}

pub fn carry_out(
    problem: &Aggregated,
    search: &mut MultidimensionalSearch,
    order: &Order,
    report: &mut Report,
) {
    if let Some(plan) = &order.offer {
        let packed = problem.counts().into_iter().zip(plan.unplaced(problem));
        search.offer(&packed.map(|(all, unplaced)| all - unplaced).collect::<Vec<_>>());
    }
    if order.pause {
        search.ask_to_pause();
    }
    search.run(order.work);
    if order.best < Some(search.profit().into()) {
        let pattern = Pattern::new(0, problem.items().zip(search.copies()).collect());
        report.plan = Some(Plan::new(vec![(pattern, 1)]));
    }
    report.bound = Some(search.bound().into());
    report.checkpoint = search.take_subtrees().and_then(|subtrees| {
        let nodes: Vec<_> = subtrees.into_iter().map(node).collect();
        Checkpoint::new(nodes.iter(), [].iter())
    });
}

fn node(Subtree { bound, path }: Subtree) -> Node {
    let decisions = |Limits { item, least, most }| {
        let item = ItemIndex(item as u32);
        [Decision::CopiesAtLeast(item, least), Decision::CopiesAtMost(item, most)].map(Arc::new)
    };
    Node { bound: bound.into(), decisions: path.into_iter().flat_map(decisions).collect() }
}

fn subtree(node: Node) -> Option<Subtree> {
    let limits = |pair: &[Arc<Decision>]| match (&**pair.first()?, &**pair.get(1)?) {
        (&Decision::CopiesAtLeast(item, least), &Decision::CopiesAtMost(same, most)) => {
            (item == same).then_some(Limits { item: item.position(), least, most })
        }
        _ => None,
    };
    let path = node.decisions.chunks(2).map(limits).collect::<Option<_>>()?;
    Some(Subtree { bound: node.bound.try_into().ok()?, path })
}
