//! The open nodes, and which comes next.

use std::collections::BTreeMap;

use super::node::Node;
use crate::aggregated::Score;
use crate::random::Rng;

/// Beyond so many decisions in all nodes together the search goes depth first, which keeps its
/// memory bounded.
pub const MAX_DECISIONS: usize = 1 << 22;

/// The best bound first; of equal bounds the newest, which is the nearest to a packing.
#[derive(Default)]
pub struct Queue {
    /// Nodes without a decision on a pattern, and those with one.
    lists: [BTreeMap<(Score, u64), Node>; 2],
    /// Those that came while the lists were full, each with the highest bound up to it.
    stack: Vec<(Node, Score)>,
    decisions: usize,
    pushed: u64,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.lists[0].len() + self.lists[1].len() + self.stack.len()
    }

    /// Pushed in this order, they come in the same order again.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        let listed = self.lists.iter().flat_map(BTreeMap::values);
        listed.chain(self.stack.iter().map(|entry| &entry.0))
    }

    pub fn bound(&self) -> Option<Score> {
        let listed = self.lists.iter().filter_map(|list| Some(list.last_key_value()?.0.0));
        listed.chain(self.stack.last().map(|top| top.1)).max()
    }

    pub fn push(&mut self, node: Node) {
        if self.decisions > MAX_DECISIONS {
            let highest = self.stack.last().map_or(node.bound, |top| top.1.max(node.bound));
            return self.stack.push((node, highest));
        }
        (self.decisions, self.pushed) = (self.decisions + node.decisions.len(), self.pushed + 1);
        self.lists[usize::from(!node.is_robust())].insert((node.bound, self.pushed), node);
    }

    /// Drops the nodes that cannot score more than this.
    pub fn prune(&mut self, cutoff: Score) {
        for list in &mut self.lists {
            while let Some(worst) = list.first_entry().filter(|worst| worst.key().0 <= cutoff) {
                self.decisions -= worst.remove().decisions.len();
            }
        }
    }

    pub fn pop(&mut self, rng: &mut Rng) -> Option<Node> {
        if let Some((node, _)) = self.stack.pop() {
            return Some(node);
        }
        // Branching on patterns can take very long to close a node, so it must not take all turns.
        let [robust, others] =
            self.lists.each_ref().map(|list| list.last_key_value().map(|best| best.0.0));
        let list = usize::from(robust.is_none() || (others > robust && rng.bool()));
        let (_, node) = self.lists[list].pop_last()?;
        self.decisions -= node.decisions.len();
        Some(node)
    }

    /// The oldest of the best nodes, which is likely to hold the most work.
    pub fn pop_to_share(&mut self) -> Option<Node> {
        let list = self.lists.iter_mut().find(|list| !list.is_empty())?;
        let best = list.last_key_value()?.0.0;
        let oldest = *list.range((best, 0)..).next()?.0;
        list.remove(&oldest).inspect(|node| self.decisions -= node.decisions.len())
    }
}
