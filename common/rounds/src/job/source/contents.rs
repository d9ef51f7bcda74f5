//! Tells each owner what its knapsacks hold.

use crate::job::frame::{Contents, HostId};
use dmkp_model::{Packing, Placement, Problem, Profit, Weight};

/// For each of so many hosts, those of its knapsacks that the result lists. `owners` has one for
/// each row of the stock, or is empty on workers.
pub(super) fn by_host(
    problem: &Problem,
    packing: &Packing,
    owners: &[HostId],
    hosts: usize,
) -> Vec<Vec<Contents>> {
    let mut all = vec![Vec::new(); hosts];
    if owners.is_empty() {
        return all;
    }
    let (items, resources) = (problem.instance().items(), problem.catalog().resources());
    let listed = problem.knapsacks_to_list(packing);
    let empty = |(&knapsack, number)| {
        let contents = Contents {
            number,
            name: problem.name_of(knapsack).into_owned(),
            capacity: problem.stock().rows()[problem.row_of(knapsack)].capacity.clone(),
            weight: Vec::new(),
            profit: 0.into(),
            ids: String::new(),
            id_lengths: Vec::new(),
            counts: Vec::new(),
        };
        (contents, vec![0; resources], 0)
    };
    let mut loads: Vec<_> = listed.iter().zip(1..).map(empty).collect();
    for Placement { knapsack, item, count } in packing.placements() {
        let Ok(at) = listed.binary_search(&knapsack) else { continue };
        let ((contents, weight, profit), id) =
            (&mut loads[at], problem.catalog().id(item.position()));
        contents.ids.push_str(&id);
        contents.id_lengths.push(id.len() as u32);
        contents.counts.push(count);
        weight.iter_mut().zip(items.weights(item)).for_each(|(sum, each)| *sum += each * count);
        weight[0] -= problem.kerf().0 * count;
        *profit += items.profit(item).0 * count;
    }
    for (knapsack, (contents, weight, profit)) in listed.into_iter().zip(loads) {
        let in_units = |(resource, units)| problem.weight(resource, Weight(units));
        all[owners[problem.row_of(knapsack)].position()].push(Contents {
            weight: weight.into_iter().enumerate().map(in_units).collect(),
            profit: problem.profit(Profit(profit)),
            ..contents
        });
    }
    all
}
