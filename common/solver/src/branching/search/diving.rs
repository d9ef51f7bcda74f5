//! How the search dives and rounds.

use std::sync::Arc;

use super::BranchAndPrice;
use crate::aggregated::Score;
use crate::branching::dive::{self, Dive, Suggestion};
use crate::branching::node::Decision;
use crate::branching::parameters::PARAMETERS;
use crate::column_generation::Fractional;

impl BranchAndPrice {
    pub(super) fn start_dive(&mut self, decisions: &[Arc<Decision>], bound: Score) {
        self.dive_work -= self.work() as i64;
        self.dives += 1;
        self.master.start_dive(decisions.is_empty());
        let bound = self.restrict_to(decisions, bound).unwrap_or(Score::MIN);
        self.dive = Some(Dive::new(
            self.residual.clone(),
            bound,
            if self.problem.packs_all() { PARAMETERS.backups.1 } else { PARAMETERS.backups.0 },
        ));
    }

    pub(super) fn dive_deeper(&mut self, solution: &Fractional) {
        let is_from_root = self.node.as_ref().is_none_or(|node| node.robust_depth() == 0);
        if is_from_root && self.residual.fixed.is_empty() && !self.master.has_root() {
            self.master.keep_as_root();
        }
        let is_promising = self.is_promising();
        self.try_rounding(solution, false);
        let noise = if self.dives > 1 { PARAMETERS.dive_noise } else { 0.0 };
        let Some(dive) = &mut self.dive else { return };
        let has_moved = (is_promising || self.dives == 1)
            && dive.step(
                &self.problem,
                &mut self.residual,
                solution,
                is_promising,
                noise,
                &mut self.rng,
            );
        self.go_on_diving(has_moved);
    }

    pub(super) fn go_on_diving(&mut self, has_moved: bool) {
        let bound = self.dive.as_ref().filter(|_| has_moved).map(|dive| dive.bound);
        let bound = bound.and_then(|bound| self.tighten(bound)).unwrap_or(Score::MIN);
        self.dive.iter_mut().for_each(|dive| dive.bound = bound);
    }

    pub(super) fn try_rounding(&mut self, solution: &Fractional, suggests: bool) {
        let rounded = dive::round(&self.problem, &self.residual, solution);
        if suggests && !self.problem.packs_all() {
            self.suggestion = Some(Suggestion::new(&self.problem, rounded.clone(), solution));
        }
        let plan = self.first_fit.complete(&self.problem, rounded);
        self.other_work +=
            (300 * plan.0.len() + 60 * plan.size() + 30 * self.problem.item_types()) as u64;
        let rank = plan.rank(&self.problem);
        if rank > self.best {
            (self.best, self.found) = (rank, Some(plan));
        }
    }
}
