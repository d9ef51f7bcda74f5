//! The source's role in `pricing`.

use std::sync::Arc;

use dmkp_model::{Instance, Item, LimitError};
use dmkp_solver::aggregated::{Contents, Pattern, Plan, Score};
use dmkp_solver::bounds::{Bound, Origin};
use dmkp_solver::branching::{BranchAndPrice, Node};
use dmkp_solver::column_generation::pricing::{Priced, Request};
use dmkp_solver::column_generation::{PricingRound, Subgradient};
use dmkp_solver::lanes::Workshop;
use dmkp_solver::presolve::Presolved;

use crate::message::{Message, Patterns, PriceList};
use crate::role::{Answer, Gather, Outbox, Refusal, SourceRole, Standing};
use crate::seat::SeatId;

/// The source's work between two looks at the clock.
const ROUND_WORK: u64 = 1 << 24;
/// Item types times processors in one round, and processors. More take several rounds.
const ROUND_SIZE: usize = 1 << 18;
const MAX_ASKED: usize = 256;

pub(crate) struct Source {
    presolved: Presolved,
    workshop: Workshop,
    /// For each item type, in the units that processors know.
    weights: Vec<u64>,
    method: Method,
    best: Plan,
    score: Score,
    bound: Bound,
    /// The request under way, as processors get it, and the answers to it so far.
    request: Option<(Request, Arc<PriceList>)>,
    answers: Vec<Priced>,
    asked: Vec<SeatId>,
    arriving: Gather<Patterns>,
}

enum Method {
    Tree(Box<BranchAndPrice>),
    Subgradient(Box<Subgradient>, Box<PricingRound>),
}

impl Source {
    pub fn new(instance: &Instance, seed: u64) -> Result<Self, LimitError> {
        let presolved = Presolved::new(instance)?;
        let workshop = Workshop::new(&presolved.problem);
        let Workshop { problem, relaxation, first_fit } = &workshop;
        let best = first_fit.complete(problem, Plan::default());
        let method = if BranchAndPrice::takes(problem) {
            let mut tree = BranchAndPrice::new(
                problem,
                Arc::clone(first_fit),
                &best,
                relaxation.bound,
                &relaxation.prices,
                seed,
            );
            tree.adopt(Node::root(relaxation.bound));
            Method::Tree(Box::new(tree))
        } else {
            let subgradient = Subgradient::new(problem, relaxation.bound, &relaxation.prices);
            let round = Box::new(subgradient.round());
            Method::Subgradient(Box::new(subgradient), round)
        };
        Ok(Self {
            weights: problem
                .items()
                .map(|item| instance.items().weights(presolved.rows(&[item])[0])[0])
                .collect(),
            score: best.score(problem),
            bound: Bound::new(relaxation.bound, Origin::ContinuousRelaxation),
            presolved,
            workshop,
            method,
            best,
            request: None,
            answers: Vec::new(),
            asked: Vec::new(),
            arriving: Gather::default(),
        })
    }

    /// Takes in the answers to the last request, and works towards the next.
    fn work(&mut self) {
        let answers = std::mem::take(&mut self.answers);
        let (request, found) = match &mut self.method {
            Method::Tree(tree) => {
                tree.absorb(answers);
                (tree.run(tree.work() + ROUND_WORK).cloned(), tree.take_found())
            }
            Method::Subgradient(subgradient, round) => {
                let packed =
                    self.request.is_some().then(|| subgradient.absorb(round, &answers, self.score));
                **round = subgradient.round();
                (
                    Some(round.request.clone()),
                    packed
                        .map(|plan| self.workshop.first_fit.complete(&self.workshop.problem, plan)),
                )
            }
        };
        if let Some(plan) = found.filter(|plan| plan.score(&self.workshop.problem) > self.score) {
            (self.score, self.best) = (plan.score(&self.workshop.problem), plan);
        }
        match &self.method {
            Method::Tree(tree) => {
                self.bound.tighten(tree.open_bound().unwrap_or(self.score), Origin::BranchAndPrice)
            }
            Method::Subgradient(subgradient, _) => {
                self.bound.tighten(subgradient.bound, Origin::LagrangianRelaxation)
            }
        }
        self.request = request.map(|request| {
            let list = PriceList {
                items: self
                    .weights
                    .iter()
                    .zip(&request.values)
                    .map(|(&weight, &value)| Item::new(weight, value))
                    .collect(),
                counts: request.copies.iter().map(|&copies| copies as u32).collect(),
                excluded: request.excluded.iter().map(|pattern| pattern.contents.clone()).collect(),
            };
            (request, Arc::new(list))
        });
    }

    /// Whether a processor's patterns are on offer, fit its knapsack type and keep to its bound.
    fn is_sound(&self, request: &Request, kind: u32, answer: &Patterns) -> bool {
        let is_sound = |contents: &Contents| {
            let plan = Plan(vec![(Pattern { kind, contents: contents.clone() }, 1)]);
            plan.is_sound(&self.workshop.problem)
                && plan.0[0].0.times_within(&request.copies) > 0
                && request.value_of(contents) <= answer.bound.0
        };
        answer.patterns.iter().all(is_sound)
    }

    fn answer(&self) -> Answer {
        Answer::Counts {
            packing: self.presolved.packing(&self.best),
            bound: self.standing().bound,
            cause: None,
        }
    }
}

impl SourceRole for Source {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        if self
            .request
            .as_ref()
            .is_none_or(|(request, _)| request.kinds.len() == self.answers.len())
        {
            self.work();
        }
        if let Some((request, list)) = &self.request {
            let count = (ROUND_SIZE / list.items.len().max(1)).clamp(2, MAX_ASKED);
            let kinds = request.kinds[self.answers.len()..].iter().take(count);
            self.asked = kinds.map(|&kind| SeatId::at(self.presolved.first_row_of(kind))).collect();
            self.arriving.expect(self.asked.iter().copied());
            self.asked.iter().for_each(|&seat| out.send(seat, Message::Prices(Arc::clone(list))));
        }
        true
    }

    fn receive(&mut self, from: SeatId, message: Message, _: &mut Outbox) -> Result<(), Refusal> {
        let (Message::Patterns(answer), Some((request, _)), Some(turn)) =
            (message, &self.request, self.asked.iter().position(|&asked| asked == from))
        else {
            return Err(Refusal::UNEXPECTED);
        };
        if !self.is_sound(request, request.kinds[self.answers.len() + turn], &answer) {
            return Err(Refusal(
                "a pattern that is not on offer, does not fit, or refutes its bound",
            ));
        }
        self.arriving.put(from, *answer)?;
        if self.arriving.is_complete() {
            let mut arrived: Vec<_> = self.arriving.take().collect();
            arrived
                .sort_by_cached_key(|(seat, _)| self.asked.iter().position(|asked| asked == seat));
            self.answers.extend(arrived.into_iter().map(
                |(_, Patterns { bound, patterns, work })| Priced {
                    bound: bound.0,
                    patterns,
                    work: work.min(u32::MAX.into()),
                },
            ));
        }
        Ok(())
    }

    fn round_is_over(&self) -> bool {
        self.arriving.is_complete()
    }

    fn standing(&self) -> Standing {
        let bound = self.bound.check(self.score).score;
        Standing {
            value: Some(self.presolved.value(self.score)),
            bound: self.presolved.value(bound),
        }
    }

    fn can_stop(&self) -> bool {
        true
    }

    fn snapshot(&self) -> Option<Answer> {
        Some(self.answer())
    }

    fn conclude(&mut self) -> Answer {
        self.answer()
    }
}
