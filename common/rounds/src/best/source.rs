//! The source's role in `best`'s fast path: the paper's problem, with every copy spelled out.

use std::collections::HashMap;
use std::sync::Arc;

use super::improve::Improver;
use super::split;
use crate::greedy;
use crate::message::Message;
use crate::role::{Answer, Gather, Outbox, Refusal, SourceRole, Standing};
use crate::seat::SeatId;
use dmkp_model::{ItemIndex, Profit, Weight, parallel};
use dmkp_solver::bounds::surrogate_relaxation::SurrogateRelaxation;
use dmkp_solver::bounds::{Bound, Origin};
use dmkp_solver::presolve::dominance;
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;
use dmkp_solver::scalar::ratio;

/// Weights times processors up to which the processors are asked for their reach.
const MAX_REACH_SIZE: usize = 1 << 22;

/// With more items to pack, dominance would make a round long and leave too many for any proof.
const MAX_SELECTED_FOR_DOMINANCE: usize = 1 << 16;

/// From this many items for each knapsack, the split may well end in a proof, and sorting waits
/// until it has failed.
const PLENTY_OF_ITEMS: usize = 32;

pub(crate) struct Source {
    best: Incumbent,
    surrogate: SurrogateRelaxation,
    bound: Bound,
    /// The packing that the job was given, until the split is over.
    start: Option<Incumbent>,
    rival: Rival,
    width: u32,
    seed: u64,
    phase: Phase,
}

/// The packing of `tree-greedy`, which the split has to beat. Its two steps are taken when they
/// are needed, or earlier beside other work.
#[derive(Default)]
struct Rival {
    order: Option<Vec<ItemIndex>>,
    packing: Option<Incumbent>,
}

impl Rival {
    fn sort(&mut self, instance: &ScalarInstance) -> &[ItemIndex] {
        self.order.get_or_insert_with(|| ratio::greedy_order(instance))
    }

    fn take_packing(&mut self, instance: &ScalarInstance) -> Incumbent {
        self.packing.take().unwrap_or_else(|| greedy::packing(instance, self.sort(instance)))
    }
}

enum Phase {
    Start,
    Split(Gather<()>),
    /// There is a packing at least as good as `tree-greedy`'s. The items are in its order.
    Packed(Vec<ItemIndex>),
    Reach(Box<Improver>, Gather<Weight>),
    Improve(Box<Improver>),
}

impl Source {
    pub fn new(instance: &ScalarInstance, start: Option<Incumbent>, width: u32, seed: u64) -> Self {
        let (surrogate, best) = parallel::both(
            instance.items().len(),
            || SurrogateRelaxation::new(instance, instance.total_capacity()),
            || Incumbent::empty(instance),
        );
        let bound = Bound::new(surrogate.bound.0, Origin::SurrogateRelaxation);
        Self {
            best,
            surrogate,
            bound,
            start,
            rival: Rival::default(),
            width,
            seed,
            phase: Phase::Start,
        }
    }

    fn bound(&self) -> Profit {
        Profit(self.bound.check(self.best.profit().0).score as u64)
    }

    fn end_split(&mut self) {
        self.best.top_up();
        if let Some(start) = self.start.take() {
            // Of two equally good packings, the start moves nothing.
            let split = std::mem::replace(&mut self.best, start);
            self.best.top_up();
            self.best.keep_better(split);
        }
        let mut rival = std::mem::take(&mut self.rival);
        if self.best.profit() < self.surrogate.bound {
            self.best.keep_better(rival.take_packing(self.best.instance()));
        }
        self.phase = Phase::Packed(rival.order.unwrap_or_default());
    }

    /// Whether the split is likely to end without a proof.
    fn expects_rival(&self) -> bool {
        let instance = self.best.instance();
        instance.items().len() < PLENTY_OF_ITEMS * instance.knapsacks()
    }

    /// For each item, whether the search should consider it.
    fn needed(&self) -> Vec<bool> {
        let instance = self.best.instance();
        let selected = self.surrogate.selection.iter().filter(|&&is_selected| is_selected).count();
        if selected > MAX_SELECTED_FOR_DOMINANCE {
            dominance::useful(instance)
        } else {
            dominance::needed(instance)
        }
    }

    /// Capacity tightening: asks the processors how much of theirs the needed items can use at all.
    fn ask_reach(&self, needed: &[bool], out: &mut Outbox) -> Gather<Weight> {
        let instance = self.best.instance();
        // Large knapsacks that the best packing fills, or could, have nothing to gain.
        let asked: Vec<_> = SeatId::all(instance.knapsacks())
            .filter(|&id| self.best.room(id.knapsack()).0 > 0)
            .collect();
        let mut copies = HashMap::new();
        let useful: Vec<_> = (instance.indexed_items())
            .filter(|(index, item)| needed[index.position()] && item.weight.0 > 0)
            .map(|(_, item)| item.weight)
            .take(MAX_REACH_SIZE + 1)
            .collect();
        let mut answers = Gather::default();
        if useful.len() * asked.len() <= MAX_REACH_SIZE {
            for &id in &asked {
                let capacity = instance.capacity(id.knapsack());
                let fitting = || {
                    useful
                        .iter()
                        .copied()
                        .filter(|&weight| weight <= capacity)
                        .collect::<Arc<[_]>>()
                };
                out.send(
                    id,
                    Message::Reach(Arc::clone(copies.entry(capacity).or_insert_with(fitting))),
                );
            }
            answers.expect(asked);
        }
        answers
    }

    fn tighten_capacities(&mut self, reaches: impl Iterator<Item = (SeatId, Weight)>) {
        let instance = self.best.instance();
        let unusable = reaches.map(|(id, reach)| instance.capacity(id.knapsack()) - reach).sum();
        if unusable > Weight(0) {
            self.surrogate = SurrogateRelaxation::new(instance, self.surrogate.capacity - unusable);
            self.bound.tighten(self.surrogate.bound.0, Origin::SurrogateRelaxation);
        }
    }
}

impl SourceRole for Source {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        let instance = &self.best.instance().clone();
        self.phase = match std::mem::replace(&mut self.phase, Phase::Start) {
            Phase::Start => {
                let sorts = self.expects_rival();
                parallel::both(
                    instance.items().len(),
                    || split::deal(&mut self.best, &self.surrogate.selection, out),
                    || sorts.then(|| self.rival.sort(instance)),
                );
                let mut answers = Gather::default();
                answers.expect(SeatId::all(instance.knapsacks()));
                Phase::Split(answers)
            }
            Phase::Split(answers) => Phase::Split(answers),
            Phase::Packed(order) => {
                let needed = self.needed();
                let answers = self.ask_reach(&needed, out);
                Phase::Reach(
                    Box::new(Improver::new(&self.best, order, &needed, self.width, self.seed)),
                    answers,
                )
            }
            Phase::Reach(mut improver, _) | Phase::Improve(mut improver) => {
                improver.open_round(&self.best, &self.surrogate, out);
                Phase::Improve(improver)
            }
        };
        true
    }

    fn work_meanwhile(&mut self) {
        let expects_rival = self.expects_rival();
        match &mut self.phase {
            Phase::Split(_) if expects_rival => {
                self.rival.packing = Some(self.rival.take_packing(self.best.instance()))
            }
            Phase::Improve(improver) => {
                improver.work_meanwhile(&mut self.best, &mut self.surrogate, &mut self.bound)
            }
            _ => {}
        }
    }

    fn receive(&mut self, from: SeatId, message: Message, _: &mut Outbox) -> Result<(), Refusal> {
        match (&mut self.phase, message) {
            (Phase::Split(answers), Message::Filled(items)) => {
                answers.put(from, ())?;
                items.into_iter().try_for_each(|item| self.best.try_pack(item, from.knapsack()))?;
                if answers.is_complete() {
                    self.end_split();
                }
            }
            (Phase::Reach(_, answers), Message::Room(Some(reach))) => {
                if self.best.instance().capacities().get(from.position()) < Some(&reach) {
                    return Err(Refusal("a reach beyond its capacity"));
                }
                answers.put(from, reach)?;
                if answers.is_complete() {
                    let reaches: Vec<_> = answers.take().collect();
                    self.tighten_capacities(reaches.into_iter());
                }
            }
            (Phase::Improve(improver), message) => {
                improver.receive(from, message, &mut self.best, &self.surrogate, &mut self.bound)?
            }
            _ => return Err(Refusal::UNEXPECTED),
        }
        Ok(())
    }

    fn round_is_over(&self) -> bool {
        match &self.phase {
            Phase::Start | Phase::Packed(_) => true,
            Phase::Split(answers) => answers.is_complete(),
            Phase::Reach(_, answers) => answers.is_complete(),
            Phase::Improve(improver) => improver.round_is_over(),
        }
    }

    fn standing(&self) -> Standing {
        Standing::of(self.best.profit(), self.bound())
    }

    fn can_stop(&self) -> bool {
        !matches!(self.phase, Phase::Start | Phase::Split(_))
    }

    fn snapshot(&self) -> Option<Answer> {
        if self.can_stop() {
            return Some(Answer::Copies { incumbent: self.best.clone(), bound: self.bound() });
        }
        // A split may never end. These are the packings that its result is sure to match.
        let instance = self.best.instance();
        let mut incumbent = self.start.clone().unwrap_or_else(|| Incumbent::empty(instance));
        incumbent.keep_better(Rival::default().take_packing(instance));
        Some(Answer::Copies { incumbent, bound: self.bound() })
    }

    fn conclude(&mut self) -> Answer {
        Answer::Copies { bound: self.bound(), incumbent: self.best.take() }
    }
}
