//! One lane: it carries out orders.

use std::sync::Arc;

use super::one_knapsack;
use super::order::{Order, Report, Task, Unsound};
use super::slices::LONGEST;
use crate::aggregated::Aggregated;
use crate::bounds::continuous::{self, Relaxation};
use crate::branching::{BranchAndPrice, Node};
use crate::column_generation::pricing::{self, Priced};
use crate::first_fit::FirstFit;
use crate::kernel::multidimensional::MultidimensionalSearch;
use crate::neighbourhood_search::ejection::EjectionSearch;

/// A problem, with what every search works out from it first.
pub struct Workshop {
    pub problem: Aggregated,
    pub relaxation: Relaxation,
    pub first_fit: Arc<FirstFit>,
}

impl Workshop {
    pub fn new(problem: &Aggregated) -> Self {
        let relaxation = continuous::relax(problem);
        Self {
            problem: problem.clone(),
            first_fit: Arc::new(FirstFit::new(problem, &relaxation.prices)),
            relaxation,
        }
    }

    /// Whether it is one knapsack with several resources and no rules.
    pub fn is_one_knapsack(&self) -> bool {
        let problem = &self.problem;
        problem.supplies() == [1]
            && !problem.packs_all()
            && problem.dimensions() > 1
            && !problem.instance().items().has_rules()
    }
}

#[derive(Default)]
pub enum Lane {
    #[default]
    Idle,
    /// With the answers so far to the tree's request.
    Tree(Box<BranchAndPrice>, Vec<Priced>),
    Neighbourhood(Box<EjectionSearch>),
    OneKnapsack(Box<MultidimensionalSearch>),
}

impl Lane {
    pub fn carry_out(&mut self, workshop: &Workshop, order: &Order) -> Result<Report, Unsound> {
        let problem = &workshop.problem;
        let is_sound =
            |node: &Node| node.decisions.iter().all(|decision| decision.is_sound(problem));
        if order.work > LONGEST
            || !order.adopt.iter().all(is_sound)
            || !order.resume.iter().all(|checkpoint| checkpoint.is_sound(problem))
            || !order.offer.iter().all(|plan| plan.is_sound(problem))
        {
            return Err(Unsound("an order that is malformed or over the limits"));
        }
        if let Some(task) = &order.task {
            *self = Self::begin(workshop, order, task)
                .ok_or(Unsound("a task that does not suit the problem"))?;
        }
        let mut report = Report { lane: order.lane, ..Report::default() };
        match self {
            Self::Idle => return Err(Unsound("an order for a lane that has no task")),
            Self::Tree(tree, answers) => {
                order.best.into_iter().for_each(|score| tree.offer(score));
                order.offer.iter().for_each(|plan| tree.guide_by(plan));
                order.adopt.iter().for_each(|node| tree.adopt(node.clone()));
                if order.pause {
                    tree.ask_to_pause();
                }
                grow(problem, tree, answers, order.work);
                report.shared = (0..order.share).map_while(|_| tree.share()).collect();
                (report.plan, report.bound, report.suggestion) =
                    (tree.take_found(), tree.open_bound(), tree.suggestion.take());
                report.checkpoint = tree.take_checkpoint();
            }
            Self::Neighbourhood(search) => {
                (report.plan, report.finished) = (search.run(order.work), search.is_over())
            }
            Self::OneKnapsack(search) => {
                one_knapsack::carry_out(problem, search, order, &mut report)
            }
        }
        Ok(report)
    }

    fn begin(workshop: &Workshop, order: &Order, task: &Task) -> Option<Self> {
        let (problem, first_fit) = (&workshop.problem, Arc::clone(&workshop.first_fit));
        match task {
            Task::Tree { plan, bound, seed } => {
                (BranchAndPrice::takes(problem) && plan.is_sound(problem)).then(|| {
                    let mut tree = BranchAndPrice::new(
                        problem,
                        first_fit,
                        plan,
                        *bound,
                        &workshop.relaxation.prices,
                        *seed,
                    );
                    if order.lane > 0 {
                        tree.vary_first_dive();
                    }
                    order.resume.iter().for_each(|checkpoint| tree.resume(checkpoint));
                    Self::Tree(Box::new(tree), Vec::new())
                })
            }
            Task::Neighbourhood { neighbourhood, seed, work } => (neighbourhood.is_sound(problem))
                .then(|| {
                    Self::Neighbourhood(Box::new(EjectionSearch::new(
                        problem,
                        first_fit,
                        neighbourhood,
                        *seed,
                        *work,
                    )))
                }),
            &Task::OneKnapsack { lanes, seed } => (workshop.is_one_knapsack()
                && order.lane < lanes)
                .then(|| one_knapsack::begin(problem, order, lanes, seed))?
                .map(|search| Self::OneKnapsack(Box::new(search))),
        }
    }
}

/// Runs a tree for about `work`, and solves its pricing problems on the spot.
fn grow(problem: &Aggregated, tree: &mut BranchAndPrice, answers: &mut Vec<Priced>, work: u64) {
    let spent = |answers: &[Priced]| answers.iter().map(|answer| answer.work).sum::<u64>();
    let until = tree.work() + spent(answers) + work;
    while let (done, Some(request)) = (tree.work(), tree.run(until)) {
        while answers.len() < request.kinds.len() {
            pricing::price_next(problem, request, answers);
            if done + spent(answers) >= until && answers.len() < request.kinds.len() {
                return;
            }
        }
        tree.absorb(std::mem::take(answers));
    }
}
