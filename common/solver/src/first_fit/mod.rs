//! First fit decreasing, on counts: equal knapsacks are filled as one, so its time follows the
//! types and not the copies.

mod room_tree;

use dmkp_model::{ItemIndex, Room};

use self::room_tree::{Key, RoomTree};
use crate::aggregated::{Aggregated, Contents, Pattern, Plan};

/// Beyond so many pairs of a pattern and a knapsack type, no cheaper types are sought.
const MAX_DOWNSIZING_PAIRS: usize = 1 << 22;
/// The share of an item's size that counts all dimensions alike, so that none is free.
const EVEN_SHARE: f64 = 0.02;

/// The nodes that finding room may visit: in all, and for each item.
const VISITS: (u64, u64) = (1 << 23, 128);
/// How much of the room counts that the usual mix of items would leave over.
const LOPSIDED_SHARE: f64 = 0.1;

pub struct FirstFit {
    /// A unit of each dimension as a share of the largest knapsack.
    unit_shares: Vec<f64>,
    /// What a unit of each dimension adds to a size.
    unit_sizes: Vec<f64>,
    pub sizes: Vec<f64>,
    /// Required items by falling size, then the others by falling profit for their size.
    pub order: Vec<ItemIndex>,
    /// Knapsack types, the most room for the cost first; of free ones, the smallest.
    pub kinds: Vec<u32>,
}

/// Knapsacks of one type with the same contents.
#[derive(Clone)]
struct Batch {
    room: Room,
    contents: Contents,
    times: u64,
}

impl FirstFit {
    /// `prices` are those of the continuous relaxation.
    pub fn new(problem: &Aggregated, prices: &[f64]) -> Self {
        let unit_sizes = unit_sizes(problem, prices);
        let size = |amounts: &[u64]| {
            amounts.iter().zip(&unit_sizes).map(|(&amount, unit)| amount as f64 * unit).sum()
        };
        let sizes: Vec<f64> = problem.items().map(|item| size(problem.weights(item))).collect();
        let mut keyed: Vec<_> = (problem.items().zip(&sizes))
            .map(|(item, &size)| {
                let is_choosy = !problem.instance().items().rules(item).allowed.is_empty();
                match problem.requires(item) {
                    true => (1 + u8::from(is_choosy), size, item),
                    false => (0, problem.profit(item) as f64 / size.max(f64::MIN_POSITIVE), item),
                }
            })
            .collect();
        keyed.sort_unstable_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)).then(b.2.cmp(&a.2)));
        let mut kinds: Vec<_> = (0..problem.knapsacks().len() as u32).collect();
        let totals: Vec<_> =
            (0..problem.dimensions()).map(|dimension| problem.total_weight(dimension)).collect();
        let dearness = |kind: u32| {
            let left = problem.rooms()[kind as usize].left();
            let mixes = left
                .iter()
                .zip(&totals)
                .filter(|pair| *pair.1 > 0)
                .map(|(&left, &total)| left as f64 / total as f64);
            let usable: f64 = mixes.fold(1.0, f64::min) * size(&totals);
            let room = usable + LOPSIDED_SHARE * (size(left) - usable);
            (problem.cost(kind) as f64 / room.max(f64::MIN_POSITIVE), room)
        };
        kinds.sort_by(|&a, &b| {
            let (a, b) = (dearness(a), dearness(b));
            a.0.total_cmp(&b.0).then(if a.0 > 0.0 {
                b.1.total_cmp(&a.1)
            } else {
                a.1.total_cmp(&b.1)
            })
        });
        let unit_shares =
            (0..problem.dimensions()).map(|dimension| 1.0 / largest(problem, dimension)).collect();
        Self {
            unit_shares,
            order: keyed.into_iter().map(|key| key.2).collect(),
            sizes,
            unit_sizes,
            kinds,
        }
    }

    pub fn size(&self, amounts: &[u64]) -> f64 {
        amounts.iter().zip(&self.unit_sizes).map(|(&amount, unit)| amount as f64 * unit).sum()
    }

    /// The amounts themselves. With several dimensions, a subtree seldom lacks room in any one, so
    /// the key also has the size and the two least shares, which rise with the amounts too.
    fn key(&self, amounts: &[u64]) -> Key {
        let mut key = Key::from_slice(amounts);
        if amounts.len() > 1 {
            let mut least = [f64::MAX; 2];
            for share in
                amounts.iter().zip(&self.unit_shares).map(|(&amount, unit)| amount as f64 * unit)
            {
                least = [least[0].min(share), least[1].min(least[0].max(share))];
            }
            key.extend(
                [self.size(amounts), least[0], least[1]].map(|part| (part.min(8.0) * 1e15) as u64),
            );
        }
        key
    }

    /// Adds to `plan` until no unplaced item fits anywhere.
    pub fn complete(&self, problem: &Aggregated, plan: Plan) -> Plan {
        let (instance, unplaced, mut unused) =
            (problem.instance(), plan.unplaced(problem), plan.unused(problem));
        let width = self.key(&vec![0; problem.dimensions()]).len();
        let mut batches = Batches { first_fit: self, list: Vec::new(), tree: RoomTree::new(width) };
        for (pattern, times) in plan.0 {
            batches.push(Batch { room: pattern.room(problem), contents: pattern.contents, times });
        }
        let mut fresh = RoomTree::new(width);
        let fresh_key = |kind: usize, unused: &[u64]| {
            (unused[kind] > 0).then(|| self.key(problem.rooms()[kind].left()))
        };
        self.kinds
            .iter()
            .enumerate()
            .for_each(|(at, &kind)| fresh.set(at, fresh_key(kind as usize, &unused)));
        let (mut allowance, mut last_used) = (VISITS.0, 0);
        for &item in self.order.iter().filter(|item| unplaced[item.position()] > 0) {
            let (mut left, wanted, mut from_kind) =
                (unplaced[item.position()], self.key(problem.weights(item)), 0);
            // Once searching has taken too long, it goes on from where the last item went.
            allowance += VISITS.1;
            let mut skipped = if batches.tree.visits > allowance { last_used } else { 0 };
            let mut from = skipped;
            while left > 0 {
                if let Some(at) = batches.tree.first(from, &wanted) {
                    left -= batches.fill(problem, at, item, left);
                    (from, last_used) = (at + 1, at);
                } else if let Some(at) = fresh.first(from_kind, &wanted) {
                    let kind = self.kinds[at] as usize;
                    let each = problem.rooms()[kind].copies_that_fit(instance, item, left);
                    if each > 0 {
                        let times = left.div_ceil(each).min(unused[kind]);
                        batches.push(Batch {
                            room: problem.rooms()[kind].clone(),
                            contents: Vec::new(),
                            times,
                        });
                        unused[kind] -= times;
                        fresh.set(at, fresh_key(kind, &unused));
                    }
                    from_kind = at + 1;
                } else if std::mem::take(&mut skipped) > 0 {
                    from = 0;
                } else {
                    break;
                }
            }
        }
        let pattern = |batch: Batch| (Pattern::new(batch.room.kind(), batch.contents), batch.times);
        downsized(problem, batches.list.into_iter().map(pattern).collect(), unused)
    }
}

fn largest(problem: &Aggregated, dimension: usize) -> f64 {
    problem.rooms().iter().map(|room| room.left()[dimension]).fold(1, u64::max) as f64
}

/// Under `profit` the relaxation's prices. Otherwise a dimension counts by how much of it is needed.
fn unit_sizes(problem: &Aggregated, prices: &[f64]) -> Vec<f64> {
    let largest = |dimension: usize| largest(problem, dimension);
    let need = |dimension: usize| problem.total_weight(dimension) as f64 / largest(dimension);
    let weight = |dimension| {
        if problem.packs_all() { need(dimension) } else { prices[dimension] * largest(dimension) }
    };
    let weights: Vec<_> = (0..problem.dimensions()).map(weight).collect();
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let share = |weight: f64| weight / total + EVEN_SHARE / weights.len() as f64;
    weights
        .iter()
        .enumerate()
        .map(|(dimension, &weight)| share(weight) / largest(dimension))
        .collect()
}

/// Moves contents into the cheapest unused knapsacks that hold them.
fn downsized(
    problem: &Aggregated,
    mut patterns: Vec<(Pattern, u64)>,
    mut unused: Vec<u64>,
) -> Plan {
    if problem.packs_all() && patterns.len() * unused.len() <= MAX_DOWNSIZING_PAIRS {
        let mut by_cost: Vec<_> = (0..unused.len() as u32).collect();
        by_cost.sort_by_key(|&kind| problem.cost(kind));
        for at in 0..patterns.len() {
            let own = patterns[at].0.kind;
            for &kind in by_cost.iter().take_while(|&&kind| problem.cost(kind) < problem.cost(own))
            {
                let times = patterns[at].1.min(unused[kind as usize]);
                if times > 0 && patterns[at].0.room_in(problem, kind).is_some() {
                    patterns[at].1 -= times;
                    unused[kind as usize] -= times;
                    unused[own as usize] += times;
                    patterns.push((Pattern { kind, ..patterns[at].0.clone() }, times));
                }
            }
        }
    }
    Plan::new(patterns)
}

struct Batches<'a> {
    first_fit: &'a FirstFit,
    list: Vec<Batch>,
    tree: RoomTree,
}

impl Batches<'_> {
    fn push(&mut self, batch: Batch) {
        self.tree.set(self.list.len(), Some(self.first_fit.key(batch.room.left())));
        self.list.push(batch);
    }

    /// Gives as many knapsacks of a batch as it can their fill of an item, and returns the copies
    /// packed. The other knapsacks become a new batch.
    fn fill(&mut self, problem: &Aggregated, at: usize, item: ItemIndex, copies: u64) -> u64 {
        let each = self.list[at].room.copies_that_fit(problem.instance(), item, copies);
        let Some(times) = copies.checked_div(each) else { return 0 };
        if times < self.list[at].times {
            self.push(Batch { times: self.list[at].times - times, ..self.list[at].clone() });
            self.list[at].times = times;
        }
        let batch = &mut self.list[at];
        batch.room.put(problem.instance(), item, each);
        batch.contents.push((item, each));
        self.tree.set(at, Some(self.first_fit.key(batch.room.left())));
        each * batch.times
    }
}
