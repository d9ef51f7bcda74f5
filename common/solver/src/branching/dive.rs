//! From a fractional solution to packings: rounding, and the steps of a dive.

use super::rule::WHOLE;
use crate::aggregated::{Aggregated, Contents, Pattern, Plan, Score};
use crate::column_generation::{Fractional, Residual};
use crate::first_fit::FirstFit;
use crate::neighbourhood_search::ejection::Neighbourhood;
use crate::random::Rng;

/// What is fixed, then the solution rounded down, then up as far as items are left.
pub fn round(problem: &Aggregated, residual: &Residual, solution: &Fractional) -> Plan {
    let mut residual = Residual { caps: Default::default(), ..residual.clone() };
    fix_whole(problem, &mut residual, solution);
    let mut rest: Vec<_> = solution
        .patterns
        .iter()
        .map(|(pattern, level)| (pattern, (level + WHOLE).fract()))
        .collect();
    rest.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (pattern, _) in rest.into_iter().filter(|entry| entry.1 > 2.0 * WHOLE) {
        if residual.allows(problem, pattern) > 0 {
            residual.fix(problem, pattern, 1);
        }
    }
    residual.into_plan()
}

/// A true packing of most of what the program packs, and the copies that it lacks.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Suggestion {
    pub plan: Plan,
    pub missing: Contents,
}

impl Suggestion {
    pub fn new(problem: &Aggregated, plan: Plan, solution: &Fractional) -> Self {
        let lacking = |((item, unplaced), wanted): ((_, u64), &f64)| {
            (
                item,
                (wanted.round() as u64)
                    .saturating_sub(problem.count(item) - unplaced)
                    .min(unplaced),
            )
        };
        let missing =
            problem.items().zip(plan.unplaced(problem)).zip(&solution.packed).map(lacking);
        Self { missing: missing.filter(|entry| entry.1 > 0).collect(), plan }
    }
}

/// A dive that has failed lets go of so many patterns at least, and of up to this share of the others.
const RELEASED: (usize, f64) = (4, 0.8);
/// A guided one lets go of up to one neighbourhood for so many knapsacks, and of so many at most.
const RELEASED_PARTS: (u64, u64) = (80, 12);

pub struct Dive {
    /// For packings that hold what is fixed.
    pub bound: Score,
    /// Where it began, and the bound there.
    base: (Residual, Score),
    /// What was fixed when the program last promised a better packing. Any part of it does too.
    trail: Vec<(Pattern, u64)>,
    backups: u32,
    /// Whether it backs up to a part of the best packing, and not of its trail.
    pub is_guided: bool,
}

impl Dive {
    pub fn new(base: Residual, bound: Score, backups: u32) -> Self {
        Self { bound, base: (base, bound), trail: Vec::new(), backups, is_guided: false }
    }

    /// It has failed from the start, so that it first [backs up](Self::back_up_to).
    pub fn guided(base: Residual, bound: Score, backups: u32) -> Self {
        Self { bound: Score::MIN, is_guided: true, ..Self::new(base, bound, backups) }
    }

    /// Fixes the patterns that are used whole, and the likeliest of the others, give or take
    /// `noise`. Returns whether it fixed any.
    pub fn step(
        &mut self,
        problem: &Aggregated,
        residual: &mut Residual,
        solution: &Fractional,
        is_promising: bool,
        noise: f64,
        rng: &mut Rng,
    ) -> bool {
        let before = residual.fixed.len();
        fix_whole(problem, residual, solution);
        if is_promising {
            self.trail.clone_from(&residual.fixed);
        }
        // Rounding up is the risk, so where much has changed the program is solved again first.
        if residual.fixed.len() - before < 2 {
            let likeliest = (solution
                .patterns
                .iter()
                .filter(|(pattern, _)| residual.allows(problem, pattern) > 0))
            .map(|(pattern, level)| (pattern, (level + WHOLE).fract() + noise * rng.f64()))
            .max_by(|a, b| a.1.total_cmp(&b.1));
            likeliest.into_iter().for_each(|(pattern, _)| residual.fix(problem, pattern, 1));
        }
        residual.fixed.len() > before
    }

    /// Begins again from most of the trail; `None` once it has done so often enough.
    pub fn back_up(
        &mut self,
        problem: &Aggregated,
        cutoff: Score,
        rng: &mut Rng,
    ) -> Option<Residual> {
        self.backups = self
            .backups
            .checked_sub(1)
            .filter(|_| self.base.1 > cutoff && self.trail.len() > RELEASED.0)?;
        let mut trail = std::mem::take(&mut self.trail);
        rng.shuffle(&mut trail);
        let released =
            RELEASED.0 + ((trail.len() - RELEASED.0) as f64 * RELEASED.1 * rng.f64()) as usize;
        trail[..released].iter_mut().for_each(|entry| entry.1 -= 1);
        Some(self.begin_from(problem, &trail))
    }

    /// The same from all but a few neighbourhoods of `guide`.
    pub fn back_up_to(
        &mut self,
        problem: &Aggregated,
        first_fit: &FirstFit,
        mut guide: Plan,
        rng: &mut Rng,
    ) -> Option<Residual> {
        self.backups = self.backups.checked_sub(1)?;
        let most = (guide.knapsacks() / RELEASED_PARTS.0).clamp(1, RELEASED_PARTS.1);
        let count = rng.u64(most.div_ceil(3)..=most) as usize;
        let released = Neighbourhood::select(problem, first_fit, &guide, count, rng);
        released.iter().for_each(|part| part.remove_from(&mut guide));
        Some(self.begin_from(problem, &guide.0))
    }

    fn begin_from(&mut self, problem: &Aggregated, fixed: &[(Pattern, u64)]) -> Residual {
        let mut residual = self.base.0.clone();
        for (pattern, times) in fixed {
            let Some(pattern) = residual.trim(problem, pattern) else { continue };
            let times = residual.allows(problem, &pattern).min(*times);
            if times > 0 {
                residual.fix(problem, &pattern, times);
            }
        }
        self.trail.clone_from(&residual.fixed);
        self.bound = self.base.1;
        residual
    }
}

fn fix_whole(problem: &Aggregated, residual: &mut Residual, solution: &Fractional) {
    for (pattern, level) in solution.patterns.iter().take_while(|entry| entry.1 + WHOLE >= 1.0) {
        let times = ((level + WHOLE) as u64).min(residual.allows(problem, pattern));
        if times > 0 {
            residual.fix(problem, pattern, times);
        }
    }
}

#[cfg(test)]
mod tests {
    use dmkp_model::{
        Instance, ItemIndex, ItemTypes, KnapsackType, Objective, Profit, Rules, Weight,
    };

    use super::*;

    #[test]
    fn a_guided_dive_keeps_all_but_some_neighbourhoods_of_its_guide() {
        let mut items = ItemTypes::new(1);
        (1..=500).for_each(|weight| items.push(&[weight], Profit(1), 2, Rules::default()));
        let kind = KnapsackType { count: 1000, ..KnapsackType::single(Weight(500)) };
        let instance = Instance::new(Objective::Profit, items, vec![kind]).unwrap();
        let problem = Aggregated::new(instance, &[Vec::new()]);
        let alone = |item: ItemIndex| (Pattern::new(0, vec![(item, 1)]), 2);
        let guide = Plan::new(problem.items().map(alone).collect());
        let (first_fit, mut rng) = (FirstFit::new(&problem, &[1.0]), Rng::with_seed(1));
        let mut dive = Dive::guided(Residual::whole(&problem), 1000, 20);
        let back_up = || dive.back_up_to(&problem, &first_fit, guide.clone(), &mut rng);
        let kept: Vec<_> = std::iter::from_fn(back_up).map(Residual::into_plan).collect();
        assert_eq!(kept.len(), 20);
        for plan in &kept {
            assert!((400..=850).contains(&plan.knapsacks()), "{}", plan.knapsacks());
            assert!(plan.0.iter().all(|entry| entry.0.contents.len() == 1));
            assert_eq!(kept.iter().filter(|other| *other == plan).count(), 1);
        }
    }
}
