//! Branch and price: a tree over which items are packed, with the pattern program at each node.
//!
//! What the program gains over a true packing comes mostly from items packed in part, so a node
//! splits on one of those. Where none is left, a *dive* fixes patterns one by one to find a
//! packing. Such a leaf keeps its bound until a packing reaches it.

use std::collections::BinaryHeap;

use dmkp_solver::random::Rng;

use super::market::{Market, Pattern, Supply};
use super::master::Master;
use super::rounding::WHOLE;
use super::survey::Survey;
use dmkp_model::Profit;
use dmkp_solver::neighbourhood_search::scalar::Hint;
use dmkp_solver::scalar::Incumbent;

/// Beyond this many open nodes the search only dives, which keeps its memory bounded.
const MAX_OPEN: usize = 1 << 18;
/// Leaves can be far away, so inner nodes dive too, this rarely.
const NODES_PER_DIVE: u64 = 60;
/// How often the root suggests a packing before its program is solved.
const SURVEYS_PER_HINT: u64 = 4;
/// What sends a later dive another way than the first.
const DIVE_NOISE: f64 = 0.3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    bound: Profit,
    /// Of equal bounds, the deepest node is the nearest to a packing.
    depth: usize,
    /// Kinds, and whether each is required or left out.
    decisions: Vec<(u32, bool)>,
}

struct Dive {
    fixed: Vec<Pattern>,
    /// For packings that hold the fixed patterns.
    bound: Profit,
    is_at_leaf: bool,
}

pub(super) struct Search {
    master: Master,
    rng: Rng,
    node: Node,
    dive: Option<Dive>,
    supply: Supply,
    /// Whether pricing has nothing to add to the present program.
    is_priced_out: bool,
    open: BinaryHeap<Node>,
    leaves: BinaryHeap<Node>,
    dives: u64,
    nodes: u64,
    surveys: u64,
    pub hint: Option<Hint>,
}

impl Search {
    pub fn new(market: &Market, best: &Incumbent, bound: Profit, rate: f64, seed: u64) -> Self {
        let (mut master, supply) = (Master::new(market, rate), market.supply());
        master.restrict(market, &supply);
        market.patterns_of(best).iter().for_each(|pattern| master.add(market, pattern));
        Self {
            master,
            rng: Rng::with_seed(seed),
            node: Node { bound, depth: 0, decisions: Vec::new() },
            dive: None,
            supply,
            is_priced_out: false,
            open: BinaryHeap::new(),
            leaves: BinaryHeap::new(),
            dives: 0,
            nodes: 0,
            surveys: 0,
            hint: None,
        }
    }

    /// No packing is worth more than both this and the best one passed to [`work`](Self::work).
    pub fn bound(&self) -> Profit {
        let waiting = self.open.peek().into_iter().chain(self.leaves.peek());
        waiting.map(|node| node.bound).fold(self.node.bound, Profit::max)
    }

    pub fn absorb(&mut self, market: &Market, survey: Survey, best: &mut Incumbent) {
        let bound = self.dive.as_mut().map_or(&mut self.node.bound, |dive| &mut dive.bound);
        *bound = survey.bound(market).min(*bound);
        self.is_priced_out = !self.master.absorb(market, survey);
        self.surveys += 1;
        if self.dives == 0 && self.surveys.is_multiple_of(SURVEYS_PER_HINT) {
            self.suggest(market, best);
        }
    }

    /// Works until it needs a survey, or for about `work`. Returns the work done as well.
    pub fn work(
        &mut self,
        market: &Market,
        best: &mut Incumbent,
        work: u64,
    ) -> (Option<Survey>, u64) {
        let start = self.master.work();
        let mut needs_survey = false;
        while !needs_survey && self.bound() > best.profit() && self.master.work() < start + work {
            let bound = self.dive.as_ref().map_or(self.node.bound, |dive| dive.bound);
            if bound <= best.profit() {
                self.move_on(market, best.profit());
            } else if !self.master.solve(start + work) {
                needs_survey = self.master.is_due_a_survey();
            } else if !self.is_priced_out && !self.is_near(bound, best.profit()) {
                needs_survey = true;
            } else if self.dive.is_some() {
                self.dive_deeper(market, best);
            } else {
                self.split(market, best);
            }
        }
        let survey = needs_survey.then(|| Survey::new(market, &self.supply, self.master.quote()));
        (survey, self.master.work() - start)
    }

    /// Whether the program's value is so near its bound that more surveys would not pay. The last
    /// ones gain least, so only the root and nodes that might be cut off wait for them.
    fn is_near(&self, bound: Profit, best: Profit) -> bool {
        let (value, best) = (self.master.value(), best.0 as f64);
        let leeway =
            if self.dives == 0 { 0.0 } else { (0.15 * (value - best)).clamp(0.0, 2e-4 * best) };
        value + leeway + WHOLE >= bound.0 as f64
    }

    /// Leaves a node or a dive that can no longer beat `best`, for the most promising node.
    fn move_on(&mut self, market: &Market, best: Profit) {
        if let Some(dive) = self.dive.take() {
            self.master.end_dive();
            let heap = if dive.is_at_leaf { &mut self.leaves } else { &mut self.open };
            heap.push(self.node.clone());
        }
        for heap in [&mut self.open, &mut self.leaves] {
            if heap.peek().is_some_and(|node| node.bound <= best) {
                heap.clear();
            }
        }
        // A leaf may have no packing, so it must not take all the turns.
        let is_leafs_turn = self.open.is_empty()
            || (self.leaves.peek() > self.open.peek() && self.rng.below(4) == 0);
        match if is_leafs_turn { self.leaves.pop() } else { self.open.pop() } {
            Some(node) => self.enter(market, node),
            None => self.node.bound = best,
        }
    }

    fn enter(&mut self, market: &Market, node: Node) {
        self.supply = market.supply();
        for &(kind, required) in &node.decisions {
            self.supply.required[kind as usize] = required;
            self.supply.copies[kind as usize] = required.into();
        }
        self.node = node;
        self.nodes += 1;
        self.restrict(market);
    }

    fn restrict(&mut self, market: &Market) {
        self.master.restrict(market, &self.supply);
        self.is_priced_out = false;
    }

    /// Branches on the item with the most weight in doubt, or starts a dive.
    fn split(&mut self, market: &Market, best: &mut Incumbent) {
        let packed = self.master.solution().packed(market);
        let doubt = |kind: usize| packed[kind].min(1.0 - packed[kind]);
        let score = |kind: usize| doubt(kind) * market.kinds[kind].item.weight.0 as f64;
        let is_open = |kind: usize| self.supply.copies[kind] == 1 && !self.supply.required[kind];
        let doubtful = (0..packed.len())
            .filter(|&kind| is_open(kind) && doubt(kind) > WHOLE)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))
            .filter(|_| self.open.len() < MAX_OPEN);
        if let Some(kind) = doubtful.filter(|_| self.nodes < self.dives * NODES_PER_DIVE) {
            let child = |required| {
                let decisions = [&self.node.decisions[..], &[(kind as u32, required)]].concat();
                Node { bound: self.node.bound, depth: decisions.len(), decisions }
            };
            let (likely, other) = (child(packed[kind] >= 0.5), child(packed[kind] < 0.5));
            self.open.push(other);
            return self.enter(market, likely);
        }
        self.suggest(market, best);
        self.dive = Some(Dive {
            fixed: Vec::new(),
            bound: self.node.bound,
            is_at_leaf: doubtful.is_none(),
        });
        self.dives += 1;
        self.master.start_dive();
    }

    fn suggest(&mut self, market: &Market, best: &mut Incumbent) {
        let hint = self.master.solution().hint(market, &self.supply);
        best.keep_better(hint.incumbent.clone());
        self.hint = Some(hint);
    }

    fn dive_deeper(&mut self, market: &Market, best: &mut Incumbent) {
        let Some(dive) = &mut self.dive else { return };
        let (solution, depth) = (self.master.solution(), dive.fixed.len());
        best.keep_better(solution.round(market, &self.supply, &dive.fixed));
        let noise = if self.dives > 1 { DIVE_NOISE } else { 0.0 };
        solution.fix(market, &mut self.supply, &mut dive.fixed, noise, &mut self.rng);
        if dive.fixed.len() == depth {
            dive.bound = Profit(0);
        }
        self.restrict(market);
    }
}
