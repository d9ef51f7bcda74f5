//! A processor's side of a pricing round: the best patterns for its own knapsack.

use dmkp_model::limits::checked_total;
use dmkp_model::{Instance, ItemTypes, KnapsackType, Objective, Profit, Rules, Weight};
use dmkp_solver::aggregated::{Aggregated, Pattern};
use dmkp_solver::column_generation::pricing::{self, Request};

use crate::message::{Message, Patterns, PriceList};
use crate::role::{Outbox, ProcessorRole, Refusal};
use crate::seat::{Node, Seat};

pub(crate) struct Processor {
    capacity: Weight,
}

impl Processor {
    pub fn new(seat: Seat) -> Self {
        Self { capacity: seat.capacity }
    }

    /// `None` if the list is malformed or over the limits.
    fn answer(&self, list: &PriceList) -> Option<Patterns> {
        let (mut items, copies) =
            (ItemTypes::new(1), list.counts.iter().map(|&count| u64::from(count)));
        for (item, count) in list.items.iter().zip(copies.clone()) {
            items.push(&[item.weight.0], item.profit, count, Rules::default());
        }
        checked_total(list.items.iter().map(|item| item.weight.0), "weight", 0).ok()?;
        (list.items.len() == list.counts.len()).then_some(())?;
        let instance =
            Instance::new(Objective::Profit, items, vec![KnapsackType::single(self.capacity)])
                .ok()?;
        let request = Request {
            values: list.items.iter().map(|item| item.profit.0).collect(),
            copies: copies.collect(),
            kinds: vec![0],
            excluded: list
                .excluded
                .iter()
                .map(|contents| Pattern { kind: 0, contents: contents.clone() })
                .collect(),
            in_use: Vec::new(),
            effort: pricing::USUAL_EFFORT,
        };
        let mut answers = Vec::new();
        pricing::price_next(&Aggregated::new(instance, &[Vec::new()]), &request, &mut answers);
        let answer = answers.pop()?;
        Some(Patterns { bound: Profit(answer.bound), patterns: answer.patterns, work: answer.work })
    }
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        let (Node::Source, Message::Prices(list)) = (from, message) else {
            return Err(Refusal::UNEXPECTED);
        };
        let answer = self
            .answer(&list)
            .ok_or(Refusal("a price list that is malformed or over the limits"))?;
        out.send(Node::Source, Message::Patterns(Box::new(answer)));
        Ok(())
    }

    fn awaits_peer(&self) -> bool {
        false
    }
}
