//! Forming the groups of an exchange. Groups share no knapsack and no item.
//!
//! A small instance is one group. In a large one, the knapsacks that stand between the packing and
//! the selection are put together, so that their free room can be gathered in one place.

use fastrand::Rng;

use super::circle::Circle;
use crate::draft::Draft;
use crate::message::Vacancy;
use crate::model::{ItemIndex, ProcessorId, Weight};

/// Up to this many knapsacks make one group.
const MAX_WHOLE: usize = 192;
/// Beyond that, a group has this many.
const MEMBERS: usize = 64;
/// The most items that a member puts up for exchange; the rest stay where they are.
const MAX_LOOSE: usize = 48;
/// The most unplaced items that the only group gets, and that one of several gets.
const MAX_UNPLACED: (usize, usize) = (1024, 2 * MEMBERS);

/// What the source knows of the items besides where they are.
pub(super) struct Prospects<'a> {
    /// The items worth packing, the best first.
    pub order: &'a [ItemIndex],
    /// For each item, whether the pool or the tariff takes it, whichever has the better bound.
    pub selection: &'a [bool],
    /// The least weight among them, other than 0. A smaller knapsack joins no group.
    pub lightest: Weight,
}

pub(super) fn form(draft: &Draft, prospects: &Prospects, rng: &mut Rng) -> Vec<Circle> {
    let instance = draft.instance();
    let mut contents = draft.packing().contents(instance.processors());
    let is_selected = |item: &ItemIndex| prospects.selection[item.position()];
    let mut knapsacks: Vec<_> = ProcessorId::all(instance.processors())
        .filter(|&id| instance.capacity(id) >= prospects.lightest)
        .collect();
    shuffle(&mut knapsacks, rng);
    let is_whole = knapsacks.len() <= MAX_WHOLE;
    let teams = if is_whole {
        vec![knapsacks]
    } else {
        let is_settled = |id: &ProcessorId| {
            draft.room(*id).0 == 0 && contents[id.position()].iter().all(is_selected)
        };
        let (settled, unsettled) = knapsacks.into_iter().partition(is_settled);
        teams(unsettled, settled)
    };

    let mut circles = vec![Circle { is_whole, ..Circle::default() }; teams.len()];
    for (circle, team) in circles.iter_mut().zip(teams) {
        // Light items are rare in a sample, yet a small knapsack can use no others.
        let gaps: Vec<_> = team
            .iter()
            .filter(|&&id| draft.room(id).0 > 0)
            .map(|&id| instance.capacity(id))
            .collect();
        for processor in team {
            let light =
                gaps.get(rng.u32(..gaps.len().max(1) as u32) as usize).copied().unwrap_or_default();
            let held = &mut contents[processor.position()];
            if held.len() > MAX_LOOSE {
                shuffle(held, rng);
                let mut wanted_light = MAX_LOOSE / 4;
                held.sort_by_cached_key(|item| {
                    let is_light = wanted_light > 0 && instance[*item].weight <= light;
                    wanted_light -= usize::from(is_light);
                    (is_selected(item), !is_light)
                });
                held.truncate(MAX_LOOSE);
            }
            let loose: Weight = held.iter().map(|&item| instance[item].weight).sum();
            circle.members.push(Vacancy { processor, room: draft.room(processor) + loose });
            circle.items.append(held);
        }
    }
    deal_unplaced(draft, prospects, &mut circles, rng);
    circles
}

/// Full knapsacks add nothing but variety, so they only make up the numbers.
fn teams(mut unsettled: Vec<ProcessorId>, mut settled: Vec<ProcessorId>) -> Vec<Vec<ProcessorId>> {
    if unsettled.is_empty() {
        unsettled.extend(settled.pop());
    }
    let size = unsettled.len().div_ceil(unsettled.len().div_ceil(MEMBERS));
    let complete = |team: &[ProcessorId]| {
        let extra = settled.len().saturating_sub((MEMBERS - team.len()).max(MEMBERS / 4));
        [team, &settled.split_off(extra)].concat()
    };
    unsettled.chunks(size).map(complete).collect()
}

/// Those of the selection go first, then the best of the others, then some at random.
fn deal_unplaced(draft: &Draft, prospects: &Prospects, circles: &mut [Circle], rng: &mut Rng) {
    let mut unplaced: Vec<_> = prospects
        .order
        .iter()
        .copied()
        .filter(|&item| draft.packing().owner(item).is_none())
        .collect();
    unplaced.sort_by_key(|item| !prospects.selection[item.position()]);
    let wanted = if circles.len() == 1 { MAX_UNPLACED.0 } else { MAX_UNPLACED.1 * circles.len() };
    if unplaced.len() > wanted {
        for at in wanted * 3 / 4..wanted {
            let other = rng.u32(at as u32..unplaced.len() as u32);
            unplaced.swap(at, other as usize);
        }
        unplaced.truncate(wanted);
    }
    for (item, circle) in unplaced.into_iter().zip((0..circles.len()).cycle()) {
        circles[circle].items.push(item);
    }
}

/// `Rng::shuffle` draws `usize`s, which would make the order depend on the platform.
fn shuffle<T>(values: &mut [T], rng: &mut Rng) {
    for last in 1..values.len() {
        values.swap(last, rng.u32(..=last as u32) as usize);
    }
}
