//! Forming the groups of an exchange. Groups share no knapsack and no item.
//!
//! A small instance is one group. In a large one, the knapsacks that stand between the packing and
//! the selection are put together, so that their free room can be gathered in one place.

use crate::random::Rng;

use super::group::Vacancy;
use super::neighbourhood::Neighbourhood;
use crate::scalar::Incumbent;
use dmkp_model::KnapsackId;
use dmkp_model::{ItemIndex, Weight};

/// Up to this many knapsacks make one group.
const MAX_WHOLE: usize = 192;
/// Beyond that, a group has this many.
const MEMBERS: usize = 64;
/// The most items that a member puts up for neighbourhoods; the rest stay where they are.
const MAX_LOOSE: usize = 48;
/// The most unplaced items that the only group gets, and that one of several gets.
const MAX_UNPLACED: (usize, usize) = (1024, 2 * MEMBERS);

/// What the source knows of the items besides where they are.
pub struct Prospects<'a> {
    /// The items worth packing, the best first.
    pub order: &'a [ItemIndex],
    /// For each item, whether the surrogate or the dual-feasible function takes it, whichever has the better bound.
    pub selection: &'a [bool],
    /// The least weight among them, other than 0. A smaller knapsack joins no group.
    pub lightest: Weight,
}

pub fn form(incumbent: &Incumbent, prospects: &Prospects, rng: &mut Rng) -> Vec<Neighbourhood> {
    let instance = incumbent.instance();
    let mut contents = incumbent.contents();
    let is_selected = |item: &ItemIndex| prospects.selection[item.position()];
    let mut knapsacks: Vec<_> = KnapsackId::all(instance.knapsacks())
        .filter(|&id| instance.capacity(id) >= prospects.lightest)
        .collect();
    rng.shuffle(&mut knapsacks);
    let is_whole = knapsacks.len() <= MAX_WHOLE;
    let teams = if is_whole {
        vec![knapsacks]
    } else {
        let is_settled = |id: &KnapsackId| {
            incumbent.room(*id).0 == 0 && contents[id.position()].iter().all(is_selected)
        };
        let (settled, unsettled) = knapsacks.into_iter().partition(is_settled);
        teams(unsettled, settled)
    };

    let mut neighbourhoods =
        vec![Neighbourhood { is_whole, ..Neighbourhood::default() }; teams.len()];
    for (neighbourhood, team) in neighbourhoods.iter_mut().zip(teams) {
        // Light items are rare in a sample, yet a small knapsack can use no others.
        let gaps: Vec<_> = team
            .iter()
            .filter(|&&id| incumbent.room(id).0 > 0)
            .map(|&id| instance.capacity(id))
            .collect();
        for processor in team {
            let light = gaps.get(rng.below(gaps.len().max(1))).copied().unwrap_or_default();
            let held = &mut contents[processor.position()];
            if held.len() > MAX_LOOSE {
                rng.shuffle(held);
                let mut wanted_light = MAX_LOOSE / 4;
                held.sort_by_cached_key(|item| {
                    let is_light = wanted_light > 0 && instance[*item].weight <= light;
                    wanted_light -= usize::from(is_light);
                    (is_selected(item), !is_light)
                });
                held.truncate(MAX_LOOSE);
            }
            let loose: Weight = held.iter().map(|&item| instance[item].weight).sum();
            neighbourhood
                .members
                .push(Vacancy { processor, room: incumbent.room(processor) + loose });
            neighbourhood.items.append(held);
        }
    }
    deal_unplaced(incumbent, prospects, &mut neighbourhoods, rng);
    neighbourhoods
}

/// Full knapsacks add nothing but variety, so they only make up the numbers.
fn teams(mut unsettled: Vec<KnapsackId>, mut settled: Vec<KnapsackId>) -> Vec<Vec<KnapsackId>> {
    if unsettled.is_empty() {
        unsettled.extend(settled.pop());
    }
    let size = unsettled.len().div_ceil(unsettled.len().div_ceil(MEMBERS));
    let complete = |team: &[KnapsackId]| {
        let extra = settled.len().saturating_sub((MEMBERS - team.len()).max(MEMBERS / 4));
        [team, &settled.split_off(extra)].concat()
    };
    unsettled.chunks(size).map(complete).collect()
}

/// Those of the selection go first, then the best of the others, then some at random.
fn deal_unplaced(
    incumbent: &Incumbent,
    prospects: &Prospects,
    neighbourhoods: &mut [Neighbourhood],
    rng: &mut Rng,
) {
    let mut unplaced: Vec<_> =
        prospects.order.iter().copied().filter(|&item| incumbent.owner(item).is_none()).collect();
    unplaced.sort_by_key(|item| !prospects.selection[item.position()]);
    let wanted = if neighbourhoods.len() == 1 {
        MAX_UNPLACED.0
    } else {
        MAX_UNPLACED.1 * neighbourhoods.len()
    };
    if unplaced.len() > wanted {
        for at in wanted * 3 / 4..wanted {
            let other = at + rng.below(unplaced.len() - at);
            unplaced.swap(at, other);
        }
        unplaced.truncate(wanted);
    }
    for (item, neighbourhood) in unplaced.into_iter().zip((0..neighbourhoods.len()).cycle()) {
        neighbourhoods[neighbourhood].items.push(item);
    }
}
