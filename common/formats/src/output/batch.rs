//! Knapsacks of one size with the same contents, which a plan shows once.

use std::collections::HashMap;

use dmkp_model::Knapsack;

use super::plan::{Load, Plan};

pub struct Batch<'a> {
    /// The first, which stands for all.
    pub load: Load<'a>,
    pub knapsacks: Vec<Knapsack>,
}

/// In the order of their first knapsacks.
pub fn batches<'a>(plan: &'a Plan) -> Vec<Batch<'a>> {
    let (mut batches, mut positions) = (Vec::new(), HashMap::new());
    for load in plan.loads() {
        let (kind, row) = (plan.problem.instance().type_of(load.knapsack), plan.row(load));
        // A row's name says what its copies are, where a single knapsack's only says which.
        let name = Some(&row.name).filter(|name| **name != plan.name(load) && !name.is_empty());
        let key = (&kind.capacity[plan.resources()], kind.cost, name, load.entries);
        let at = *positions.entry(key).or_insert_with(|| {
            batches.push(Batch { load, knapsacks: Vec::new() });
            batches.len() - 1
        });
        batches[at].knapsacks.push(load.knapsack);
    }
    batches
}

impl Batch<'_> {
    pub fn count(&self) -> u64 {
        self.knapsacks.len() as u64
    }

    /// "van-1 to van-4, van-9", with at most so many parts before the rest is counted.
    pub fn names(&self, plan: &Plan, max_parts: usize) -> String {
        let name = |knapsack: &Knapsack| plan.problem.name_of(*knapsack);
        let follows =
            |one: &Knapsack, next: &Knapsack| successor(&name(one)) == Some(name(next).into());
        let (mut parts, mut left) = (Vec::new(), self.knapsacks.len());
        for run in self.knapsacks.chunk_by(follows).take(max_parts) {
            parts.push(match run {
                [first, _, .., last] => format!("{} to {}", name(first), name(last)),
                _ => run.iter().map(name).collect::<Vec<_>>().join(", "),
            });
            left -= run.len();
        }
        parts.join(", ") + &if left > 0 { format!(" and {left} more") } else { String::new() }
    }
}

/// "node-010" after "node-009".
fn successor(name: &str) -> Option<String> {
    let (stem, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    Some(format!("{stem}{:01$}", digits.parse::<u64>().ok()?.checked_add(1)?, digits.len()))
}
