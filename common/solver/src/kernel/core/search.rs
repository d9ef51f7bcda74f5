//! One knapsack of any size, by dynamic programming over a core that grows from the break item.
//!
//! The method is that of Pisinger's minknap, with the bound on the item count and the pairing of
//! states with far items from Martello, Pisinger and Toth's combo. If it drags on, a search by two
//! lists takes turns with it. The search can be paused, and always has a solution and a true bound.

use super::barren::Barren;
use super::cardinality;
use super::frontier::{Flip, Frontier, NO_FLIPS, State};
use super::parameters::Parameters;
use super::two_lists::TwoLists;
use crate::kernel::common_divisor;
use crate::kernel::relaxation::{Entry, Relaxation, sample};
use crate::scalar::ScalarInstance;
use dmkp_model::{Item, Weight};

/// [`run`](Self::run) takes the same `items` that the search was made with.
#[derive(Debug)]
pub struct CoreSearch {
    capacity: u64,
    heaviest: u64,
    /// The share of the optimum that may be given up.
    tolerance: f64,
    /// Every solution's profit is a multiple of this.
    profit_step: u64,
    relaxation: Relaxation,
    /// The items not yet in the core, on each side, with the nearest to the break item last.
    addable: Vec<Entry>,
    removable: Vec<Entry>,
    /// Whether those lists hold every item that can still matter, or only the window's.
    lists_are_whole: bool,
    frontier: Frontier,
    /// Whether memory allows the core no more items.
    is_full: bool,
    barren: Barren,
    second: Option<Box<Second>>,
    /// The work at which the second search has its next turn.
    next_second: u64,
    parameters: &'static Parameters,
    best: State,
    ceiling: u64,
    has_counted: bool,
    next_boost: u64,
    pub work: u64,
}

/// The two lists, over the items that Dembo and Hammer's test leaves undecided.
#[derive(Debug)]
struct Second {
    lists: TwoLists,
    /// The break solution without those items.
    fixed: State,
}

impl CoreSearch {
    /// Items above `heaviest`, which is at most `capacity`, are left out.
    pub fn new(items: &[Item], capacity: u64, heaviest: u64, tolerance: f64) -> Self {
        Self::tuned(items, capacity, heaviest, tolerance, &Parameters::DEFAULT)
    }

    pub(super) fn tuned(
        items: &[Item],
        capacity: u64,
        heaviest: u64,
        tolerance: f64,
        parameters: &'static Parameters,
    ) -> Self {
        let admitted = || items.iter().filter(|&&item| admits(item, heaviest));
        let capacity = capacity - capacity % common_divisor(admitted().map(|item| item.weight.0));
        let view = |item| admits(item, heaviest).then_some(item);
        let relaxation = Relaxation::new(items, capacity, view);
        let (before, after) = relaxation.window.split_at(relaxation.split);
        let best =
            State { weight: relaxation.weight, profit: relaxation.profit as u64, flips: NO_FLIPS };
        Self {
            capacity,
            heaviest,
            tolerance,
            profit_step: common_divisor(admitted().map(|item| item.profit.0)),
            addable: after.iter().rev().copied().collect(),
            removable: before.to_vec(),
            lists_are_whole: relaxation.is_whole,
            frontier: Frontier::new(best),
            barren: Barren::default(),
            is_full: false,
            second: None,
            next_second: parameters.lists_after,
            parameters,
            best,
            ceiling: relaxation.bound(capacity) as u64,
            has_counted: false,
            next_boost: parameters.first_boost.max(items.len() as u64 / 4),
            work: 0,
            relaxation,
        }
    }

    /// A search for one knapsack of this capacity, over the items that fit in any of the instance.
    pub fn surrogate(instance: &ScalarInstance, capacity: Weight) -> Self {
        Self::new(instance.items(), capacity.0, instance.largest_capacity().min(capacity).0, 0.0)
    }

    /// A search over all items that fit, run for about `work`.
    pub fn solved(items: &[Item], capacity: u64, work: u64) -> Self {
        let mut search = Self::new(items, capacity, capacity, 0.0);
        search.run(items, work);
        search
    }

    /// Whether the solution is within the tolerance, or memory allows no more.
    pub fn is_over(&self) -> bool {
        self.frontier.states.is_empty()
            || self.ceiling < self.goal()
            || (self.is_full && self.next_second == u64::MAX)
    }

    pub fn profit(&self) -> u64 {
        self.best.profit
    }

    /// No solution is worth more.
    pub fn bound(&self) -> u64 {
        let (add, remove) = self.rates();
        let live = self.frontier.states.iter().map(|state| {
            let rate = if state.weight <= self.capacity { add } else { remove };
            let room = i128::from(self.capacity) - i128::from(state.weight);
            let change =
                (room * i128::from(rate.profit.0)).checked_div_euclid(rate.weight.0.into());
            change.map_or(0, |change| {
                (i128::from(state.profit) + change).clamp(0, u64::MAX.into()) as u64
            })
        });
        let bound = live.fold(self.goal() - 1, u64::max).min(self.ceiling);
        bound - bound % self.profit_step
    }

    /// The profit per weight at which items stop being worth their room; 0 if everything fits.
    pub fn break_rate(&self) -> f64 {
        self.relaxation.break_item().map_or(0.0, |cut| cut.profit as f64 / cut.weight as f64)
    }

    /// For each item, whether the best solution so far holds it.
    pub fn selection(&self) -> Vec<bool> {
        let mut selection = self.relaxation.taken.clone();
        for position in self.frontier.positions(self.best.flips) {
            selection[position] ^= true;
        }
        selection
    }

    pub fn run(&mut self, items: &[Item], work: u64) {
        let limit = self.work.saturating_add(work);
        while !self.is_over() && self.work < limit {
            if self.work >= self.next_second || self.is_full {
                self.run_second(items);
                continue;
            }
            if self.work >= self.next_boost {
                self.boost(items);
                self.next_boost = 4 * self.work;
                continue;
            }
            // One item stays on each list until the rest are known: it stands for their rate.
            if !self.lists_are_whole && self.addable.len().min(self.removable.len()) < 2 {
                self.complete_lists(items);
            }
            if self.addable.is_empty() && self.removable.is_empty() {
                self.frontier.states.clear();
            }
            if let Some(entry) = self.addable.pop() {
                self.take_into_core(Flip::Add, entry);
            }
            if let Some(entry) = self.removable.pop() {
                self.take_into_core(Flip::Remove, entry);
            }
            let fixed = self.second.as_mut().map(|second| &mut second.fixed);
            let solutions = fixed.into_iter().chain([&mut self.best]);
            self.is_full = !self.frontier.make_room(self.parameters.max_links, solutions)
                || self.frontier.states.len() > self.parameters.max_states;
        }
    }

    /// The least profit that is still worth finding.
    fn goal(&self) -> u64 {
        let given_up = (self.best.profit as f64 * self.tolerance) as u64;
        self.best.profit + given_up + self.profit_step - given_up % self.profit_step
    }

    /// The best rates at which weight can still be added and removed.
    fn rates(&self) -> (Item, Item) {
        let rate = |list: &[Entry], none| match list.last() {
            Some(next) => Item::new(next.weight, next.profit),
            None if self.lists_are_whole => none,
            None => {
                self.relaxation.break_item().map_or(none, |cut| Item::new(cut.weight, cut.profit))
            }
        };
        (rate(&self.addable, Item::new(1, 0)), rate(&self.removable, Item::new(0, 1)))
    }

    fn break_solution(&self) -> State {
        State {
            weight: self.relaxation.weight,
            profit: self.relaxation.profit as u64,
            flips: NO_FLIPS,
        }
    }

    /// Dembo and Hammer's test: can any solution with this flip reach the goal?
    fn can_matter(&self, flip: Flip, entry: Entry) -> bool {
        self.relaxation.break_item().is_some_and(|cut| {
            reaches(
                &self.break_solution().with(flip, entry),
                self.capacity,
                Item::new(cut.weight, cut.profit),
                self.goal(),
            )
        })
    }

    fn take_into_core(&mut self, flip: Flip, entry: Entry) {
        self.work += 16;
        if !self.can_matter(flip, entry) || self.barren.dominates(flip, entry) {
            return;
        }
        let states = self.frontier.states.len();
        self.work += 24 * states as u64;
        self.pair(flip, entry);
        let (capacity, goal, (add, remove)) = (self.capacity, self.goal(), self.rates());
        let is_fruitful = self.frontier.branch(flip, entry, states, |state| {
            reaches(state, capacity, if state.weight <= capacity { add } else { remove }, goal)
        });
        if !is_fruitful && states >= self.parameters.barren_from {
            self.barren.note(flip, entry);
        }
    }

    /// Takes the best solution that is a state with this flip, if it is the best so far.
    fn pair(&mut self, flip: Flip, entry: Entry) {
        let room = match flip {
            Flip::Add => self.capacity.checked_sub(entry.weight),
            Flip::Remove => Some(self.capacity + entry.weight),
        };
        let paired = room
            .and_then(|room| self.frontier.best_within(room))
            .map(|state| state.with(flip, entry));
        if let Some(state) = paired.filter(|state| state.profit > self.best.profit) {
            self.best = State { flips: self.frontier.extend(state.flips, entry.position), ..state };
        }
    }

    /// The admitted items among `positions` that the core has not reached, with their flips.
    fn outside(
        &self,
        items: &[Item],
        positions: impl Iterator<Item = usize>,
    ) -> Vec<(Flip, Entry)> {
        let (next_add, next_remove) = (self.addable.last(), self.removable.last());
        let window = &self.relaxation.window;
        let classify = |entry: Entry| {
            let before = match next_remove {
                Some(next) => !next.precedes(&entry),
                None => !self.lists_are_whole && entry.precedes(&window[0]),
            };
            let after = match next_add {
                Some(next) => !entry.precedes(next),
                None => !self.lists_are_whole && window[window.len() - 1].precedes(&entry),
            };
            (before || after).then_some((if before { Flip::Remove } else { Flip::Add }, entry))
        };
        positions
            .filter(|&position| admits(items[position], self.heaviest))
            .filter_map(|position| classify(Entry::new(position, items[position])))
            .filter(|&(flip, entry)| self.can_matter(flip, entry))
            .collect()
    }

    fn complete_lists(&mut self, items: &[Item]) {
        let outside = self.outside(items, 0..items.len());
        self.work += 8 * items.len() as u64 + 100 * outside.len() as u64;
        let side = |side| outside.iter().filter(move |found| found.0 == side).map(|found| found.1);
        self.addable = side(Flip::Add).collect();
        self.addable.sort_unstable_by(|a, b| b.order(a));
        self.removable = side(Flip::Remove).collect();
        self.removable.sort_unstable_by(Entry::order);
        self.lists_are_whole = true;
    }

    /// For a search that drags on: looks far from the break item for a better solution, and tries
    /// once for a better bound.
    fn boost(&mut self, items: &[Item]) {
        let far = sample(items.len(), (self.work / 256) as usize);
        for (flip, entry) in self.outside(items, far) {
            self.pair(flip, entry);
        }
        // Counting takes several passes over the items, so it waits until that is little more.
        if !self.has_counted && self.work >= 4 * items.len() as u64 && !self.is_over() {
            self.has_counted = true;
            let admits = |item| admits(item, self.heaviest);
            let counted = cardinality::bound(
                items,
                self.capacity,
                admits,
                &self.relaxation,
                self.best.profit,
            );
            self.ceiling = self.ceiling.min(counted);
        }
        if items.len() > 4 * self.parameters.sample && !self.is_over() {
            self.solve_sample(items);
        }
    }

    /// One step of the two lists. The core then gets as much work.
    fn run_second(&mut self, items: &[Item]) {
        let Some(mut second) = self.second.take() else { return self.start_second(items) };
        let before = second.lists.work;
        if let Some(chosen) = second.lists.step(self.goal().saturating_sub(second.fixed.profit)) {
            self.best = chosen.into_iter().fold(second.fixed, |state, position| {
                self.flipped(state, Flip::Add, Entry::new(position, items[position]))
            });
        }
        if second.lists.is_proved() {
            self.ceiling = self.ceiling.min(self.goal() - 1);
        }
        let spent = second.lists.work - before;
        self.work += spent;
        self.second = second.lists.can_go_on().then_some(second);
        self.next_second = self.second.as_ref().map_or(u64::MAX, |_| self.next_second + 2 * spent);
    }

    fn start_second(&mut self, items: &[Item]) {
        self.work += 8 * items.len() as u64;
        let flip = |entry: &Entry| {
            if self.relaxation.taken[entry.position as usize] { Flip::Remove } else { Flip::Add }
        };
        let undecided: Vec<_> = (items.iter().enumerate())
            .filter(|&(_, &item)| admits(item, self.heaviest))
            .map(|(position, &item)| Entry::new(position, item))
            .filter(|entry| self.can_matter(flip(entry), *entry))
            .take(self.parameters.lists_items + 1)
            .collect();
        if undecided.len() > self.parameters.lists_items {
            // A better solution may decide more of them.
            self.next_second = if self.is_full { u64::MAX } else { 4 * self.work };
            return;
        }
        let held: Vec<_> = undecided.iter().filter(|entry| flip(entry) == Flip::Remove).collect();
        let fixed = (held.into_iter())
            .fold(self.break_solution(), |state, &entry| self.flipped(state, Flip::Remove, entry));
        let room = self.capacity - fixed.weight;
        let lists = TwoLists::new(undecided, room, self.break_rate(), self.parameters);
        self.work += lists.work;
        self.second = Some(Box::new(Second { lists, fixed }));
    }

    /// A solution with one more flip, which stays true as the core grows.
    fn flipped(&mut self, state: State, flip: Flip, entry: Entry) -> State {
        State {
            flips: self.frontier.extend(state.flips, entry.position),
            ..state.with(flip, entry)
        }
    }

    /// Solves again for a few varied items, with all others as the best solution has them.
    fn solve_sample(&mut self, items: &[Item]) {
        let selection = self.selection();
        let shift = self.work as usize;
        let free: Vec<_> = (sample(items.len(), self.parameters.sample)
            .map(|at| (at + shift) % items.len()))
        .filter(|&position| admits(items[position], self.heaviest))
        .collect();
        let few: Vec<_> = free.iter().map(|&position| items[position]).collect();
        let held: u64 =
            free.iter().filter(|&&at| selection[at]).map(|&at| items[at].weight.0).sum();
        let again = Self::solved(
            &few,
            self.capacity - self.best.weight + held,
            self.work.min(self.parameters.sample_work),
        );
        self.work += again.work;
        let changes: Vec<_> = free
            .into_iter()
            .zip(again.selection())
            .filter(|&(at, now)| selection[at] != now)
            .collect();
        let mut state = self.best;
        for (position, now) in changes {
            let flip = if now { Flip::Add } else { Flip::Remove };
            state = self.flipped(state, flip, Entry::new(position, items[position]));
        }
        if state.profit > self.best.profit {
            self.best = state;
        }
    }
}

#[inline]
fn admits(item: Item, heaviest: u64) -> bool {
    (item.weight.0 <= heaviest) & (item.profit.0 > 0)
}

/// Whether `state`, brought to the capacity at this rate, is worth `goal`.
#[inline]
fn reaches(state: &State, capacity: u64, rate: Item, goal: u64) -> bool {
    let room = i128::from(capacity) - i128::from(state.weight);
    let missing = i128::from(goal) - i128::from(state.profit);
    room * i128::from(rate.profit.0) >= missing * i128::from(rate.weight.0)
}
