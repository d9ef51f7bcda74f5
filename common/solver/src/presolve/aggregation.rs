//! From the user's instance to the aggregated one, and packings back again.
//!
//! Every step holds for every objective and rule: equal items and equal knapsacks become types, a
//! `together` group becomes one item, and what is kept is taken off its knapsack.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use dmkp_model::limits::MAX_KNAPSACKS_IN_USE;
use dmkp_model::{
    Cause, Instance, ItemIndex, ItemTypes, Knapsack, KnapsackType, LimitError, Packing, Placement,
    Profit, Rules, Value,
};
use rayon::slice::ParallelSliceMut;

use super::bundles::{Bundle, bundles};
use super::kept::Kept;
use super::{causes, divisors};
use crate::aggregated::{Aggregated, Pattern, Plan, Score};

pub struct Presolved {
    original: Instance,
    pub problem: Aggregated,
    /// Why there is no complete packing, if that shows without a search.
    pub cause: Option<Cause>,
    kept: Kept,
    /// The score of what is kept.
    banked: Score,
    /// Sorted by item type, whose range each of `members` is.
    bundles: Vec<Bundle>,
    members: Vec<Range<usize>>,
    /// For each knapsack type, the knapsacks that it stands for.
    stands_for: Vec<Vec<Stretch>>,
}

#[derive(Clone, Copy)]
enum Stretch {
    /// A knapsack that keeps something.
    Keeping(Knapsack),
    /// So many others of this type of the original.
    Empty { kind: u32, count: u64 },
}

impl Presolved {
    pub fn new(original: &Instance) -> Result<Self, LimitError> {
        let (mut bundles, bundle_of) = bundles(original);
        let kept = Kept::new(original, &mut bundles, &bundle_of);
        bundles.retain(|bundle| bundle.count > 0);
        let mut knapsacks = original.knapsacks().to_vec();
        let (items, members) = item_types(original, &mut bundles, &mut knapsacks, &kept);
        let (knapsacks, closed, stands_for) = knapsack_types(knapsacks, &kept, &items);
        let problem =
            Aggregated::new(Instance::new(original.objective(), items, knapsacks)?, &closed);

        let profit = |placed: &Placement| original.items().profit(placed.item).0 * placed.count;
        let banked = match original.objective().packs_all() {
            true => -kept
                .rooms
                .keys()
                .map(|&at| Score::from(original.type_of(at).cost.0))
                .sum::<Score>(),
            false => kept.placements.iter().map(profit).sum::<u64>().into(),
        };
        let (original, cause) = (original.clone(), kept.cause.clone());
        let mut presolved =
            Self { original, problem, cause, kept, banked, bundles, members, stands_for };
        if presolved.cause.is_none() {
            presolved.cause = causes::find(&presolved.problem, &|types| presolved.rows(types));
        }
        presolved.problem = divisors::divided(&presolved.problem)?;
        Ok(presolved)
    }

    /// The profit or the cost in the original of a packing with this score.
    pub fn value(&self, score: Score) -> Value {
        self.problem.value(score + self.banked)
    }

    /// The rows of the original that these item types stand for.
    pub fn rows(&self, types: &[ItemIndex]) -> Vec<ItemIndex> {
        let bundles =
            types.iter().flat_map(|item| &self.bundles[self.members[item.position()].clone()]);
        let mut rows: Vec<_> = bundles.flat_map(|bundle| bundle.rows.iter().copied()).collect();
        rows.sort_unstable();
        rows
    }

    /// The first of the original's knapsack types that this one stands for.
    pub fn first_row_of(&self, kind: u32) -> usize {
        match self.stands_for[kind as usize][0] {
            Stretch::Keeping(Knapsack { kind, .. }) | Stretch::Empty { kind, .. } => kind as usize,
        }
    }

    /// Whether exactly what the original keeps stays, with no group drawn after it.
    pub fn keeps_only_what_was_kept(&self) -> bool {
        Packing::new(self.kept.placements.clone()) == *self.original.kept()
    }

    /// The packing of the original that a plan stands for. Earlier rows and knapsacks are used first.
    pub fn packing(&self, plan: &Plan) -> Packing {
        let mut placements = self.kept.placements.clone();
        let mut next: Vec<_> = self.members.iter().map(|members| members.start).collect();
        let mut left: Vec<_> = self.bundles.iter().map(|bundle| bundle.count).collect();
        let mut knapsacks: Vec<_> = (self.stands_for.iter())
            .map(|stretches| stretches.iter().flat_map(|&stretch| self.knapsacks(stretch)))
            .collect();
        let mut fullest_first: Vec<_> = plan.0.iter().collect();
        fullest_first.sort_by_cached_key(|(pattern, _)| pattern.room(&self.problem).left()[0]);
        let patterns = fullest_first
            .into_iter()
            .flat_map(|(pattern, times)| (0..*times).map(move |_| pattern));
        for pattern in patterns.take(MAX_KNAPSACKS_IN_USE as usize) {
            let Some(knapsack) = knapsacks[pattern.kind as usize].next() else { continue };
            for &(item, mut wanted) in &pattern.contents {
                while wanted > 0 {
                    let at = next[item.position()];
                    let times = wanted.min(left[at]);
                    let members = self.bundles[at].members(&self.original, times);
                    placements.extend(members.map(|(item, count)| Placement {
                        knapsack,
                        item,
                        count,
                    }));
                    (wanted, left[at]) = (wanted - times, left[at] - times);
                    next[item.position()] += usize::from(left[at] == 0);
                }
            }
        }
        Packing::new(placements)
    }

    fn knapsacks(&self, stretch: Stretch) -> impl Iterator<Item = Knapsack> {
        let (kind, first, count, is_keeping) = match stretch {
            Stretch::Keeping(knapsack) => (knapsack.kind, knapsack.copy, 1, true),
            Stretch::Empty { kind, count } => (kind, 0, count, false),
        };
        ((first..=u32::MAX).map(move |copy| Knapsack { kind, copy }))
            .filter(move |knapsack| is_keeping || !self.kept.rooms.contains_key(knapsack))
            .take(count.try_into().unwrap_or(usize::MAX))
    }

    /// The plan for as much of a packing of the original as fits beside what is kept.
    pub fn plan(&self, packing: &Packing) -> Plan {
        let mut type_of = vec![None; self.original.items().len()];
        for (item, members) in self.problem.items().zip(&self.members) {
            for bundle in &self.bundles[members.clone()] {
                // A group's first member stands for it.
                let first = bundle.members(&self.original, 1).next();
                first
                    .iter()
                    .for_each(|(row, _)| type_of[row.position()] = Some((item, bundle.is_group)));
            }
        }
        let mut kinds = HashMap::new();
        for (kind, stretches) in (0..).zip(&self.stands_for) {
            kinds.extend(stretches.iter().map(|stretch| match *stretch {
                Stretch::Keeping(knapsack) => ((knapsack.kind, Some(knapsack.copy)), kind),
                Stretch::Empty { kind: row, .. } => ((row, None), kind),
            }));
        }
        let kept: HashMap<_, _> = self
            .kept
            .placements
            .iter()
            .map(|kept| ((kept.knapsack, kept.item), kept.count))
            .collect();
        let (mut copies, mut supplies) = (self.problem.counts(), self.problem.supplies());
        let mut patterns = Vec::new();
        for held in packing.sorted().chunk_by(|a, b| a.knapsack == b.knapsack) {
            let Knapsack { kind: row, copy } = held[0].knapsack;
            let kind = kinds.get(&(row, Some(copy))).or_else(|| kinds.get(&(row, None)));
            let Some(&kind) = kind.filter(|&&kind| supplies[kind as usize] > 0) else { continue };
            let (mut room, mut contents) =
                (self.problem.rooms()[kind as usize].clone(), Vec::new());
            for placed in held {
                let Some((item, is_group)) = type_of[placed.item.position()] else { continue };
                let loose = placed
                    .count
                    .saturating_sub(*kept.get(&(placed.knapsack, placed.item)).unwrap_or(&0));
                let count = if is_group { 1 } else { loose }.min(copies[item.position()]);
                if room.try_put(self.problem.instance(), item, count) {
                    copies[item.position()] -= count;
                    contents.push((item, count));
                }
            }
            supplies[kind as usize] -= u64::from(!contents.is_empty());
            patterns.push((Pattern::new(kind, contents), 1));
        }
        Plan::new(patterns)
    }
}

/// Sorts `bundles` by type, the lightest first, and gives `knapsacks` the labels that groups need.
fn item_types(
    original: &Instance,
    bundles: &mut Vec<Bundle>,
    knapsacks: &mut [KnapsackType],
    kept: &Kept,
) -> (ItemTypes, Vec<Range<usize>>) {
    let mut group_sizes = HashMap::<u32, u64>::new();
    let ruled = original.items().indices().flat_map(|row| &original.items().rules(row).allowed);
    let first_label = ruled
        .chain(knapsacks.iter().flat_map(|kind| &kind.labels))
        .max()
        .map_or(0, |last| last + 1);
    let (mut labels, mut rule_sets) = (BTreeMap::new(), BTreeMap::from([(Rules::default(), 0)]));
    for bundle in bundles.iter() {
        for (row, copies) in bundle.members(original, bundle.count) {
            original
                .items()
                .rules(row)
                .apart
                .iter()
                .for_each(|&group| *group_sizes.entry(group).or_default() += copies);
        }
    }
    for &group in kept.rooms.values().flat_map(|room| room.groups()) {
        *group_sizes.entry(group).or_default() += 1;
    }
    let mut describe = |bundle: Bundle| {
        let next = first_label + labels.len() as u32;
        let mut rules = bundle.rules(original, |kinds| *labels.entry(kinds).or_insert(next));
        // A group of one keeps nothing apart, and would only keep equal items from merging.
        rules.apart.retain(|group| group_sizes[group] > 1);
        let next = rule_sets.len();
        let rules = *rule_sets.entry(rules).or_insert(next);
        ((bundle.weights(original), bundle.profit(original), rules), bundle)
    };
    let mut described: Vec<_> = bundles.drain(..).map(&mut describe).collect();
    described.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.rows[0].cmp(&b.1.rows[0])));
    for (kinds, label) in labels {
        kinds.into_iter().for_each(|kind| knapsacks[kind as usize].labels.push(label));
    }

    let mut rule_sets: Vec<_> = rule_sets.into_iter().collect();
    rule_sets.sort_by_key(|entry| entry.1);
    let (mut items, mut members, mut start) =
        (ItemTypes::new(original.items().dimensions()), Vec::new(), 0);
    for equal in described.chunk_by(|a, b| a.0 == b.0) {
        let (weights, profit, rules) = &equal[0].0;
        let count = equal.iter().map(|entry| entry.1.count).sum();
        items.push(weights, Profit(*profit), count, rule_sets[*rules].0.clone());
        members.push(start..start + equal.len());
        start += equal.len();
    }
    bundles.extend(described.into_iter().map(|entry| entry.1));
    (items, members)
}

/// The types, the smallest first; the groups that each is closed to; and what each stands for.
fn knapsack_types(
    rows: Vec<KnapsackType>,
    kept: &Kept,
    items: &ItemTypes,
) -> (Vec<KnapsackType>, Vec<Vec<u32>>, Vec<Vec<Stretch>>) {
    let rules = || items.indices().map(|item| items.rules(item));
    let labels: BTreeSet<_> = rules().flat_map(|rules| &rules.allowed).collect();
    let groups: BTreeSet<_> = rules().flat_map(|rules| &rules.apart).collect();
    let mut types = BTreeMap::<_, (u64, Vec<Stretch>)>::new();
    let mut add = |mut kind: KnapsackType, mut closed: Vec<u32>, stretch| {
        kind.labels.retain(|label| labels.contains(label));
        kind.labels.sort_unstable();
        closed.retain(|group| groups.contains(group));
        let count = std::mem::take(&mut kind.count);
        let entry = types.entry((kind, closed)).or_default();
        // No packing uses more knapsacks than there are copies.
        entry.0 = entry.0.saturating_add(count).min(items.copies().max(1));
        entry.1.push(stretch);
    };
    let mut counts: Vec<_> = rows.iter().map(|row| row.count).collect();
    for (&knapsack, room) in &kept.rooms {
        let labels = rows[knapsack.kind as usize].labels.clone();
        let paid = KnapsackType { capacity: room.left().into(), labels, cost: Value(0), count: 1 };
        add(paid, room.groups().to_vec(), Stretch::Keeping(knapsack));
        counts[knapsack.kind as usize] -= 1;
    }
    for ((kind, row), count) in (0..).zip(rows).zip(counts).filter(|entry| entry.1 > 0) {
        add(KnapsackType { count, ..row }, Vec::new(), Stretch::Empty { kind, count });
    }
    let split =
        |((kind, closed), (count, stretches))| (KnapsackType { count, ..kind }, closed, stretches);
    types.into_iter().map(split).collect()
}
