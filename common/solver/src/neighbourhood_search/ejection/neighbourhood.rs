//! The part of a packing that one search may change.

use dmkp_model::ItemIndex;
use serde::Serialize;

use crate::aggregated::{Aggregated, Contents, Pattern, Plan};
use crate::first_fit::FirstFit;
use crate::random::Rng;

struct Sizes {
    /// A packing of up to so many knapsacks is searched whole: under `profit`, and otherwise.
    whole: (u64, u64),
    /// A part of a larger one has so many.
    part: (usize, usize),
    /// Unplaced copies and unused knapsacks in a neighbourhood, and of one type.
    unplaced: usize,
    spare: usize,
    of_one_type: u64,
}

const SIZES: Sizes =
    Sizes { whole: (128, 2048), part: (48, 256), unplaced: 512, spare: 256, of_one_type: 16 };

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Neighbourhood {
    pub plan: Plan,
    pub unplaced: Contents,
    /// Knapsack types, and how many unused ones of each.
    pub spare: Vec<(u32, u64)>,
}

impl Neighbourhood {
    pub fn takes_whole(problem: &Aggregated, plan: &Plan) -> bool {
        plan.knapsacks() <= if problem.packs_all() { SIZES.whole.1 } else { SIZES.whole.0 }
    }

    /// So many neighbourhoods that share nothing. One alone is the whole packing, if that is small.
    pub fn select(
        problem: &Aggregated,
        first_fit: &FirstFit,
        plan: &Plan,
        count: usize,
        rng: &mut Rng,
    ) -> Vec<Self> {
        let mut parts = vec![Self::default(); count];
        if count == 1 && Self::takes_whole(problem, plan) {
            parts[0].plan = plan.clone();
        } else {
            deal_knapsacks(problem, first_fit, plan, &mut parts, rng);
        }
        let copies = plan.unplaced(problem);
        let is_wanted = |item: &ItemIndex| {
            copies[item.position()] > 0 && (problem.requires(*item) || problem.profit(*item) > 0)
        };
        let wanted = first_fit
            .order
            .iter()
            .copied()
            .filter(is_wanted)
            .map(|item| (item, copies[item.position()]));
        deal(wanted.collect(), SIZES.unplaced, count, rng, |part, entry| {
            parts[part].unplaced.push(entry)
        });
        let unused = plan.unused(problem);
        let spare = first_fit
            .kinds
            .iter()
            .map(|&kind| (kind, unused[kind as usize]))
            .filter(|entry| entry.1 > 0);
        deal(spare.collect(), SIZES.spare, count, rng, |part, entry| parts[part].spare.push(entry));
        parts
    }

    /// Whether it is part of a packing of `problem` and within the sizes, as one from another node
    /// need not be.
    pub fn is_sound(&self, problem: &Aggregated) -> bool {
        if !self.plan.is_sound(problem) || self.plan.knapsacks() > SIZES.whole.1 {
            return false;
        }
        let (mut copies, mut unused) = (self.plan.unplaced(problem), self.plan.unused(problem));
        let take = |left: Option<&mut u64>, count: u64| {
            left.filter(|left| count <= SIZES.of_one_type.min(**left))
                .map(|left| *left -= count)
                .is_some()
        };
        self.unplaced.len() <= SIZES.unplaced
            && self.spare.len() <= SIZES.spare
            && self
                .unplaced
                .iter()
                .all(|&(item, count)| take(copies.get_mut(item.position()), count))
            && self.spare.iter().all(|&(kind, count)| take(unused.get_mut(kind as usize), count))
    }

    /// Takes its knapsacks out of `plan`, which it was selected from.
    pub fn remove_from(&self, plan: &mut Plan) {
        for (pattern, times) in &self.plan.0 {
            if let Ok(at) = plan.0.binary_search_by(|entry| entry.0.cmp(pattern)) {
                plan.0[at].1 -= times;
            }
        }
    }
}

/// A third of each part are knapsacks with much room, and the others any.
fn deal_knapsacks(
    problem: &Aggregated,
    first_fit: &FirstFit,
    plan: &Plan,
    parts: &mut [Neighbourhood],
    rng: &mut Rng,
) {
    let size = if problem.packs_all() { SIZES.part.1 } else { SIZES.part.0 };
    let mut left: Vec<_> = plan.0.iter().map(|entry| entry.1).collect();
    let mut roomiest: Vec<_> = (plan.0.iter().zip(0..))
        .map(|((pattern, _), at)| {
            (first_fit.size(pattern.room(problem).left()) * (1.0 + rng.f64()), at)
        })
        .collect();
    roomiest.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut dealt = vec![Vec::<(Pattern, u64)>::new(); parts.len()];
    for turn in 0..size * parts.len() {
        let is_roomy = turn < size * parts.len() / 3;
        let Some(last) = roomiest.len().checked_sub(1) else { break };
        let rank = if is_roomy { last } else { rng.below(roomiest.len()) };
        let at: usize = roomiest[rank].1;
        dealt[turn % parts.len()].push((plan.0[at].0.clone(), 1));
        left[at] -= 1;
        if left[at] == 0 {
            roomiest.swap_remove(rank);
        }
    }
    parts.iter_mut().zip(dealt).for_each(|(part, patterns)| part.plan = Plan::new(patterns));
}

/// Gives each of `parts` up to `each` entries: half from the front of the list, half from anywhere.
fn deal<T: Copy>(
    mut list: Vec<(T, u64)>,
    each: usize,
    parts: usize,
    rng: &mut Rng,
    mut give: impl FnMut(usize, (T, u64)),
) {
    let wanted = each * parts;
    if list.len() > wanted {
        for at in wanted / 2..wanted {
            let other = at + rng.below(list.len() - at);
            list.swap(at, other);
        }
        list.truncate(wanted);
    }
    let (hands, mut turn) = ((wanted / list.len().max(1)).min(parts), rng.below(parts));
    for (what, mut left) in list {
        for _ in 0..hands {
            let count = left.min(SIZES.of_one_type);
            if count > 0 {
                give(turn % parts, (what, count));
                (left, turn) = (left - count, turn + 1);
            }
        }
    }
}
