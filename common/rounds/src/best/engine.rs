//! The source's role in `best` for any objective, resources and rules, and for large quantities.

use dmkp_model::limits::MAX_KNAPSACKS_IN_USE;
use dmkp_model::{Cause, Instance, LimitError, Packing};
use dmkp_solver::aggregated::Rank;
use dmkp_solver::lanes::{Coordinator, Searches, Slices};
use dmkp_solver::presolve::Presolved;

use super::lanes::Dispatcher;
use crate::greedy;
use crate::message::Message;
use crate::role::{Answer, Outbox, Refusal, SourceRole, Standing};
use crate::seat::SeatId;

pub(crate) struct Engine {
    presolved: Presolved,
    dispatcher: Dispatcher,
    slices: Slices,
    /// The packing that the job was given. It stays as it is unless a better one is found.
    start: Option<(Packing, Rank)>,
}

impl Engine {
    pub fn new(
        instance: &Instance,
        seats: usize,
        width: u32,
        seed: u64,
    ) -> Result<Self, LimitError> {
        let presolved = Presolved::new(instance)?;
        let problem = &presolved.problem;
        let mut starts = vec![presolved.plan(instance.start())];
        let start = (!instance.start().is_empty())
            .then(|| (instance.start().clone(), starts[0].rank(problem)));
        if instance.is_textbook() {
            starts.push(presolved.plan(&greedy::counted::packing(instance)));
        }
        let coordinator = Coordinator::new(problem, starts, Searches::All, width, seed);
        // First fit wastes less than half of any knapsack but the last.
        let needed = coordinator.best().knapsacks();
        if needed > MAX_KNAPSACKS_IN_USE
            && (needed > 2 * MAX_KNAPSACKS_IN_USE
                || problem.fewest_knapsacks() > MAX_KNAPSACKS_IN_USE)
        {
            return Err(LimitError::TooManyKnapsacksInUse);
        }
        Ok(Self {
            dispatcher: Dispatcher::new(problem, coordinator, seats),
            presolved,
            slices: Slices::default(),
            start,
        })
    }

    fn cause(&self) -> Option<Cause> {
        let problem = &self.presolved.problem;
        let exhausted = || {
            let required: Vec<_> = problem.items().filter(|&item| problem.requires(item)).collect();
            Cause::Exhausted { items: self.presolved.rows(&required) }
        };
        self.presolved
            .cause
            .clone()
            .or_else(|| self.dispatcher.coordinator.is_infeasible().then(exhausted))
    }

    fn answer(&self) -> Answer {
        let (best, problem) = (self.dispatcher.coordinator.best(), &self.presolved.problem);
        let is_unbeaten = |(start, rank): &&(Packing, Rank)| {
            *rank == best.rank(problem)
                && self.presolved.plan(start).unplaced(problem) == best.unplaced(problem)
        };
        let unbeaten = self
            .start
            .as_ref()
            .filter(is_unbeaten)
            .filter(|_| self.presolved.keeps_only_what_was_kept());
        let packing =
            unbeaten.map_or_else(|| self.presolved.packing(best), |start| start.0.clone());
        Answer::Counts { packing, bound: self.standing().bound, cause: self.cause() }
    }
}

impl SourceRole for Engine {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        let is_open =
            self.presolved.cause.is_none() && !self.dispatcher.coordinator.is_infeasible();
        if is_open {
            self.dispatcher.open_round(self.slices.take(), out);
        }
        is_open
    }

    fn receive(&mut self, from: SeatId, message: Message, _: &mut Outbox) -> Result<(), Refusal> {
        match message {
            Message::Report(report) => self.dispatcher.receive(from, *report),
            _ => Err(Refusal::UNEXPECTED),
        }
    }

    fn round_is_over(&self) -> bool {
        self.dispatcher.round_is_over()
    }

    fn standing(&self) -> Standing {
        let coordinator = &self.dispatcher.coordinator;
        let score = coordinator.score().filter(|_| self.presolved.cause.is_none());
        Standing {
            value: score.map(|score| self.presolved.value(score)),
            bound: self.presolved.value(coordinator.bound().score),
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
