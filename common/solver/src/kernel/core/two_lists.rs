//! Horowitz and Sahni's two lists (1974): one over the heaviest items and one over the lightest,
//! which grow until they meet and are then paired.
//!
//! Where all items are about equally efficient, a core mixes heavy and light ones, and its states
//! multiply. Here they stay apart. A list that outgrows its width is thinned, and the pass then
//! only finds a good solution. The next pass is wider, and one that thins nothing is a proof.

use std::cmp::Reverse;

use super::frontier::{Flip, Frontier, State};
use super::parameters::Parameters;
use crate::kernel::relaxation::Entry;

const LIGHT: usize = 0;
const HEAVY: usize = 1;

#[derive(Debug)]
pub(super) struct TwoLists {
    capacity: u64,
    /// By rising weight, each with the weight of the items that dominate it.
    items: Vec<(Entry, u64)>,
    /// Places in `items`, by falling efficiency.
    by_efficiency: Vec<usize>,
    /// The profit that a unit of weight is taken to be worth when a list is thinned.
    rate: f64,
    /// Of this pass and the later ones.
    widths: &'static [usize],
    max_links: usize,
    pass: Pass,
    is_proved: bool,
    pub work: u64,
}

#[derive(Debug)]
struct Pass {
    lists: [Frontier; 2],
    /// The places of the items that are in neither list.
    middle: std::ops::Range<usize>,
    /// A thinned list keeps one state in each range of 2<sup>grain</sup> weights.
    grains: [u32; 2],
    /// The states of each list that have been through a merge since it was last bounded.
    unbounded: [usize; 2],
}

impl Pass {
    fn new(items: usize) -> Self {
        let lists = [State::EMPTY; 2].map(Frontier::new);
        Self { lists, middle: 0..items, grains: [0; 2], unbounded: [0; 2] }
    }
}

impl TwoLists {
    pub fn new(entries: Vec<Entry>, capacity: u64, rate: f64, parameters: &Parameters) -> Self {
        let work = 200 * entries.len() as u64;
        let items = with_dominators(entries, capacity);
        let mut by_efficiency: Vec<_> = (0..items.len()).collect();
        by_efficiency.sort_unstable_by(|&a, &b| items[a].0.order(&items[b].0));
        Self {
            capacity,
            pass: Pass::new(items.len()),
            items,
            by_efficiency,
            rate,
            widths: parameters.list_widths,
            max_links: parameters.max_links,
            is_proved: false,
            work,
        }
    }

    pub fn can_go_on(&self) -> bool {
        !self.is_proved && !self.widths.is_empty()
    }

    /// Whether no solution is worth both the last goal and more than the last one given.
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// Takes in one item, or ends a pass and gives the positions of its solution, if that is
    /// worth `goal`. The goal never falls from call to call.
    pub fn step(&mut self, goal: u64) -> Option<Vec<usize>> {
        debug_assert!(self.can_go_on());
        let sizes = self.pass.lists.each_ref().map(|list| list.states.len());
        if !self.pass.lists.iter_mut().all(|list| list.make_room(self.max_links, None)) {
            (self.widths, self.pass) = (&[], Pass::new(0));
            return None;
        }
        if self.pass.middle.is_empty() || sizes.contains(&0) {
            let found = self.pair(goal);
            self.work += 6 * (sizes[LIGHT] + sizes[HEAVY]) as u64;
            self.is_proved = self.pass.grains == [0; 2];
            (self.widths, self.pass) = (&self.widths[1..], Pass::new(self.items.len()));
            return found;
        }
        let side = if sizes[LIGHT] < sizes[HEAVY] { LIGHT } else { HEAVY };
        self.grow(side);
        // Bounding reads every item, so short lists wait.
        if self.pass.unbounded[side] >= self.items.len() + 3 * sizes[side] {
            self.bound(side, goal);
        }
        self.thin(side);
        None
    }

    fn grow(&mut self, side: usize) {
        let Pass { lists, middle, unbounded, .. } = &mut self.pass;
        let next = if side == LIGHT { middle.next() } else { middle.next_back() };
        let Some((entry, dominators)) = next.map(|place| self.items[place]) else { return };
        // The dominators of a heavy item come later, and need room too.
        let needed = entry.weight + if side == HEAVY { dominators } else { 0 };
        let parents = lists[side].count_within(self.capacity - needed);
        if parents > 0 {
            self.work += 6 * (lists[side].states.len() + parents) as u64;
            unbounded[side] += lists[side].states.len() + parents;
            lists[side].branch(Flip::Add, entry, parents, |_| true);
        }
        self.work += 50;
    }

    /// Drops the states that miss the goal by Dantzig's bound on the items outside their list.
    fn bound(&mut self, side: usize, goal: u64) {
        let Pass { lists, middle, unbounded, .. } = &mut self.pass;
        let outside = if side == LIGHT { middle.start..self.items.len() } else { 0..middle.end };
        let mut rest = (self.by_efficiency.iter())
            .filter(|place| outside.contains(place))
            .map(|&place| self.items[place].0)
            .peekable();
        let (states, mut whole) = (&mut lists[side].states, State::EMPTY);
        self.work += 6 * (states.len() + self.items.len()) as u64;
        let mut first = states.len();
        for at in (0..states.len()).rev() {
            let (state, room) = (states[at], self.capacity - states[at].weight);
            while let Some(entry) = rest.next_if(|entry| whole.weight + entry.weight <= room) {
                whole = whole.with(Flip::Add, entry);
            }
            let missing = u128::from(goal.saturating_sub(state.profit + whole.profit));
            let (weight, profit) = rest.peek().map_or((1, 0), |cut| (cut.weight, cut.profit));
            states[first - 1] = state;
            let part = u128::from(room - whole.weight) * u128::from(profit);
            first -= usize::from(part >= missing * u128::from(weight));
        }
        states.drain(..first);
        unbounded[side] = 0;
    }

    fn thin(&mut self, side: usize) {
        let (states, grain) = (&mut self.pass.lists[side].states, &mut self.pass.grains[side]);
        let merit = |state: &State| state.profit as f64 - self.rate * state.weight as f64;
        while states.len() > self.widths[0] {
            *grain = (*grain).max(1);
            self.work += 6 * states.len() as u64;
            states.dedup_by(|next, kept| {
                let is_near = next.weight >> *grain == kept.weight >> *grain;
                if is_near && merit(next) > merit(kept) {
                    *kept = *next;
                }
                is_near
            });
            *grain += u32::from(states.len() > self.widths[0]);
        }
    }

    /// The best state of each list that fit together, if they are worth `goal`.
    fn pair(&self, mut goal: u64) -> Option<Vec<usize>> {
        let [light, heavy] = &self.pass.lists;
        let (mut partners, mut best) = (light.states.iter().rev().peekable(), None);
        for state in &heavy.states {
            while partners.next_if(|other| other.weight > self.capacity - state.weight).is_some() {}
            if let Some(other) = partners.peek().filter(|other| state.profit + other.profit >= goal)
            {
                (goal, best) = (state.profit + other.profit + 1, Some((other.flips, state.flips)));
            }
        }
        best.map(|(few, many)| light.positions(few).chain(heavy.positions(many)).collect())
    }
}

/// The items by rising weight, each with the weight of those that dominate it. Some optimal
/// solution holds an item only with all of those, so it is left out if they do not fit together.
fn with_dominators(mut entries: Vec<Entry>, capacity: u64) -> Vec<(Entry, u64)> {
    entries.sort_unstable_by_key(|entry| (entry.weight, Reverse(entry.profit), entry.position));
    let weights = dominator_weights(entries.iter().map(|entry| (entry.weight, entry.profit)));
    (entries.into_iter().zip(weights))
        .filter(|(entry, dominators)| entry.weight + dominators <= capacity)
        .collect()
}

/// For each weight and profit, the weight of the earlier ones that have at least that profit.
fn dominator_weights(items: impl Iterator<Item = (u64, u64)> + Clone) -> Vec<u64> {
    let mut profits: Vec<_> = items.clone().map(|(_, profit)| Reverse(profit)).collect();
    profits.sort_unstable();
    // A Fenwick tree of the weight seen so far, by falling profit.
    let mut tree = vec![0; profits.len() + 1];
    let weigh = |(weight, profit): (u64, u64)| {
        let rank = profits.partition_point(|&other| other <= Reverse(profit));
        let (mut node, mut before) = (rank, 0);
        while node > 0 {
            before += tree[node];
            node &= node - 1;
        }
        node = rank;
        while node < tree.len() {
            tree[node] += weight;
            node += node & node.wrapping_neg();
        }
        before
    };
    items.map(weigh).collect()
}
