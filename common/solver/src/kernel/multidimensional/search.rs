//! Solves the relaxation, then shares the work between the proof and the genetic algorithm.

use super::branch_and_bound::{BranchAndBound, Subtree};
use super::core::{Core, Guide};
use super::genetic::Population;
use super::one_resource::OneResource;
use super::parameters::Parameters;
use super::problem::{Problem, Selection};
use crate::random::Rng;

const PARAMETERS: Parameters = Parameters::DEFAULT;

/// A search that can be paused, and always has a selection and a true bound.
#[derive(Debug)]
pub struct MultidimensionalSearch {
    problem: Problem,
    best: Selection,
    tree: BranchAndBound,
    /// In the first lane only, as every lane would do the same with it.
    one_resource: Option<OneResource>,
    /// In sixteenths of the work.
    proof_share: u64,
    root_pivots: u64,
    /// Known once the relaxation of the whole problem is solved.
    guide: Option<Guide>,
    population: Option<Population>,
    /// The work that was not the proof's.
    heuristic_work: u64,
    rng: Rng,
    first_population: usize,
    /// What the tree goes on with, once the relaxation is solved.
    resumed: Option<Vec<Subtree>>,
    wants_pause: bool,
    /// In work.
    earliest_pause: u64,
}

impl MultidimensionalSearch {
    /// `weights` go item after item. The profits of the copies that fit add up within 64 bits.
    ///
    /// Of several `lanes`, lane 0 works mostly on the proof, and the others on selections. The
    /// bound of each lane holds for the whole problem.
    pub fn new(
        weights: &[u64],
        profits: &[u64],
        counts: &[u64],
        capacity: &[u64],
        lane: u32,
        lanes: u32,
        seed: u64,
    ) -> Self {
        let problem = Problem::new(weights, profits, counts, capacity);
        let alike: Vec<_> = problem.capacity.iter().map(|&all| 1.0 / all as f64).collect();
        let mut best = Selection::empty(&problem);
        best.fill(&problem, &problem.by_efficiency(&alike));
        Self {
            tree: BranchAndBound::new(&problem, &PARAMETERS),
            one_resource: (lane == 0)
                .then(|| OneResource::new(&problem, PARAMETERS.max_singles))
                .flatten(),
            proof_share: match (lane, lanes) {
                (0, 0 | 1) => PARAMETERS.proof_share_alone,
                (0, _) => PARAMETERS.proof_share_first,
                _ => PARAMETERS.proof_share_others,
            },
            root_pivots: 0,
            guide: None,
            population: None,
            heuristic_work: 0,
            rng: Rng::with_seed(
                Rng::with_seed(seed).bits() ^ Rng::with_seed(!u64::from(lane)).bits(),
            ),
            first_population: PARAMETERS.populations.0,
            resumed: None,
            wants_pause: false,
            earliest_pause: u64::MAX,
            best,
            problem,
        }
    }

    pub fn run(&mut self, work: u64) {
        let limit = self.work().saturating_add(work);
        while self.work() < limit && !self.is_over() && !self.is_paused() {
            if self.guide.is_none() {
                self.relax();
            } else if self.is_proofs_turn() {
                self.prove(PARAMETERS.turn.min(limit - self.work()));
            } else {
                self.evolve(PARAMETERS.turn.min(limit - self.work()));
            }
        }
    }

    /// It will stop where a population next ends, unless it has states that would be lost.
    pub fn ask_to_pause(&mut self) {
        self.wants_pause = self.work() >= self.earliest_pause
            && !self.one_resource.as_ref().is_some_and(OneResource::can_go_on);
    }

    /// What the proof has left, if it has paused. If that is too much it goes on, and tries again
    /// much later.
    pub fn take_subtrees(&mut self) -> Option<Vec<Subtree>> {
        if !self.is_paused() {
            return None;
        }
        (self.wants_pause, self.earliest_pause) = (false, 2 * self.work());
        self.tree.subtrees()
    }

    /// Call on a new search, with subtrees that name only its items. It must also be
    /// [offered](Self::offer) the best selection that the paused one knew.
    pub fn resume(&mut self, subtrees: Vec<Subtree>) {
        (self.resumed, self.one_resource) = (Some(subtrees), None);
        self.first_population = PARAMETERS.populations.1;
    }

    /// Takes a selection that fits, if it is better.
    pub fn offer(&mut self, copies: &[u64]) {
        debug_assert_eq!(copies.len(), self.problem.counts.len());
        let offered = Selection::of(&self.problem, copies);
        self.keep(offered);
    }

    pub fn profit(&self) -> u64 {
        self.best.profit
    }

    /// For each item, how many copies the best selection holds.
    pub fn copies(&self) -> Vec<u64> {
        self.best.copies.clone()
    }

    /// No selection is worth more.
    pub fn bound(&self) -> u64 {
        let by_states = self.one_resource.as_ref().map_or(u64::MAX, |other| other.bound);
        debug_assert!(by_states >= self.best.profit);
        // The tree bounds only the selections that beat the best one.
        let bound = self.tree.bound().max(self.best.profit).min(by_states);
        bound - bound % self.problem.profit_step
    }

    /// Whether the selection is proved optimal.
    pub fn is_over(&self) -> bool {
        self.bound() == self.best.profit
    }

    /// All the work so far.
    pub fn work(&self) -> u64 {
        self.proof_work() + self.heuristic_work
    }

    fn proof_work(&self) -> u64 {
        self.tree.work() + self.one_resource.as_ref().map_or(0, OneResource::work)
    }

    fn is_paused(&self) -> bool {
        self.wants_pause && self.population.as_ref().is_some_and(is_spent)
    }

    fn is_proofs_turn(&self) -> bool {
        let spent = self.proof_work().saturating_sub(PARAMETERS.head_start);
        (self.tree.can_go_on() || self.one_resource.as_ref().is_some_and(OneResource::can_go_on))
            && spent / self.proof_share <= self.work() / 16
    }

    /// Of two proofs, the one that has had less work goes on.
    fn prove(&mut self, work: u64) {
        let tree = &mut self.tree;
        if let Some(other) = self.one_resource.as_mut().filter(|other| other.can_go_on())
            && (other.work() <= tree.work() || !tree.can_go_on())
        {
            return other.run(&self.problem, work, &mut self.best);
        }
        let end = tree.work() + work;
        while tree.work() < end && tree.can_go_on() {
            if !tree.pivot() {
                tree.branch(&self.problem, &mut self.best);
            }
        }
    }

    fn keep(&mut self, selection: Selection) {
        if selection.profit > self.best.profit {
            self.best = selection;
        }
    }

    /// One step of the first relaxation. A large one takes long, so its prices are used on the way.
    fn relax(&mut self) {
        let is_solved = !self.tree.pivot();
        self.root_pivots += 1;
        if is_solved
            || (self.root_pivots >= PARAMETERS.early_prices && self.root_pivots.is_power_of_two())
        {
            let problem = &self.problem;
            self.tree.evaluate(problem);
            let guide = Guide::new(problem, self.tree.prices(problem), self.tree.rounded(problem));
            let mut greedy =
                if is_solved { guide.rounded.clone() } else { Selection::empty(problem) };
            greedy.fill(problem, &guide.order);
            self.heuristic_work += 4 * problem.pass() + 100 * guide.order.len() as u64;
            self.keep(greedy);
            self.guide = is_solved.then_some(guide);
        }
        if is_solved {
            self.earliest_pause = PARAMETERS.relaxations_per_stint * self.work();
            if let Some(subtrees) = self.resumed.take() {
                self.tree.resume(&self.problem, subtrees, &self.best);
            }
        }
    }

    fn evolve(&mut self, work: u64) {
        let (Some(guide), problem) = (&self.guide, &self.problem) else { return };
        let population = match &mut self.population {
            Some(population) if !is_spent(population) => population,
            old => {
                let (first, largest) = (self.first_population, PARAMETERS.populations.1);
                let members = old.as_ref().map_or(first, |old| largest.min(old.size() * 3 / 2));
                let (least, most) = PARAMETERS.core_sizes;
                let size = problem.resources() + least + self.rng.below(most - least);
                let centre = if self.rng.bool() { &self.best } else { &guide.rounded };
                let noise = PARAMETERS.price_noise;
                let core = Core::around(problem, guide, centre, size, noise, &mut self.rng);
                self.heuristic_work += 16 * problem.counts.len() as u64;
                old.insert(Population::new(core, members))
            }
        };
        let end = self.heuristic_work + work;
        while self.heuristic_work < end {
            self.heuristic_work += population.breed(&mut self.rng);
        }
        let (profit, genes) = population.best;
        if population.core.fixed_profit() + profit > self.best.profit {
            self.best = population.core.selection(problem, genes);
            self.best.fill(problem, &guide.order);
            self.heuristic_work += problem.pass();
        }
    }
}

fn is_spent(population: &Population) -> bool {
    population.barren > PARAMETERS.patience * population.size()
}
