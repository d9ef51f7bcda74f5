//! First fit decreasing, on counts: equal knapsacks are filled as one, so its time follows the
//! types and not the copies.

use dmkp_model::{ItemIndex, Room, fit};

use crate::aggregated::{Aggregated, Contents, Pattern, Plan};

/// Beyond so many pairs of a pattern and a knapsack type, no cheaper types are sought.
const MAX_DOWNSIZING_PAIRS: usize = 1 << 22;
/// The share of an item's size that counts all dimensions alike, so that none is free.
const EVEN_SHARE: f64 = 0.02;

pub struct FirstFit {
    /// What a unit of each dimension adds to a size.
    pub unit_sizes: Vec<f64>,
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
        let dearness = |kind: u32| {
            let room: f64 = size(problem.rooms()[kind as usize].left());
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
        Self { order: keyed.into_iter().map(|key| key.2).collect(), sizes, unit_sizes, kinds }
    }

    pub fn size(&self, amounts: &[u64]) -> f64 {
        amounts.iter().zip(&self.unit_sizes).map(|(&amount, unit)| amount as f64 * unit).sum()
    }

    /// Adds to `plan` until no unplaced item fits anywhere.
    pub fn complete(&self, problem: &Aggregated, plan: Plan) -> Plan {
        let (instance, unplaced, mut unused) =
            (problem.instance(), plan.unplaced(problem), plan.unused(problem));
        let mut batches = Batches::new(problem.dimensions());
        for (pattern, times) in plan.0 {
            batches.push(Batch { room: pattern.room(problem), contents: pattern.contents, times });
        }
        let mut fresh = RoomTree::new(problem.dimensions());
        for (at, &kind) in self.kinds.iter().enumerate() {
            fresh.set(
                at,
                (unused[kind as usize] > 0).then(|| problem.rooms()[kind as usize].left()),
            );
        }
        for &item in &self.order {
            let (mut left, mut from, mut from_kind) = (unplaced[item.position()], 0, 0);
            while left > 0 {
                if let Some(at) = batches.tree.first(from, problem.weights(item)) {
                    left -= batches.fill(problem, at, item, left);
                    from = at + 1;
                } else if let Some(at) = fresh.first(from_kind, problem.weights(item)) {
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
                        fresh.set(at, (unused[kind] > 0).then(|| problem.rooms()[kind].left()));
                    }
                    from_kind = at + 1;
                } else {
                    break;
                }
            }
        }
        let pattern = |batch: Batch| (Pattern::new(batch.room.kind(), batch.contents), batch.times);
        downsized(problem, batches.list.into_iter().map(pattern).collect(), unused)
    }
}

/// Under `profit` the relaxation's prices. Otherwise a dimension counts by how much of it is needed.
fn unit_sizes(problem: &Aggregated, prices: &[f64]) -> Vec<f64> {
    let largest = |dimension: usize| {
        problem.rooms().iter().map(|room| room.left()[dimension]).fold(1, u64::max) as f64
    };
    let need = |dimension: usize| {
        let weights =
            problem.items().map(|item| problem.weights(item)[dimension] * problem.count(item));
        weights.sum::<u64>() as f64 / largest(dimension)
    };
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

struct Batches {
    list: Vec<Batch>,
    tree: RoomTree,
}

impl Batches {
    fn new(dimensions: usize) -> Self {
        Self { list: Vec::new(), tree: RoomTree::new(dimensions) }
    }

    fn push(&mut self, batch: Batch) {
        self.tree.set(self.list.len(), Some(batch.room.left()));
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
        self.tree.set(at, Some(batch.room.left()));
        each * batch.times
    }
}

/// A segment tree of the most room in each dimension. Node 1 is the root.
struct RoomTree {
    dimensions: usize,
    leaves: usize,
    rooms: Vec<u64>,
    is_open: Vec<bool>,
}

impl RoomTree {
    fn new(dimensions: usize) -> Self {
        Self { dimensions, leaves: 1, rooms: vec![0; 2 * dimensions], is_open: vec![false; 2] }
    }

    fn room(&self, node: usize) -> &[u64] {
        &self.rooms[node * self.dimensions..][..self.dimensions]
    }

    /// Positions are first set in rising order. `None` takes nothing.
    fn set(&mut self, at: usize, room: Option<&[u64]>) {
        let (dimensions, leaves) = (self.dimensions, self.leaves);
        if at == leaves {
            self.rooms.resize(4 * leaves * dimensions, 0);
            self.rooms
                .copy_within(leaves * dimensions..2 * leaves * dimensions, 2 * leaves * dimensions);
            self.is_open.resize(4 * leaves, false);
            self.is_open.copy_within(leaves..2 * leaves, 2 * leaves);
            self.leaves *= 2;
            (1..self.leaves).rev().for_each(|node| self.join(node));
        }
        let mut node = self.leaves + at;
        self.is_open[node] = room.is_some();
        let own = &mut self.rooms[node * dimensions..][..dimensions];
        match room {
            Some(room) => own.copy_from_slice(room),
            None => own.fill(0),
        }
        while node > 1 {
            node /= 2;
            self.join(node);
        }
    }

    fn join(&mut self, node: usize) {
        self.is_open[node] = self.is_open[2 * node] || self.is_open[2 * node + 1];
        for dimension in 0..self.dimensions {
            self.rooms[node * self.dimensions + dimension] =
                self.room(2 * node)[dimension].max(self.room(2 * node + 1)[dimension]);
        }
    }

    /// The first position from `from` on with room for these weights.
    fn first(&self, from: usize, weights: &[u64]) -> Option<usize> {
        let mut node =
            if from == 0 { 1 } else { (from < self.leaves).then_some(self.leaves + from)? };
        loop {
            if !(self.is_open[node] && fit::within(weights, self.room(node))) {
                // On to the next subtree to the right.
                node = ((node >> node.trailing_ones()) != 0)
                    .then(|| (node >> node.trailing_ones()) + 1)?;
            } else if node < self.leaves {
                node *= 2;
            } else {
                return Some(node - self.leaves);
            }
        }
    }
}
