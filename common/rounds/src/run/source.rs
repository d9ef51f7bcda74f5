//! The source's side of one attempt at a job.

use crate::algorithm::{Algorithm, Settings};
use crate::message::Envelope;
use crate::role::{
    Answer, Counts, Halt, History, Outbox, Outcome, Progress, ProtocolError, Refusal, SourceRole,
    Standing, StoppedBy,
};
use crate::seat::Node;
use crate::swaps;
use dmkp_model::{Instance, LimitError, PackingFault, Profit, Solution};
use dmkp_solver::consolidation::consolidated;
use dmkp_solver::scalar::{Incumbent, ScalarInstance};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A round is open. It may need no messages, and then is over at once.
    Opened,
    /// There are no more rounds: call [`SourceRun::finish`].
    Done,
}

/// A driver calls [`advance`](Self::advance), sends what that gives, calls
/// [`work_meanwhile`](Self::work_meanwhile), and passes on what arrives until the
/// [round is over](Self::round_is_over); and again, until [`Step::Done`].
///
/// `new` and `finish` take time that grows with the instance. So may the other steps, unless
/// [`Settings::steps_are_short`].
pub struct SourceRun {
    instance: Instance,
    settings: Settings,
    role: Box<dyn SourceRole>,
    round: u64,
    owes_work: bool,
    is_swapping: bool,
    counts: Counts,
    history: History,
    stopped_by: StoppedBy,
}

impl SourceRun {
    /// On the paper's problem there is one seat for each knapsack. Any other takes any number of
    /// `seats` from 1, with the same result.
    pub fn new(instance: &Instance, settings: &Settings, seats: usize) -> Result<Self, LimitError> {
        settings.admit(instance)?;
        debug_assert!(!instance.is_textbook() || seats == instance.knapsacks().len());
        Ok(Self {
            instance: instance.clone(),
            settings: *settings,
            role: settings.source_role(instance, seats)?,
            round: 0,
            owes_work: false,
            is_swapping: false,
            counts: Counts::default(),
            history: History::default(),
            stopped_by: StoppedBy::Finished,
        })
    }

    /// Opens the next round. Only an [anytime](crate::Algorithm::is_anytime) algorithm heeds
    /// `halt`, and only once it has a first packing; to interrupt another, drop the run.
    pub fn advance(&mut self, halt: Option<Halt>, sent: &mut Vec<Envelope>) -> Step {
        self.work_meanwhile();
        self.history.record(self.progress());
        if let Some(reason) = self.reason_to_stop(halt) {
            self.stopped_by = reason;
        } else if self.open_round(sent) {
            return Step::Opened;
        }
        if self.settings.swaps && !self.is_swapping && self.stopped_by != StoppedBy::Interrupt {
            let Some((incumbent, bound)) = self.spelled_out() else { return Step::Done };
            self.role = Box::new(swaps::Source::new(incumbent, bound));
            self.is_swapping = true;
            return self.advance(halt, sent);
        }
        Step::Done
    }

    /// The role's answer as swaps need it; `None` if there is no memory for that.
    fn spelled_out(&mut self) -> Option<(Incumbent, Profit)> {
        match self.role.conclude() {
            Answer::Copies { incumbent, bound } => Some((incumbent, bound)),
            Answer::Counts { packing, bound, .. } => {
                let scalar = ScalarInstance::of(&self.instance).ok()?;
                Some((Incumbent::of(&scalar, &self.instance, &packing), Profit(bound.0)))
            }
        }
    }

    fn open_round(&mut self, sent: &mut Vec<Envelope>) -> bool {
        let (round, counts) = (self.round + 1, &mut self.counts);
        self.owes_work =
            self.role.open_round(&mut Outbox { round, from: Node::Source, counts, sent });
        self.round += u64::from(self.owes_work);
        self.owes_work
    }

    fn reason_to_stop(&self, halt: Option<Halt>) -> Option<StoppedBy> {
        if self.is_swapping {
            // Swaps promise that none is left, so only an interrupt cuts them short.
            return (halt == Some(Halt::Interrupt)).then_some(StoppedBy::Interrupt);
        }
        if !self.role.can_stop() {
            return None;
        }
        let progress = self.progress();
        if progress.value == Some(progress.bound) {
            Some(StoppedBy::Proof)
        } else if progress.gap() <= self.settings.gap {
            Some(StoppedBy::Gap)
        } else if self.settings.max_rounds.is_some_and(|limit| self.round >= limit) {
            Some(StoppedBy::Rounds)
        } else {
            halt.map(|halt| match halt {
                Halt::Time => StoppedBy::Time,
                Halt::Interrupt => StoppedBy::Interrupt,
            })
        }
    }

    /// Does the source's own work for the round. Calling it is optional and changes no result: it
    /// lets that work overlap with the processors'.
    pub fn work_meanwhile(&mut self) {
        if std::mem::take(&mut self.owes_work) {
            self.role.work_meanwhile();
        }
    }

    pub fn receive(
        &mut self,
        envelope: Envelope,
        sent: &mut Vec<Envelope>,
    ) -> Result<(), ProtocolError> {
        self.work_meanwhile();
        let (sender, round, counts) = (envelope.from, self.round, &mut self.counts);
        match sender {
            Node::Processor(from) if envelope.round == round && !self.role.round_is_over() => {
                let out = &mut Outbox { round, from: Node::Source, counts, sent };
                self.role.receive(from, envelope.message, out)
            }
            _ => Err(Refusal("a message for a round that is not open")),
        }
        .map_err(|Refusal(cause)| ProtocolError { sender, round, cause })
    }

    pub fn round_is_over(&self) -> bool {
        self.role.round_is_over()
    }

    pub fn progress(&self) -> Progress {
        let Standing { value, bound } = self.role.standing();
        Progress { round: self.round, value, bound }
    }

    /// The best packing so far, checked, also in the middle of a round.
    pub fn snapshot(&self) -> Option<Solution> {
        self.checked(self.role.snapshot()?).ok()
    }

    /// Runs the algorithm's last step at the source, and checks the packing.
    pub fn finish(mut self) -> Result<Outcome, PackingFault> {
        let answer = self.role.conclude();
        let mut solution = self.checked(answer)?;
        if self.settings.algorithm == Algorithm::Best
            && !self.settings.swaps
            && let Some(packing) = consolidated(&self.instance, &solution.packing)
        {
            solution = Solution::checked(&self.instance, packing, solution.bound, solution.cause)?;
        }
        let proved = self.settings.algorithm.is_anytime()
            && (solution.is_optimal() || solution.cause.is_some());
        let value = solution.status.is_complete().then_some(solution.value);
        let last = Progress { round: self.round, value, bound: solution.bound };
        Ok(Outcome {
            solution,
            stopped_by: if proved { StoppedBy::Proof } else { self.stopped_by },
            rounds: self.round,
            counts: self.counts,
            history: self.history.end_with(last),
        })
    }

    fn checked(&self, answer: Answer) -> Result<Solution, PackingFault> {
        match answer {
            Answer::Copies { incumbent, bound } => {
                let packing = ScalarInstance::packing(&self.instance, incumbent.into_owners());
                Solution::checked(&self.instance, packing, bound.into(), None)
            }
            Answer::Counts { packing, bound, cause } => {
                Solution::checked(&self.instance, packing, bound, cause)
            }
        }
    }
}
