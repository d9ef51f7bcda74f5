//! `sequential`: the scheme of Chekuri and Khanna that the paper's section 4.3 describes.
//!
//! Each processor in turn gets the items that are still free, and packs a subset worth at least
//! 1 − ε of the best one.
//!
//! n rounds of 2 messages. It keeps at least (1 − ε)/(2 − ε) of the optimum, and 1 − 1/e^(1 − ε)
//! when all capacities are equal.

use crate::message::{Message, Parcel};
use crate::role::{Answer, Outbox, ProcessorRole, Refusal, SourceRole, Standing};
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::{ItemIndex, Profit, Weight};
use dmkp_solver::kernel::core::CoreSearch;
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

pub(crate) struct Source {
    incumbent: Incumbent,
    bound: Profit,
    free: Vec<ItemIndex>,
    turns: usize,
    awaited: Option<SeatId>,
}

impl Source {
    pub fn new(instance: &ScalarInstance) -> Self {
        Self {
            incumbent: Incumbent::empty(instance),
            bound: Profit(CoreSearch::surrogate(instance, instance.total_capacity()).bound()),
            free: instance.indexed_items().map(|(index, _)| index).collect(),
            turns: 0,
            awaited: None,
        }
    }
}

impl SourceRole for Source {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        let instance = self.incumbent.instance();
        if self.turns == instance.knapsacks() {
            return false;
        }
        let processor = SeatId::at(self.turns);
        self.free.retain(|&index| self.incumbent.owner(index).is_none());
        let parcels = self.free.iter().map(|&index| Parcel { index, item: instance[index] });
        let fitting =
            parcels.filter(|parcel| parcel.item.weight <= instance.capacity(processor.knapsack()));
        out.send(processor, Message::Choose(fitting.collect()));
        (self.turns, self.awaited) = (self.turns + 1, Some(processor));
        true
    }

    fn receive(&mut self, from: SeatId, message: Message, _: &mut Outbox) -> Result<(), Refusal> {
        match (message, self.awaited.take_if(|awaited| *awaited == from)) {
            (Message::Filled(items), Some(_)) => Ok(items
                .into_iter()
                .try_for_each(|item| self.incumbent.try_pack(item, from.knapsack()))?),
            _ => Err(Refusal::UNEXPECTED),
        }
    }

    fn round_is_over(&self) -> bool {
        self.awaited.is_none()
    }

    fn standing(&self) -> Standing {
        Standing::of(self.incumbent.profit(), self.bound)
    }

    fn conclude(&mut self) -> Answer {
        Answer::Copies { incumbent: self.incumbent.take(), bound: self.bound }
    }
}

pub(crate) struct Processor {
    capacity: Weight,
    epsilon: f64,
}

impl Processor {
    pub fn new(seat: Seat, epsilon: f64) -> Self {
        Self { capacity: seat.capacity, epsilon }
    }
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        let (Node::Source, Message::Choose(parcels)) = (from, message) else {
            return Err(Refusal::UNEXPECTED);
        };
        let items: Vec<_> = parcels.iter().map(|parcel| parcel.item).collect();
        Refusal::unless_summable(items.iter().copied())?;
        let mut search = CoreSearch::new(&items, self.capacity.0, self.capacity.0, self.epsilon);
        search.run(&items, u64::MAX);
        let chosen = parcels.iter().zip(search.selection()).filter(|&(_, chosen)| chosen);
        out.send(Node::Source, Message::Filled(chosen.map(|(parcel, _)| parcel.index).collect()));
        Ok(())
    }

    fn awaits_peer(&self) -> bool {
        false
    }
}
