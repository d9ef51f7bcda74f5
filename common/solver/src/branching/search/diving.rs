//! How the search dives and rounds.

use std::sync::Arc;

use super::BranchAndPrice;
use crate::aggregated::{Plan, Score};
use crate::branching::dive::{self, Dive, Suggestion};
use crate::branching::node::Decision;
use crate::branching::parameters::PARAMETERS;
use crate::column_generation::{Fractional, Residual};

impl BranchAndPrice {
    /// Sends the first dive its own way, at its own pace. Searches that start alike would all make
    /// the same one.
    pub fn vary_first_dive(&mut self) {
        self.first_noise = PARAMETERS.dive_noise * self.rng.f64();
        self.first_rounds = self.rng.u64(1..=PARAMETERS.rounds_per_step);
    }

    /// Learns the best packing. Most dives then keep a part of it, and pack the rest anew.
    pub fn guide_by(&mut self, plan: &Plan) {
        if plan.rank(&self.problem) >= self.best {
            self.guide = Some(plan.clone());
        }
    }

    /// Pricing rounds between two steps of the present dive.
    pub(super) fn rounds_per_step(&self) -> u64 {
        match &self.dive {
            Some(dive) if dive.is_guided => PARAMETERS.rounds_per_step,
            _ if self.dives == 1 => self.first_rounds,
            _ => PARAMETERS.rounds_per_step * self.dives,
        }
    }

    pub(super) fn start_dive(&mut self, decisions: &[Arc<Decision>], bound: Score) {
        self.dive_work -= self.work() as i64;
        let may_be_guided =
            self.master.has_root() && !self.dives.is_multiple_of(PARAMETERS.dives_per_free_one);
        self.dives += 1;
        if let Some(guide) = self.guide.as_ref().filter(|_| may_be_guided) {
            self.master.start_dive(true);
            self.master.add_plan(guide);
            let bound = self.restrict_to(&[], self.root_bound).unwrap_or(Score::MIN);
            self.dive = Some(Dive::guided(self.residual.clone(), bound, PARAMETERS.backups.1));
            return;
        }
        self.master.start_dive(decisions.is_empty());
        let bound = self.restrict_to(decisions, bound).unwrap_or(Score::MIN);
        self.dive = Some(Dive::new(
            self.residual.clone(),
            bound,
            if self.problem.packs_all() { PARAMETERS.backups.1 } else { PARAMETERS.backups.0 },
        ));
    }

    /// What is left once the dive has backed up; `None` if there is none, or it is over.
    pub(super) fn back_up(&mut self) -> Option<Residual> {
        let cutoff = self.cutoff();
        let dive = self.dive.as_mut()?;
        match self.guide.as_ref().filter(|_| dive.is_guided) {
            Some(guide) => {
                self.other_work += 100 * guide.size() as u64;
                dive.back_up_to(&self.problem, &self.first_fit, guide.clone(), &mut self.rng)
            }
            None => dive.back_up(&self.problem, cutoff, &mut self.rng),
        }
    }

    pub(super) fn dive_deeper(&mut self, solution: &Fractional) {
        let is_from_root = self.node.as_ref().is_none_or(|node| node.robust_depth() == 0);
        if is_from_root && self.residual.fixed.is_empty() && !self.master.has_root() {
            self.master.keep_as_root();
        }
        let is_promising = self.is_promising();
        self.try_rounding(solution, false);
        let noise = if self.dives > 1 { PARAMETERS.dive_noise } else { self.first_noise };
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
            self.guide.iter_mut().for_each(|guide| guide.clone_from(&plan));
            (self.best, self.found) = (rank, Some(plan));
        }
    }
}
