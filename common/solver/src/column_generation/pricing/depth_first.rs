//! Pricing by depth-first branch and bound (Horowitz and Sahni 1974), with Dantzig's bound on a
//! surrogate of the dimensions. Each level keeps only the items that still fit.

use std::collections::HashSet;

use dmkp_model::{Instance, Item, ItemIndex, Room};

use super::request::{Priced, Request};
use crate::aggregated::{Aggregated, Contents, Pattern};
use crate::bounds::multipliers::{Multipliers, Offer};
use crate::random::Rng;
use crate::scalar::ratio::better_first;

struct Parameters {
    /// Tries to improve each pattern in use, the copies that one takes out at most, and its work.
    repairs: usize,
    max_removed: u64,
    repair_work: u64,
    /// Searches for further patterns, shared among the knapsack types; each gets this part of the effort.
    further_searches: usize,
    further_effort_part: u64,
    /// Of a search's successive improvements, so many of the last are kept.
    patterns_per_search: usize,
    work_per_node: u64,
}

const PARAMETERS: Parameters = Parameters {
    repairs: 6,
    max_removed: 5,
    repair_work: 1 << 13,
    further_searches: 12,
    further_effort_part: 16,
    patterns_per_search: 2,
    work_per_node: 40,
};

#[derive(Clone, Copy)]
struct Candidate {
    item: ItemIndex,
    /// The surrogate weight and the value of a copy.
    scalar: Item,
    copies: u64,
}

struct Search<'a> {
    instance: &'a Instance,
    excluded: &'a HashSet<&'a [(ItemIndex, u64)]>,
    multipliers: Multipliers,
    room: Room,
    /// The candidates of each level, one list after another, the best for their weight first.
    lists: Vec<Candidate>,
    taken: Contents,
    best: u64,
    found: Vec<Contents>,
    /// The highest bound of what was left unsearched.
    unsearched: u64,
    work: u64,
    until: u64,
}

/// `answer` comes with a true bound, and with patterns that count.
pub fn improve(
    problem: &Aggregated,
    request: &Request,
    kind: u32,
    excluded: &HashSet<&[(ItemIndex, u64)]>,
    answer: &mut Priced,
) {
    let (instance, room) = (problem.instance(), problem.rooms()[kind as usize].clone());
    // A worthless item can still make an excluded pattern into another.
    let (items, offers): (Vec<_>, Vec<_>) = (problem.items().zip(&request.values))
        .filter(|&(_, &value)| value > 0 || !excluded.is_empty())
        .map(|(item, &value)| {
            let count = room.copies_that_fit(instance, item, request.copies[item.position()]);
            (item, Offer { weights: problem.weights(item), value, count })
        })
        .filter(|(_, offer)| offer.count > 0)
        .unzip();
    let (multipliers, work) = Multipliers::optimal(&offers, room.left());
    let candidate = |(item, offer): (_, &Offer)| Candidate {
        item,
        scalar: Item::new(multipliers.weigh(offer.weights), offer.value),
        copies: offer.count,
    };
    let mut lists: Vec<_> = items.into_iter().zip(&offers).map(candidate).collect();
    lists.sort_by(|a, b| better_first(a.scalar, b.scalar));
    let work = work + 80 * offers.len() as u64;
    let best = answer.patterns.first().map_or(0, |best| request.value_of(best));
    let (taken, found, until) = (Vec::new(), Vec::new(), work + request.effort);
    let mut search = Search {
        instance,
        excluded,
        multipliers,
        room,
        lists,
        taken,
        best,
        found,
        unsearched: 0,
        work,
        until,
    };

    search.extend(0, 0);
    answer.bound = answer.bound.min(search.best.max(search.unsearched));
    answer
        .patterns
        .splice(..0, search.found.iter().rev().take(PARAMETERS.patterns_per_search).cloned());
    if search.unsearched > search.best {
        let (found, mut rng) = (std::mem::take(&mut search.found), Rng::with_seed(search.best));
        let in_use = request
            .in_use
            .iter()
            .filter(|pattern| pattern.kind == kind)
            .map(|pattern| &pattern.contents);
        let repaired: Vec<_> = in_use
            .chain(found.last())
            .filter_map(|start| search.repair(request, start, &mut rng))
            .collect();
        answer.patterns.extend(repaired);
        answer
            .patterns
            .sort_by_cached_key(|contents| std::cmp::Reverse(request.value_of(contents)));
        search.found = found;
    }
    // Further patterns share no item with earlier ones, which suits a program that must cover all.
    for _ in 0..PARAMETERS.further_searches / request.kinds.len() {
        let Some(last) = search.found.pop() else { break };
        search.lists.retain(|candidate| {
            last.binary_search_by_key(&candidate.item, |entry| entry.0).is_err()
        });
        search.found.clear();
        (search.best, search.until) =
            (0, search.work + request.effort / PARAMETERS.further_effort_part);
        search.extend(0, 0);
        answer.patterns.extend(search.found.last().cloned());
    }
    answer.work += search.work;
}

impl Search<'_> {
    /// Takes a few copies out of a pattern and fills their room anew, several times. A pattern in
    /// use is worth its knapsack's dual, so any better one improves the master.
    fn repair(&mut self, request: &Request, start: &Contents, rng: &mut Rng) -> Option<Contents> {
        let (empty, end, mut improved) = (self.room.clone(), self.lists.len(), None::<Contents>);
        for _ in 0..PARAMETERS.repairs {
            let mut kept = improved.as_ref().unwrap_or(start).clone();
            self.best = request.value_of(&kept);
            for _ in 0..rng.u64(2..=PARAMETERS.max_removed) {
                let at = rng.below(kept.len());
                kept[at].1 -=
                    if rng.below(4) == 0 { kept[at].1.div_ceil(2) } else { kept[at].1.min(1) };
            }
            kept.retain(|entry| entry.1 > 0);
            kept.iter().for_each(|&(item, count)| self.room.put(self.instance, item, count));
            self.work += 8 * end as u64;
            for at in 0..end {
                let Candidate { item, scalar, copies } = self.lists[at];
                let held =
                    kept.binary_search_by_key(&item, |entry| entry.0).map_or(0, |at| kept[at].1);
                let copies =
                    self.room.copies_that_fit(self.instance, item, copies.saturating_sub(held));
                self.lists.extend((copies > 0).then_some(Candidate { item, scalar, copies }));
            }
            let value = request.value_of(&kept);
            (self.taken, self.until) = (kept, self.work + PARAMETERS.repair_work);
            self.extend(end, value);
            improved = self.found.pop().or(improved);
            self.room.clone_from(&empty);
            self.lists.truncate(end);
            self.found.clear();
            self.taken.clear();
        }
        improved
    }

    /// Adds candidates from the list that starts at `start` to what is taken, which is worth `value`.
    fn extend(&mut self, start: usize, value: u64) {
        let (end, surrogate_room) = (self.lists.len(), self.multipliers.weigh(self.room.left()));
        for at in start..end {
            let bound = value + self.dantzig(at, end, surrogate_room);
            if bound <= self.best || self.gives_up(bound) {
                return;
            }
            let Candidate { item, scalar, copies } = self.lists[at];
            for count in (1..=copies).rev() {
                let value = value + scalar.profit.0 * count;
                // Fewer copies of the best candidate cannot raise this bound.
                let bound =
                    value + self.dantzig(at + 1, end, surrogate_room - scalar.weight.0 * count);
                if bound <= self.best || self.gives_up(bound) {
                    break;
                }
                self.room.put(self.instance, item, count);
                self.taken.push((item, count));
                self.keep_fitting(at + 1, end);
                self.extend(end, value);
                self.consider(value);
                self.lists.truncate(end);
                self.taken.pop();
                self.room.take(self.instance, item, count);
            }
        }
    }

    /// The first descent always ends, so that there is a pattern.
    fn gives_up(&mut self, bound: u64) -> bool {
        let gives_up = self.work > self.until && self.best > 0 || self.work > 2 * self.until;
        if gives_up {
            self.unsearched = self.unsearched.max(bound);
        }
        gives_up
    }

    fn keep_fitting(&mut self, start: usize, end: usize) {
        self.work +=
            PARAMETERS.work_per_node + ((end - start) * (3 + self.room.left().len() / 2)) as u64;
        for at in start..end {
            let candidate = self.lists[at];
            let copies = self.room.copies_that_fit(self.instance, candidate.item, candidate.copies);
            if copies > 0 {
                self.lists.push(Candidate { copies, ..candidate });
            }
        }
    }

    fn consider(&mut self, value: u64) {
        if value > self.best {
            let contents = Pattern::new(0, self.taken.clone()).contents;
            self.work += 100;
            if !self.excluded.contains(&contents[..]) {
                self.best = value;
                self.found.push(contents);
            }
        }
    }

    /// The most that these candidates add if the last may be cut.
    fn dantzig(&mut self, start: usize, end: usize, mut room: u64) -> u64 {
        let mut value = 0;
        for Candidate { scalar, copies, .. } in &self.lists[start..end] {
            self.work += 3;
            if scalar.weight.0 * copies > room {
                self.work += 15;
                return value
                    + (u128::from(scalar.profit.0) * u128::from(room) / u128::from(scalar.weight.0))
                        as u64;
            }
            room -= scalar.weight.0 * copies;
            value += scalar.profit.0 * copies;
        }
        value
    }
}
