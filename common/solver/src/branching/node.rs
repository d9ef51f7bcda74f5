//! A node of the tree: the decisions that lead to it.

use std::sync::Arc;

use dmkp_model::ItemIndex;
use serde::Serialize;

use crate::aggregated::{Aggregated, Pattern, Score};
use crate::column_generation::Residual;

/// Each counts within what the decisions before it have left.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decision {
    CopiesAtLeast(ItemIndex, u64),
    CopiesAtMost(ItemIndex, u64),
    KnapsacksAtLeast(u32, u64),
    KnapsacksAtMost(u32, u64),
    PatternAtLeast(Pattern, u64),
    PatternAtMost(Pattern, u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Node {
    /// No packing that follows the decisions scores more.
    pub bound: Score,
    pub decisions: Vec<Arc<Decision>>,
}

impl Decision {
    pub fn pattern(&self) -> Option<&Pattern> {
        match self {
            Self::PatternAtLeast(pattern, _) | Self::PatternAtMost(pattern, _) => Some(pattern),
            _ => None,
        }
    }

    /// Whether it names only what `problem` has, as one from another node need not.
    pub fn is_sound(&self, problem: &Aggregated) -> bool {
        match self {
            Self::CopiesAtLeast(item, copies) | Self::CopiesAtMost(item, copies) => {
                item.position() < problem.item_types() && *copies <= problem.count(*item)
            }
            Self::KnapsacksAtLeast(kind, _) | Self::KnapsacksAtMost(kind, _) => {
                (*kind as usize) < problem.knapsacks().len()
            }
            Self::PatternAtLeast(pattern, _) | Self::PatternAtMost(pattern, _) => {
                pattern.is_sound(problem)
            }
        }
    }

    /// `None` if no packing is left.
    pub(super) fn apply(&self, problem: &Aggregated, residual: &mut Residual) -> Option<()> {
        let raise = |least: &mut u64, to: u64| *least = to.max(*least);
        let lower = |most: &mut u64, to: u64| *most = to.min(*most);
        match self {
            Self::CopiesAtLeast(item, copies) => {
                raise(&mut residual.required[item.position()], *copies)
            }
            Self::CopiesAtMost(item, copies) => {
                lower(&mut residual.copies[item.position()], *copies)
            }
            Self::KnapsacksAtLeast(kind, count) => {
                raise(&mut residual.paid[*kind as usize], *count)
            }
            Self::KnapsacksAtMost(kind, count) => {
                lower(&mut residual.knapsacks[*kind as usize], *count)
            }
            Self::PatternAtLeast(pattern, times) => {
                (*times <= residual.allows(problem, pattern))
                    .then(|| residual.fix(problem, pattern, *times))?
            }
            Self::PatternAtMost(pattern, times) => {
                lower(residual.caps.entry(pattern.clone()).or_insert(*times), *times)
            }
        }
        Some(())
    }
}

impl Node {
    pub fn root(bound: Score) -> Self {
        Self { bound, decisions: Vec::new() }
    }

    pub(super) fn child(&self, decision: Decision) -> Self {
        Self {
            bound: self.bound,
            decisions: self.decisions.iter().cloned().chain([Arc::new(decision)]).collect(),
        }
    }

    /// How many decisions come before the first on a pattern.
    pub(super) fn robust_depth(&self) -> usize {
        self.decisions.iter().take_while(|decision| decision.pattern().is_none()).count()
    }

    pub(super) fn is_robust(&self) -> bool {
        self.robust_depth() == self.decisions.len()
    }
}
