//! The source's side of the lanes: it holds the best packing and the bound, and only merges.

use super::lane::Workshop;
use super::order::{Order, Report, Task, Unsound};
use super::stint::Stint;
use crate::aggregated::{Aggregated, Plan, Rank, Score};
use crate::bounds::{Bound, Origin};
use crate::branching::{BranchAndPrice, Node, Suggestion};
use crate::neighbourhood_search::ejection::Neighbourhood;
use crate::random::Rng;

/// The shortest search of a whole packing, for each of its entries. Each that fails makes the next
/// half as long again.
const WORK_PER_ENTRY: u64 = 1 << 15;
const MAX_SEARCH: u64 = 1 << 33;
/// A tree is sent a large packing only once in so many rounds, which spares the source.
const ROUNDS_PER_GUIDE: u64 = 3;

/// Which searches the lanes run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Searches {
    All,
    /// The caller has a neighbourhood search of its own.
    TreeOnly,
}

/// What the coordinator knows of a lane.
enum Duty {
    /// `open` is the highest bound of its open nodes, and `knows` the last packing sent to it.
    Tree {
        stint: Stint,
        open: Option<Score>,
        knows: Option<Rank>,
    },
    /// It searches the whole packing, whose rank it has reached.
    Whole(Rank),
    /// It searches this part for one round.
    Part(Neighbourhood),
    Unassigned,
    OneKnapsack {
        stint: Stint,
        knows: Option<Rank>,
    },
}

pub struct Coordinator {
    workshop: Workshop,
    best: Plan,
    rank: Rank,
    /// The best score that the caller knows of.
    offered: Option<Score>,
    bound: Bound,
    duties: Vec<Duty>,
    /// Subtrees that no lane holds.
    waiting: Vec<Node>,
    /// The work of the next search of a whole packing.
    search_work: u64,
    rounds: u64,
    rng: Rng,
    pub suggestion: Option<Suggestion>,
}

impl Coordinator {
    /// Begins from the best of `starts` and first fit decreasing.
    pub fn new(
        problem: &Aggregated,
        starts: Vec<Plan>,
        searches: Searches,
        width: u32,
        seed: u64,
    ) -> Self {
        let workshop = Workshop::new(problem);
        let completed = starts
            .into_iter()
            .chain([Plan::default()])
            .map(|plan| workshop.first_fit.complete(problem, plan));
        let best = completed.rev().max_by_key(|plan| plan.rank(problem)).unwrap_or_default();
        let trees = if BranchAndPrice::takes(problem) { width.div_ceil(2) } else { 0 };
        let duty = |lane| match lane {
            _ if workshop.is_one_knapsack() => {
                Duty::OneKnapsack { stint: Stint::of_one_knapsack(), knows: None }
            }
            lane if lane < trees => {
                Duty::Tree { stint: Stint::of_tree(problem), open: None, knows: None }
            }
            _ => Duty::Unassigned,
        };
        let lanes = if searches == Searches::TreeOnly { trees } else { width.max(trees + 1) };
        let bound = Bound::new(workshop.relaxation.bound, Origin::ContinuousRelaxation);
        Self {
            duties: (0..lanes).map(duty).collect(),
            rank: best.rank(problem),
            offered: None,
            search_work: WORK_PER_ENTRY * (best.size() as u64 + 16),
            best,
            bound,
            waiting: vec![Node::root(bound.score)],
            rounds: 0,
            rng: Rng::with_seed(seed),
            suggestion: None,
            workshop,
        }
    }

    pub fn best(&self) -> &Plan {
        &self.best
    }

    /// Of the best complete packing, its own or the caller's.
    pub fn score(&self) -> Option<Score> {
        self.rank.complete().max(self.offered)
    }

    pub fn bound(&self) -> Bound {
        self.score().map_or(self.bound, |score| self.bound.check(score))
    }

    pub fn is_infeasible(&self) -> bool {
        self.bound.score < self.workshop.problem.worst_score()
    }

    /// Learns the score of a packing from elsewhere.
    pub fn offer(&mut self, score: Score) {
        self.offered = self.offered.max(Some(score));
    }

    pub fn tighten(&mut self, bound: Bound) {
        self.bound.tighten(bound.score, bound.origin);
    }

    /// An order for each lane.
    pub fn orders(&mut self, work: u64) -> Vec<Order> {
        let best = self.score();
        let order = |lane| Order { lane, work, best, ..Order::default() };
        let mut orders: Vec<_> = (0..self.duties.len() as u32).map(order).collect();
        self.rounds += 1;
        self.order_trees(&mut orders);
        self.order_neighbourhoods(&mut orders);
        let lanes = self.duties.len() as u32;
        for (duty, order) in self.duties.iter_mut().zip(&mut orders) {
            if let Duty::OneKnapsack { stint, knows } = duty {
                if stint.prepare(order) {
                    (order.task, *knows) =
                        (Some(Task::OneKnapsack { lanes, seed: self.rng.bits() }), None);
                }
                order.offer =
                    (knows.replace(self.rank) != Some(self.rank)).then(|| self.best.clone());
            }
        }
        orders
    }

    /// A lane whose nodes are all closed, or all much worse than another's, gets a subtree.
    fn order_trees(&mut self, orders: &mut [Order]) {
        let best = self.score();
        self.waiting.retain(|node| Some(node.bound) > best);
        self.waiting.sort_by_key(|node| node.bound);
        let highest = self.open_bounds().max();
        let is_behind = |open: Option<Score>| match (open, highest, best) {
            (Some(open), Some(highest), Some(best)) => 2 * (open - best) < highest - best,
            _ => open.is_none(),
        };
        let problem = &self.workshop.problem;
        // Ejections reach little of a large packing, so dives pack whole parts of it anew.
        let guides = !problem.packs_all()
            && best.is_some()
            && best == self.rank.complete()
            && !Neighbourhood::takes_whole(problem, &self.best);
        let mut wanted = 0;
        for (duty, order) in self.duties.iter_mut().zip(orders.iter_mut()) {
            let Duty::Tree { stint, open, knows } = duty else { continue };
            if stint.prepare(order) {
                *knows = None;
                order.task = Some(Task::Tree {
                    plan: self.best.clone(),
                    bound: self.bound.score,
                    seed: self.rng.bits(),
                });
            }
            let has_turn = (self.rounds + u64::from(order.lane)).is_multiple_of(ROUNDS_PER_GUIDE);
            if guides && has_turn && knows.replace(self.rank) != Some(self.rank) {
                order.offer = Some(self.best.clone());
            }
            if is_behind(*open) || !self.waiting.is_empty() {
                order.adopt = self
                    .waiting
                    .pop()
                    .map(|node| Node { bound: node.bound.min(self.bound.score), ..node });
                wanted += u32::from(order.adopt.is_none());
            }
        }
        let is_ahead = |duty: &Duty| matches!(duty, Duty::Tree { open, .. } if !is_behind(*open));
        let givers = self.duties.iter().filter(|duty| is_ahead(duty)).count() as u32;
        for (_, order) in self.duties.iter().zip(orders).filter(|(duty, _)| is_ahead(duty)) {
            order.share = wanted.div_ceil(givers);
        }
    }

    fn order_neighbourhoods(&mut self, orders: &mut [Order]) {
        let Workshop { problem, first_fit, .. } = &self.workshop;
        let is_free = |duty: &Duty| {
            matches!(duty, Duty::Unassigned)
                || matches!(duty, Duty::Whole(rank) if *rank < self.rank)
        };
        let mut free: Vec<_> =
            self.duties.iter_mut().zip(orders).filter(|(duty, _)| is_free(duty)).collect();
        if free.is_empty() {
            return;
        }
        let is_whole = Neighbourhood::takes_whole(problem, &self.best);
        let count = if is_whole { 1 } else { free.len() };
        let parts = Neighbourhood::select(problem, first_fit, &self.best, count, &mut self.rng);
        for ((duty, order), neighbourhood) in free.iter_mut().zip(parts.iter().cycle().cloned()) {
            let work = if is_whole { self.search_work.max(order.work) } else { order.work };
            **duty =
                if is_whole { Duty::Whole(self.rank) } else { Duty::Part(neighbourhood.clone()) };
            order.task = Some(Task::Neighbourhood { neighbourhood, seed: self.rng.bits(), work });
        }
    }

    /// Refuses what no lane could report. A report that passes can be merged.
    pub fn check(&self, report: &Report) -> Result<(), Unsound> {
        let problem = &self.workshop.problem;
        let is_sound = report.plan.iter().all(|plan| plan.is_sound(problem))
            && report
                .shared
                .iter()
                .flat_map(|node| &node.decisions)
                .all(|decision| decision.is_sound(problem))
            && report.checkpoint.iter().all(|checkpoint| checkpoint.is_sound(problem))
            && report.suggestion.iter().all(|Suggestion { plan, missing }| {
                plan.is_sound(problem)
                    && missing.iter().all(|entry| entry.0.position() < problem.item_types())
            });
        is_sound
            .then_some(())
            .ok_or(Unsound("a report that is malformed, or a packing that does not fit"))
    }

    /// Takes the [checked](Self::check) reports of all lanes, in order.
    pub fn merge(&mut self, reports: Vec<Report>) {
        let (mut found, mut repacked) = (Vec::new(), Vec::new());
        for (duty, mut report) in self.duties.iter_mut().zip(reports) {
            if let Duty::Tree { stint, .. } | Duty::OneKnapsack { stint, .. } = duty {
                stint.take_checkpoint(&mut report);
            }
            match duty {
                Duty::Tree { open, .. } => {
                    *open = report.bound;
                    self.waiting.extend(report.shared);
                    self.suggestion = report.suggestion.or(self.suggestion.take());
                }
                Duty::OneKnapsack { .. } => report
                    .bound
                    .into_iter()
                    .for_each(|bound| self.bound.tighten(bound, Origin::ExactSearch)),
                Duty::Whole(_) if report.finished => {
                    *duty = Duty::Unassigned;
                    self.search_work = (self.search_work + self.search_work / 2).min(MAX_SEARCH);
                }
                Duty::Whole(rank) => {
                    report.plan.iter().for_each(|plan| *rank = plan.rank(&self.workshop.problem))
                }
                Duty::Part(_) | Duty::Unassigned => {
                    if let (Duty::Part(part), Some(plan)) =
                        (std::mem::replace(duty, Duty::Unassigned), report.plan)
                    {
                        repacked.push((part, plan));
                    }
                    continue;
                }
            }
            found.extend(report.plan);
        }
        if !repacked.is_empty() {
            let mut plan = self.best.clone();
            repacked.iter().for_each(|(part, _)| part.remove_from(&mut plan));
            plan.0.extend(repacked.into_iter().flat_map(|(_, plan)| plan.0));
            found.extend(
                Some(Plan::new(plan.0)).filter(|plan| plan.is_sound(&self.workshop.problem)),
            );
        }
        found.into_iter().for_each(|plan| self.keep_better(plan));
        if self.duties.iter().any(|duty| matches!(duty, Duty::Tree { .. })) {
            // In a closed node nothing beats the best packing, and without one nothing is feasible.
            let closed = self.score().unwrap_or(self.workshop.problem.worst_score() - 1);
            self.bound.tighten(self.open_bounds().fold(closed, Score::max), Origin::BranchAndPrice);
        }
    }

    fn open_bounds(&self) -> impl Iterator<Item = Score> {
        let held = self
            .duties
            .iter()
            .filter_map(|duty| if let Duty::Tree { open, .. } = duty { *open } else { None });
        held.chain(self.waiting.iter().map(|node| node.bound))
    }

    fn keep_better(&mut self, plan: Plan) {
        let problem = &self.workshop.problem;
        if plan.rank(problem) > self.rank {
            self.best = self.workshop.first_fit.complete(problem, plan);
            self.rank = self.best.rank(problem);
        }
    }
}
