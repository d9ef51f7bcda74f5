//! What a lane is told, and what it answers.

use serde::Serialize;

use crate::aggregated::{Plan, Score};
use crate::branching::{Checkpoint, Node, Suggestion};
use crate::neighbourhood_search::ejection::Neighbourhood;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Order {
    /// From 0.
    pub lane: u32,
    /// Replaces what the lane was doing; `None` goes on with it.
    pub task: Option<Task>,
    pub work: u64,
    /// The score of the best complete packing.
    pub best: Option<Score>,
    /// For a tree: a subtree to take on, and how many to give up for other lanes.
    pub adopt: Option<Node>,
    pub share: u32,
    /// For a tree or one knapsack: the best packing, if the lane is to know it.
    pub offer: Option<Plan>,
    /// For both: whether to pause at a checkpoint, and one that the new task goes on from.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub pause: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resume: Option<Checkpoint>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Task {
    /// Branch and price, from this packing and bound.
    Tree { plan: Plan, bound: Score, seed: u64 },
    /// Ejection search, for this much work in all.
    Neighbourhood { neighbourhood: Neighbourhood, seed: u64, work: u64 },
    /// The search for one knapsack with several resources, as one of so many lanes.
    OneKnapsack { lanes: u32, seed: u64 },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Report {
    pub lane: u32,
    /// The best packing since the last report: of the neighbourhood, or else of everything.
    pub plan: Option<Plan>,
    /// For a tree, the highest bound of its open nodes, if it has any. For one knapsack, a bound.
    pub bound: Option<Score>,
    pub shared: Vec<Node>,
    pub suggestion: Option<Suggestion>,
    /// Whether a neighbourhood's work is done.
    pub finished: bool,
    /// Where it has paused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checkpoint: Option<Checkpoint>,
}

impl Order {
    /// About how many records it holds.
    pub fn records(&self) -> usize {
        let task = match &self.task {
            Some(Task::Tree { plan, .. }) => plan.size(),
            Some(Task::Neighbourhood { neighbourhood, .. }) => {
                neighbourhood.plan.size() + neighbourhood.unplaced.len()
            }
            Some(Task::OneKnapsack { .. }) | None => 1,
        };
        task + self.offer.as_ref().map_or(0, Plan::size)
            + self.resume.as_ref().map_or(0, Checkpoint::records)
            + self.adopt.as_ref().map_or(0, |node| node.decisions.len())
    }
}

impl Report {
    /// About how many records it holds.
    pub fn records(&self) -> usize {
        let plans =
            self.plan.iter().chain(self.suggestion.iter().map(|suggestion| &suggestion.plan));
        1 + plans
            .map(Plan::size)
            .chain(self.shared.iter().map(|node| node.decisions.len()))
            .chain(self.checkpoint.iter().map(Checkpoint::records))
            .sum::<usize>()
    }
}

/// An order or a report that no correct node makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unsound(pub &'static str);
