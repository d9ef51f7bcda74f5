//! Asking the processors for their best patterns at one set of prices, and the bound that follows.
//!
//! Give item i any value v ≥ 0; its price is its profit less v. A packing's profit is the values
//! in its knapsacks plus the prices of its items. So it is at most each knapsack's best pattern
//! plus all positive prices. Floating point only proposes the values: they are rounded before they
//! are sent, and the bound is added up in integers.

use std::sync::Arc;

use super::market::{Market, Pattern, Supply};
use crate::message::{Message, Patterns, PriceList};
use crate::role::{Gather, Outbox, Refusal};
use crate::seat::SeatId;
use dmkp_model::limits::MAX_TOTAL;
use dmkp_model::{Item, Profit, Weight};

/// Kinds times processors in one round. A larger survey takes several, to keep rounds short.
const ROUND_SIZE: usize = 1 << 18;
const MAX_ASKED: usize = 256;

/// Proposed prices.
#[derive(Clone, Debug)]
pub(super) struct Quote {
    pub values: Vec<f64>,
    /// A charge on every packed item, refunded for the most items that a packing can hold.
    pub per_item: f64,
}

pub(super) struct Survey {
    pub quote: Quote,
    list: Arc<PriceList>,
    /// The classes not yet asked, with their number of knapsacks. One processor answers for each.
    unasked: Vec<(usize, u32)>,
    asked: Vec<(usize, u32)>,
    answers: Gather<Patterns>,
    scaled_bound: i128,
    pub patterns: Vec<Pattern>,
    pub work: u64,
}

impl Survey {
    pub fn new(market: &Market, supply: &Supply, quote: Quote) -> Self {
        let scaled = |value: f64| (value * market.scale as f64).round() as u64;
        let profit = |kind: usize| market.kinds[kind].item.profit.0 * market.scale;
        let mut values: Vec<_> = quote.values.iter().map(|&value| scaled(value)).collect();
        let total = values
            .iter()
            .zip(&supply.copies)
            .map(|(&value, &copies)| u128::from(value) * u128::from(copies));
        if total.sum::<u128>() > MAX_TOTAL.into() {
            values
                .iter_mut()
                .enumerate()
                .for_each(|(kind, value)| *value = profit(kind).min(*value));
        }
        let per_item = i128::from(scaled(quote.per_item));
        let mut scaled_bound = i128::from(supply.banked.0) * i128::from(market.scale)
            + per_item * i128::from(supply.most_items);
        for (kind, &value) in values.iter().enumerate() {
            let price = i128::from(profit(kind)) - per_item - i128::from(value);
            let earned = if supply.required[kind] { price } else { price.max(0) };
            scaled_bound += earned * i128::from(supply.copies[kind]);
        }
        let items = market
            .kinds
            .iter()
            .zip(values)
            .map(|(kind, value)| Item::new(kind.item.weight.0, value));
        Self {
            quote,
            list: Arc::new(PriceList { items: items.collect(), counts: supply.copies.clone() }),
            unasked: supply
                .knapsacks
                .iter()
                .copied()
                .enumerate()
                .filter(|class| class.1 > 0)
                .collect(),
            asked: Vec::new(),
            answers: Gather::default(),
            scaled_bound,
            patterns: Vec::new(),
            work: 0,
        }
    }

    pub fn open_round(&mut self, market: &Market, out: &mut Outbox) {
        let count = (ROUND_SIZE / self.list.items.len().max(1)).clamp(2, MAX_ASKED);
        self.asked = self.unasked.split_off(self.unasked.len().saturating_sub(count));
        let speaker = |&(class, _): &(usize, u32)| market.classes[class][0];
        self.asked.sort_by_key(speaker);
        self.answers.expect(self.asked.iter().map(speaker));
        for processor in self.asked.iter().map(speaker) {
            out.send(processor, Message::Prices(Arc::clone(&self.list)));
        }
    }

    pub fn receive(
        &mut self,
        market: &Market,
        from: SeatId,
        answer: Patterns,
    ) -> Result<(), Refusal> {
        let capacity =
            market.instance.capacities().get(from.position()).ok_or(Refusal::UNEXPECTED)?;
        if !answer.patterns.iter().all(|kinds| self.is_sound(kinds, *capacity, answer.bound)) {
            return Err(Refusal(
                "a pattern that is not on offer, does not fit, or refutes its bound",
            ));
        }
        self.answers.put(from, answer)?;
        if self.answers.is_complete() {
            for ((class, knapsacks), (_, answer)) in self.asked.drain(..).zip(self.answers.take()) {
                self.scaled_bound += i128::from(answer.bound.0) * i128::from(knapsacks);
                self.patterns
                    .extend(answer.patterns.into_iter().map(|kinds| Pattern { class, kinds }));
                self.work += answer.work.min(u32::MAX.into());
            }
        }
        Ok(())
    }

    fn is_sound(&self, kinds: &[u32], capacity: Weight, bound: Profit) -> bool {
        let on_offer = |run: &[u32]| {
            self.list.counts.get(run[0] as usize).is_some_and(|&count| run.len() <= count as usize)
        };
        let items = || kinds.iter().map(|&kind| self.list.items[kind as usize]);
        kinds.is_sorted()
            && kinds.chunk_by(|a, b| a == b).all(on_offer)
            && items().map(|item| item.weight).sum::<Weight>() <= capacity
            && items().map(|item| item.profit).sum::<Profit>() <= bound
    }

    pub fn round_is_over(&self) -> bool {
        self.answers.is_complete()
    }

    pub fn is_complete(&self) -> bool {
        self.unasked.is_empty() && self.round_is_over()
    }

    /// Once complete: no packing within the supply is worth more.
    pub fn bound(&self, market: &Market) -> Profit {
        Profit((self.scaled_bound.max(0) / i128::from(market.scale)).try_into().unwrap_or(u64::MAX))
    }

    /// The bound with its fraction, to compare one survey with another.
    pub fn fine_bound(&self, market: &Market) -> f64 {
        self.scaled_bound as f64 / market.scale as f64
    }
}
