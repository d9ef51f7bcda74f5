//! What a search needs in order to go on elsewhere, without doing its work again.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Serialize;

use super::node::{Decision, Node};
use super::queue::MAX_DECISIONS;
use crate::aggregated::{Aggregated, Pattern, Score};

/// These keep a checkpoint well within a frame.
const MAX_RECORDS: usize = 1 << 19;
const MAX_PATTERN_RECORDS: usize = 1 << 17;

/// The open nodes as a tree, so that a decision that many share stands once. A *position* counts
/// the steps from 1, and 0 is the root.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Checkpoint {
    /// Each decision, after the position of the one before it.
    pub steps: Vec<(u32, Decision)>,
    /// Each node's last position, and its bound.
    pub leaves: Vec<(u32, Score)>,
    /// The highest bound of a node that gave nothing to branch on.
    pub stuck: Option<Score>,
    /// Columns for the master to start from.
    pub patterns: Vec<Pattern>,
    pub dives: u32,
}

impl Checkpoint {
    /// It keeps as many of the first `patterns` as it has room for. `None` if the nodes are too many.
    pub fn new<'a>(
        nodes: impl Iterator<Item = &'a Node>,
        patterns: impl Iterator<Item = &'a Pattern>,
    ) -> Option<Self> {
        let (mut checkpoint, mut positions) = (Self::default(), HashMap::new());
        for node in nodes {
            let last = node.decisions.iter().fold(0, |before, decision| {
                *positions.entry((before, &**decision)).or_insert_with(|| {
                    checkpoint.steps.push((before, Decision::clone(decision)));
                    checkpoint.steps.len() as u32
                })
            });
            checkpoint.leaves.push((last, node.bound));
        }
        let mut records = 0;
        let has_room = |pattern: &&Pattern| {
            records += 1 + pattern.contents.len();
            records <= MAX_PATTERN_RECORDS
        };
        checkpoint.patterns = patterns.take_while(has_room).cloned().collect();
        checkpoint.is_within_limits().then_some(checkpoint)
    }

    /// Of a sound checkpoint, in the order that they were given.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        let decisions: Vec<_> = self.steps.iter().map(|step| Arc::new(step.1.clone())).collect();
        self.leaves.iter().map(move |&(last, bound)| {
            let step = |position: u32| (position as usize).checked_sub(1);
            let upwards = std::iter::successors(step(last), |&at| step(self.steps[at].0));
            let mut decisions: Vec<_> = upwards.map(|at| Arc::clone(&decisions[at])).collect();
            decisions.reverse();
            Node { bound, decisions }
        })
    }

    /// About how many records it holds.
    pub fn records(&self) -> usize {
        let decided = self.steps.iter().filter_map(|(_, decision)| decision.pattern());
        let entries = decided.chain(&self.patterns).map(|pattern| 1 + pattern.contents.len());
        2 * (self.steps.len() + self.leaves.len()) + entries.sum::<usize>()
    }

    /// Whether it is one of `problem`, as one from another node need not be.
    pub fn is_sound(&self, problem: &Aggregated) -> bool {
        self.is_within_limits()
            && self.steps.iter().all(|(_, decision)| decision.is_sound(problem))
            && self.patterns.iter().all(|pattern| pattern.is_sound(problem))
    }

    /// Whether it is a tree, and not too large either as it is or with its nodes spelled out.
    fn is_within_limits(&self) -> bool {
        let mut depths = vec![0];
        for &(before, _) in &self.steps {
            let Some(depth) = depths.get(before as usize) else { return false };
            depths.push(depth + 1);
        }
        let decisions: Option<usize> =
            self.leaves.iter().map(|&(last, _)| depths.get(last as usize)).sum();
        decisions.is_some_and(|all| all <= 2 * MAX_DECISIONS) && self.records() <= MAX_RECORDS
    }
}
