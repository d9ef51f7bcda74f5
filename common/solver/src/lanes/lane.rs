//! One lane: it carries out orders.

use std::sync::Arc;

use super::order::{Order, Report, Task, Unsound};
use super::slices::LONGEST;
use crate::aggregated::{Aggregated, Pattern, Plan};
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
            || !order.offer.iter().all(|plan| plan.is_sound(problem))
        {
            return Err(Unsound("an order that is malformed or over the limits"));
        }
        if let Some(task) = &order.task {
            *self = Self::begin(workshop, order.lane, task)
                .ok_or(Unsound("a task that does not suit the problem"))?;
        }
        let mut report = Report { lane: order.lane, ..Report::default() };
        match self {
            Self::Idle => return Err(Unsound("an order for a lane that has no task")),
            Self::Tree(tree, answers) => {
                order.best.into_iter().for_each(|score| tree.offer(score));
                order.adopt.iter().for_each(|node| tree.adopt(node.clone()));
                grow(problem, tree, answers, order.work);
                report.shared = (0..order.share).map_while(|_| tree.share()).collect();
                (report.plan, report.bound, report.suggestion) =
                    (tree.take_found(), tree.open_bound(), tree.suggestion.take());
            }
            Self::Neighbourhood(search) => {
                (report.plan, report.finished) = (search.run(order.work), search.is_over())
            }
            Self::OneKnapsack(search) => {
                if let Some(plan) = &order.offer {
                    let packed = problem.counts().into_iter().zip(plan.unplaced(problem));
                    search.offer(&packed.map(|(all, unplaced)| all - unplaced).collect::<Vec<_>>());
                }
                search.run(order.work);
                let is_better = order.best < Some(search.profit().into());
                report.plan = is_better.then(|| {
                    Plan::new(vec![(
                        Pattern::new(0, problem.items().zip(search.copies()).collect()),
                        1,
                    )])
                });
                report.bound = Some(search.bound().into());
            }
        }
        Ok(report)
    }

    fn begin(workshop: &Workshop, lane: u32, task: &Task) -> Option<Self> {
        let (problem, first_fit) = (&workshop.problem, Arc::clone(&workshop.first_fit));
        match task {
            Task::Tree { plan, bound, seed } => {
                (BranchAndPrice::takes(problem) && plan.is_sound(problem)).then(|| {
                    let tree = BranchAndPrice::new(
                        problem,
                        first_fit,
                        plan,
                        *bound,
                        &workshop.relaxation.prices,
                        *seed,
                    );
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
            &Task::OneKnapsack { lanes, seed } => (workshop.is_one_knapsack() && lane < lanes)
                .then(|| {
                    let weights: Vec<_> =
                        problem.items().flat_map(|item| problem.weights(item)).copied().collect();
                    let profits: Vec<_> =
                        problem.items().map(|item| problem.profit(item)).collect();
                    let capacity = problem.rooms()[0].left();
                    let search = MultidimensionalSearch::new(
                        &weights,
                        &profits,
                        &problem.counts(),
                        capacity,
                        lane,
                        lanes,
                        seed,
                    );
                    Self::OneKnapsack(Box::new(search))
                }),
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
