//! Gathers spare room into few knapsacks: a whole bar or an empty van is worth more than the same
//! room in slivers.
//!
//! Each step moves weight from a roomier knapsack to a tighter one, by moving copies or
//! trading one for a lighter one. What is packed stays the same, and the work is bounded.

use std::collections::BTreeMap;

use dmkp_model::{Instance, ItemIndex, Knapsack, Packing, Placement, Room};

/// A larger packing is left as it is, so that the pass stays a small part of any job.
const MAX_PLACEMENTS: usize = 50_000;
/// Tests of fit: so many for each placement, and at least and at most so many in all.
const WORK_PER_PLACEMENT: usize = 200;
const WORK_RANGE: [usize; 2] = [20_000, 1_000_000];

/// `None` if nothing moves. Under `fewest` and `cost` the search has done this, and after a start
/// nothing should move without a gain. `packing` must fit.
pub fn consolidated(instance: &Instance, packing: &Packing) -> Option<Packing> {
    let size = packing.placements().take(MAX_PLACEMENTS + 1).count();
    if instance.objective().packs_all() || !instance.start().is_empty() || size > MAX_PLACEMENTS {
        return None;
    }
    let mut stays =
        vec![false; if instance.kept().is_empty() { 0 } else { instance.items().len() }];
    instance.kept().placements().for_each(|kept| stays[kept.item.position()] = true);
    let (mut holds, mut fixed) = (Vec::new(), Vec::new());
    for contents in packing.sorted().chunk_by(|a, b| a.knapsack == b.knapsack) {
        let knapsack = contents[0].knapsack;
        let mut hold =
            Hold { knapsack, room: Room::empty(instance, knapsack.kind), loose: Vec::new() };
        for placed @ &Placement { item, count, .. } in contents {
            hold.room.put(instance, item, count);
            match stays.get(item.position()) == Some(&true)
                || instance.items().rules(item).together.is_some()
            {
                true => fixed.push(*placed),
                false => hold.loose.push((item, count)),
            }
        }
        holds.push(hold);
    }
    let work = (size * WORK_PER_PLACEMENT).clamp(WORK_RANGE[0], WORK_RANGE[1]);
    let (mut pass, mut has_moved) = (Pass { instance, work }, false);
    while pass.run(&mut holds) {
        has_moved = true;
    }
    if !has_moved {
        return None;
    }
    top_up(instance, packing, &mut holds)?;
    let loose = holds.iter().flat_map(|&Hold { knapsack, ref loose, .. }| {
        loose.iter().map(move |&(item, count)| Placement { knapsack, item, count })
    });
    Some(Packing::new(loose.chain(fixed).collect()))
}

/// Packs the unplaced items that the gathered room now holds. `None` if that cannot be done quickly.
fn top_up(instance: &Instance, packing: &Packing, holds: &mut [Hold]) -> Option<()> {
    let (items, mut work) = (instance.items(), WORK_RANGE[1]);
    holds.sort_by_key(|hold| std::cmp::Reverse(hold.spare()));
    let spares: Vec<_> = holds.iter().map(Hold::spare).collect();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (item, mut left) in packing.unplaced(items) {
        if let Some(group) = items.rules(item).together {
            groups.entry(group).or_default().push((item, left));
            continue;
        }
        let roomy = spares.partition_point(|&spare| spare >= items.weights(item)[0]);
        work = work.checked_sub(roomy)?;
        for hold in holds[..roomy].iter_mut().rev() {
            let count = hold.room.copies_that_fit(instance, item, left);
            if count > 0 {
                hold.put(instance, item, count);
                left -= count;
            }
        }
    }
    for members in groups.into_values() {
        work = work.checked_sub(holds.len() * members.len())?;
        let takes_all = |hold: &&mut Hold| {
            let mut room = hold.room.clone();
            members.iter().all(|&(item, count)| room.try_put(instance, item, count))
        };
        if let Some(hold) = holds.iter_mut().rev().find(takes_all) {
            members.into_iter().for_each(|(item, count)| hold.put(instance, item, count));
        }
    }
    Some(())
}

struct Hold {
    knapsack: Knapsack,
    room: Room,
    /// What may move. An item can occur twice, and a count can be 0 until the next pass.
    loose: Vec<(ItemIndex, u64)>,
}

impl Hold {
    fn spare(&self) -> u64 {
        self.room.left()[0]
    }

    fn take(&mut self, instance: &Instance, at: usize, count: u64) {
        self.room.take(instance, self.loose[at].0, count);
        self.loose[at].1 -= count;
    }

    fn put(&mut self, instance: &Instance, item: ItemIndex, count: u64) {
        self.room.put(instance, item, count);
        self.loose.push((item, count));
    }
}

struct Pass<'a> {
    instance: &'a Instance,
    work: usize,
}

impl Pass<'_> {
    fn spend(&mut self) -> bool {
        self.work = self.work.saturating_sub(1);
        self.work > 0
    }

    /// Drains the roomiest knapsacks into the tightest, and says whether anything moved.
    fn run(&mut self, holds: &mut [Hold]) -> bool {
        holds.iter_mut().for_each(|hold| hold.loose.retain(|lot| lot.1 > 0));
        holds.sort_by_key(Hold::spare);
        let (full, mut has_moved) = (holds.partition_point(|hold| hold.spare() == 0), false);
        for last in (full..holds.len()).rev() {
            let (tighter, rest) = holds[full..].split_at_mut(last - full);
            for to in tighter {
                if !self.spend() {
                    return has_moved;
                }
                // A knapsack that has become empty stays so.
                let is_in_use = to.room.left() != &self.instance.type_of(to.knapsack).capacity[..];
                if is_in_use && (1..=rest[0].spare()).contains(&to.spare()) {
                    has_moved |= self.shift(&mut rest[0], to) || self.swap(&mut rest[0], to);
                }
            }
        }
        has_moved
    }

    fn shift(&mut self, from: &mut Hold, to: &mut Hold) -> bool {
        let (instance, before) = (self.instance, to.loose.len());
        for at in 0..from.loose.len() {
            let (item, count) = from.loose[at];
            let count =
                if self.spend() { to.room.copies_that_fit(instance, item, count) } else { 0 };
            if count > 0 {
                from.take(instance, at, count);
                to.put(instance, item, count);
            }
        }
        to.loose.len() > before
    }

    /// Trades one copy for a lighter one.
    fn swap(&mut self, from: &mut Hold, to: &mut Hold) -> bool {
        let instance = self.instance;
        let weight = |item| instance.items().weights(item)[0];
        let fits_for = |hold: &Hold, out, item| {
            let mut room = hold.room.clone();
            room.take(instance, out, 1);
            room.fits(instance, item)
        };
        for (at, &(heavy, count)) in from.loose.iter().enumerate() {
            for (other_at, &(light, other_count)) in to.loose.iter().enumerate() {
                if !self.spend() {
                    return false;
                }
                let gain = weight(heavy).saturating_sub(weight(light));
                if count.min(other_count) > 0
                    && (1..=to.spare()).contains(&gain)
                    && fits_for(to, light, heavy)
                    && fits_for(from, heavy, light)
                {
                    from.take(instance, at, 1);
                    to.take(instance, other_at, 1);
                    from.put(instance, light, 1);
                    to.put(instance, heavy, 1);
                    return true;
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use dmkp_model::{Item, ItemTypes, KnapsackId, KnapsackType, Objective, Profit, Rules};
    use dmkp_model::{Solution, Value, Weight};

    use super::*;
    use crate::random::Rng;

    #[test]
    fn moves_and_swaps_free_a_knapsack() {
        let items = [5, 3, 5, 3, 4].map(|weight| Item::new(weight, 1));
        let instance = Instance::textbook(items.into(), &[Weight(10); 3]).unwrap();
        let packing = Packing::from_owners([1, 1, 2, 2, 3].map(KnapsackId::new).into());
        let after = consolidated(&instance, &packing).unwrap().sorted();
        assert_eq!(after.chunk_by(|a, b| a.knapsack == b.knapsack).count(), 2);
    }

    #[test]
    fn items_stay_packed_within_every_rule() {
        let mut changed = 0;
        for seed in 0..300 {
            let (rng, mut items) = (&mut Rng::with_seed(seed), ItemTypes::new(2));
            for _ in 0..8 {
                let mut rules =
                    Rules { together: (rng.below(9) == 0).then_some(0), ..Rules::default() };
                rules.apart.extend((rng.below(4) == 0).then_some(0));
                items.push(&[rng.u64(0..6), rng.u64(0..6)], Profit(1), rng.u64(1..4), rules);
            }
            let kind =
                KnapsackType { capacity: [16, 16][..].into(), ..KnapsackType::single(Weight(0)) };
            let instance = Instance::new(Objective::Profit, items, vec![kind; 4]).unwrap();
            let check = |instance: &Instance, packing| {
                Solution::checked(instance, packing, Value(99), None)
            };
            let mut placements = Vec::new();
            for item in instance.items().indices().cycle().take(24) {
                let knapsack = Knapsack { kind: rng.below(4) as u32, copy: 0 };
                placements.push(Placement { knapsack, item, count: 1 });
                if check(&instance, Packing::new(placements.clone())).is_err() {
                    placements.pop();
                }
            }
            let instance =
                instance.starting_from(Packing::new(placements[..1].into()), Packing::default());
            let before = Packing::new(placements);
            if let Some(after) = consolidated(&instance, &before) {
                let mut counts = after.packed(8).into_iter().zip(before.packed(8));
                assert!(counts.all(|(after, before)| after >= before), "seed {seed}");
                assert!(check(&instance, after).unwrap().status.is_complete(), "seed {seed}");
                changed += 1;
            }
        }
        assert!(changed > 200, "{changed}");
    }
}
