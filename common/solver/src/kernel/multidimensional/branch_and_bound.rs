//! Depth-first branch and bound on the linear relaxation, with reduced-cost fixing at each node.
//!
//! A node gives each item a least and a most number of copies. Only the exact Lagrangian bound
//! closes a node or fixes an item.

use super::dual_simplex::{Basis, DualSimplex};
use super::lagrangian::Lagrangian;
use super::parameters::Parameters;
use super::problem::{Problem, Selection, fitting};

/// Copies within this of a whole number count as whole.
const WHOLE: f64 = 1e-6;

/// The most limits in all subtrees together.
const MAX_LIMITS: usize = 1 << 22;

/// The least and the most copies of an item.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub item: usize,
    pub least: u64,
    pub most: u64,
}

/// The selections within all limits of a path.
#[derive(Clone, Debug)]
pub struct Subtree {
    /// None that beats the best so far is worth more.
    pub bound: u64,
    pub path: Vec<Limits>,
}

/// The second child of a node on the path.
#[derive(Debug)]
struct Open {
    limits: Limits,
    trail: usize,
    depth: usize,
    free: usize,
    bound: u64,
    basis: Basis,
}

#[derive(Debug)]
pub(super) struct BranchAndBound {
    simplex: DualSimplex,
    lagrangian: Lagrangian,
    /// The present node's least and most copies.
    least: Selection,
    most: Vec<u64>,
    /// The first `free` of these include all whose limits differ.
    items: Vec<usize>,
    free: usize,
    reduced_costs: Vec<i128>,
    /// The present node's bound; `None` once all nodes are closed.
    bound: Option<u64>,
    pivots_left: usize,
    max_pivots: usize,
    /// The limits to put back on the way up.
    trail: Vec<Limits>,
    /// The branches that lead to the present node.
    path: Vec<Limits>,
    open: Vec<Open>,
    /// What comes when all that is closed, the last first.
    waiting: Vec<Subtree>,
    memory: usize,
}

impl BranchAndBound {
    pub fn new(problem: &Problem, parameters: &Parameters) -> Self {
        let items: Vec<_> = problem.useful().collect();
        let mut tree = Self {
            simplex: DualSimplex::new(problem),
            lagrangian: Lagrangian::new(problem),
            least: Selection::empty(problem),
            most: problem.counts.clone(),
            free: items.len(),
            items,
            reduced_costs: vec![0; problem.counts.len()],
            bound: Some(problem.total),
            pivots_left: 0,
            max_pivots: parameters.pivots_per_resource * problem.resources(),
            trail: Vec::new(),
            path: Vec::new(),
            open: Vec::new(),
            waiting: Vec::new(),
            memory: parameters.tree_memory,
        };
        tree.start(problem);
        tree
    }

    pub fn work(&self) -> u64 {
        self.simplex.work
    }

    /// No selection that beats the best one passed in so far is worth more.
    pub fn bound(&self) -> u64 {
        // Bounds only fall on the way down.
        let own = self.open.first().map(|open| open.bound).or(self.bound).unwrap_or(0);
        self.waiting.iter().map(|subtree| subtree.bound).fold(own, u64::max)
    }

    /// All that is still open; `None` if the path is too long to spell it out.
    pub fn subtrees(&self) -> Option<Vec<Subtree>> {
        let beside = self.open.iter().map(|open| Subtree {
            bound: open.bound,
            path: [&self.path[..open.depth], &[open.limits]].concat(),
        });
        let present = self.bound.map(|bound| Subtree { bound, path: self.path.clone() });
        (self.open.len() * self.path.len() <= MAX_LIMITS)
            .then(|| self.waiting.iter().cloned().chain(beside).chain(present).collect())
    }

    /// Leaves the root for the [`subtrees`](Self::subtrees) of another search.
    pub fn resume(&mut self, problem: &Problem, subtrees: Vec<Subtree>, best: &Selection) {
        self.waiting = subtrees;
        self.backtrack(problem, best);
    }

    /// Whether a node is open, and memory allows going on.
    pub fn can_go_on(&self) -> bool {
        let rows = self.least.room.len();
        let node = size_of::<Open>() + 8 * rows * (rows + 4);
        let used = self.open.len() * node + self.trail.len() * size_of::<Limits>();
        self.bound.is_some() && used < self.memory
    }

    /// One step of the present node's relaxation, unless it is solved.
    pub fn pivot(&mut self) -> bool {
        self.pivots_left = self.pivots_left.saturating_sub(1);
        self.pivots_left > 0 && self.simplex.pivot()
    }

    pub fn prices(&mut self, problem: &Problem) -> Vec<f64> {
        self.simplex.prices(problem).collect()
    }

    /// The present node's relaxation, rounded down.
    pub fn rounded(&mut self, problem: &Problem) -> Selection {
        self.simplex.work += problem.counts.len() as u64 / 2;
        let mut rounded = self.least.clone();
        for item in self.simplex.full() {
            rounded.add(problem, item, self.open_copies(item));
        }
        for (item, copies) in self.simplex.basic(problem) {
            rounded.add(problem, item, (copies + WHOLE) as u64);
        }
        rounded
    }

    /// Bounds the present node at its present prices. Gives the bound before rounding.
    pub fn evaluate(&mut self, problem: &Problem) -> u128 {
        self.lagrangian.set_prices(self.simplex.prices(problem));
        let mut worth =
            self.lagrangian.scaled(self.least.profit) + self.lagrangian.cost(&self.least.room);
        for &item in &self.items[..self.free] {
            let reduced_cost = self.lagrangian.reduced_cost(problem, item);
            self.reduced_costs[item] = reduced_cost;
            worth += reduced_cost.max(0) as u128 * u128::from(self.open_copies(item));
        }
        self.simplex.work += ((self.free + 16) * (8 + problem.resources())) as u64;
        self.bound = self.bound.min(Some(self.lagrangian.profit(worth)));
        worth
    }

    /// Closes or splits the present node, and starts on the next.
    pub fn branch(&mut self, problem: &Problem, best: &mut Selection) {
        debug_assert!(self.bound.is_some());
        let worth = self.evaluate(problem);
        let goal = best.profit.saturating_add(problem.profit_step);
        let spare = worth.checked_sub(self.lagrangian.scaled(goal));
        let Some((bound, spare)) = self.bound.filter(|&bound| bound >= goal).zip(spare) else {
            return self.backtrack(problem, best);
        };
        let fractional = self.most_fractional(problem);
        if fractional.is_none() {
            let rounded = self.rounded(problem);
            if rounded.profit > best.profit {
                *best = rounded;
                return;
            }
        }
        if !self.fix(problem, spare) {
            return self.backtrack(problem, best);
        }
        if self.least.profit > best.profit {
            best.clone_from(&self.least);
        }
        let (item, copies) = match (fractional, self.items[..self.free].first()) {
            (_, None) => return self.backtrack(problem, best),
            (Some((item, _)), _) if self.open_copies(item) == 0 => return self.start(problem),
            (Some(fractional), _) => fractional,
            // Rounding hides the fraction, so any split will do.
            (None, Some(&item)) => (item, self.least.copies[item].midpoint(self.most[item]) as f64),
        };
        let (least, most) = (self.least.copies[item], self.most[item]);
        let split = (copies as u64).clamp(least, most - 1);
        let mut children =
            [Limits { item, least, most: split }, Limits { item, least: split + 1, most }];
        if copies - split as f64 > 0.5 {
            children.reverse();
        }
        let (trail, free, basis) = (self.trail.len(), self.free, self.simplex.basis.clone());
        let depth = self.path.len();
        self.open.push(Open { limits: children[1], trail, depth, free, bound, basis });
        self.path.push(children[0]);
        if self.narrow(problem, children[0]) {
            self.start(problem);
        } else {
            self.backtrack(problem, best);
        }
    }

    fn open_copies(&self, item: usize) -> u64 {
        self.most[item] - self.least.copies[item]
    }

    fn start(&mut self, problem: &Problem) {
        let open = |item: usize| self.most[item] - self.least.copies[item];
        self.simplex.start(problem, &self.items[..self.free], open, &self.least.room);
        self.pivots_left = self.max_pivots;
    }

    /// The item with the most profit at stake in its fraction, and its copies.
    fn most_fractional(&self, problem: &Problem) -> Option<(usize, f64)> {
        let (mut chosen, mut highest) = (None, 0.0);
        for (item, added) in self.simplex.basic(problem) {
            let fraction = added - (added as u64) as f64;
            let distance = fraction.min(1.0 - fraction);
            let stake = distance * problem.profits[item] as f64;
            if distance > WHOLE && stake > highest && self.open_copies(item) > 0 {
                (chosen, highest) = (Some((item, self.least.copies[item] as f64 + added)), stake);
            }
        }
        chosen
    }

    /// Rules out the copies that do not fit, and the changes that would cost more than `spare`.
    /// Says whether anything is left.
    fn fix(&mut self, problem: &Problem, spare: u128) -> bool {
        self.simplex.work += (self.free * (8 + problem.resources())) as u64;
        for at in (0..self.free).rev() {
            let item = self.items[at];
            let (mut least, mut most) = (self.least.copies[item], self.most[item]);
            let (open, loss) = (most - least, self.reduced_costs[item].unsigned_abs());
            let moves = match open {
                _ if loss > spare => 0,
                0 | 1 => open,
                _ => spare.checked_div(loss).map_or(open, |moves| moves.min(open.into()) as u64),
            };
            if self.reduced_costs[item] > 0 {
                least = most - moves;
            } else {
                most = least + fitting(problem.weights(item), &self.least.room, moves);
            }
            if most - least < open && !self.narrow(problem, Limits { item, least, most }) {
                return false;
            }
            if least == most {
                self.free -= 1;
                self.items.swap(at, self.free);
            }
        }
        true
    }

    /// Says whether the least copies still fit.
    fn narrow(&mut self, problem: &Problem, Limits { item, least, most }: Limits) -> bool {
        let before = Limits { item, least: self.least.copies[item], most: self.most[item] };
        debug_assert!(before.least <= least && least <= most && most <= before.most);
        self.trail.push(before);
        self.most[item] = most;
        let more = least - before.least;
        more == 0 || self.least.add(problem, item, more) == more
    }

    fn backtrack(&mut self, problem: &Problem, best: &Selection) {
        while let Some(open) = self.open.pop() {
            self.widen(problem, open.trail);
            self.free = open.free;
            self.path.truncate(open.depth);
            self.path.push(open.limits);
            if open.bound > best.profit && self.narrow(problem, open.limits) {
                (self.bound, self.simplex.basis) = (Some(open.bound), open.basis);
                return self.start(problem);
            }
        }
        while let Some(Subtree { bound, path }) = self.waiting.pop() {
            self.widen(problem, 0);
            self.free = self.items.len();
            let mut enter = |&Limits { item, least, most }: &Limits| {
                let (least, most) = (least.max(self.least.copies[item]), most.min(self.most[item]));
                least <= most && self.narrow(problem, Limits { item, least, most })
            };
            if bound > best.profit && path.iter().all(&mut enter) {
                (self.bound, self.path) = (Some(bound), path);
                return self.start(problem);
            }
        }
        self.bound = None;
    }

    /// Puts limits back until the trail has this length.
    fn widen(&mut self, problem: &Problem, length: usize) {
        for Limits { item, least, most } in self.trail.drain(length..).rev() {
            self.least.remove(problem, item, self.least.copies[item] - least);
            self.most[item] = most;
        }
    }
}
