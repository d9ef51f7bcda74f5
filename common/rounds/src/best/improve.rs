//! The rounds after the split, when it has not given a proof: exchanges raise the profit, while
//! pricing and the tariff lower the bound and suggest selections.

use super::close;
use super::exchange::{Exchanges, LEADERS};
use super::grouping::Prospects;
use super::pool::Pool;
use super::tariff::Tariff;
use crate::message::Message;
use crate::pricing::{Market, Pricer};
use crate::role::{Outbox, Refusal};
use crate::seat::SeatId;
use dmkp_model::{ItemIndex, Profit, Weight};
use dmkp_solver::scalar::Incumbent;

/// A leader's work in a round, at least and at most.
const SLICE: (u64, u64) = (1 << 17, 1 << 21);
/// The source's own work in a round, at most.
const SOURCE_WORK: u64 = 1 << 22;
/// With more items than this in each knapsack, the pattern program is slow and no better a bound
/// than the pool.
const MAX_ITEMS_TO_PRICE: usize = 40;
/// Up to this many items and knapsacks together, pricing soon has a bound that no tariff beats.
const QUICK_TO_PRICE: usize = 600;
/// The exchanges alone may close a narrow gap, so the tariff waits this, over the gap, in rounds.
const TARIFF_DELAY: f64 = 0.05;
/// The tariff's work in a round, until it has settled.
const TARIFF_WORK: u64 = 1 << 24;

pub(super) struct Improver {
    /// The items worth packing, the best first.
    order: Vec<ItemIndex>,
    needed: Vec<bool>,
    lightest: Weight,
    seed: u64,
    exchanges: Exchanges,
    prover: Prover,
    tariff: Option<Tariff>,
    is_surveying: bool,
    /// Of exchanges.
    rounds: u64,
    /// What the source and the surveys have spent, which the leaders are to match.
    owed: u64,
}

/// What lowers the bound below the pool's. It starts once the exchanges have had a try.
enum Prover {
    NotYet,
    Pricing(Box<Pricer>),
    /// The best packing is optimal.
    Closed,
    /// The instance is too large for one.
    None,
}

impl Improver {
    pub fn new(
        best: &Incumbent,
        pool: &Pool,
        mut order: Vec<ItemIndex>,
        needed: Vec<bool>,
        seed: u64,
    ) -> Self {
        order.retain(|item| needed[item.position()]);
        let exchanges = Exchanges::new(best, seed);
        let weights = order.iter().map(|&item| best.instance()[item].weight);
        let lightest = weights.filter(|weight| weight.0 > 0).min().unwrap_or_default();
        let is_large = order.len() + best.instance().knapsacks() > QUICK_TO_PRICE;
        Self {
            tariff: is_large.then(|| Tariff::new(best, &order, pool)).flatten(),
            order,
            needed,
            lightest,
            seed,
            exchanges,
            prover: Prover::NotYet,
            is_surveying: false,
            rounds: 0,
            owed: 0,
        }
    }

    pub fn bound(&self, best: &Incumbent, pool: &Pool) -> Profit {
        let known = self.tariff.as_ref().map_or(pool.bound, |tariff| tariff.bound.min(pool.bound));
        match &self.prover {
            Prover::Pricing(pricer) => pricer.bound().max(best.profit()).min(known),
            Prover::Closed => best.profit(),
            Prover::NotYet | Prover::None => known,
        }
    }

    pub fn open_round(&mut self, best: &Incumbent, pool: &Pool, out: &mut Outbox) {
        let mut slice = SLICE.1;
        self.is_surveying = false;
        if let Prover::Pricing(pricer) = &mut self.prover {
            if let Some(hint) = pricer.take_hint() {
                self.exchanges.suggest(hint);
            }
            self.is_surveying = pricer.ask(out);
            slice = (self.owed / LEADERS as u64).clamp(SLICE.0, SLICE.1);
        }
        if !self.is_surveying {
            self.owed = self.owed.saturating_sub(slice * LEADERS as u64).min(SOURCE_WORK);
            let tighter = self.tariff.as_ref().filter(|tariff| tariff.bound < pool.bound);
            let prospects = Prospects {
                order: &self.order,
                selection: tighter.map_or(&pool.selection, |tariff| &tariff.selection),
                lightest: self.lightest,
            };
            self.exchanges.open_round(best, &prospects, slice, out);
        }
    }

    pub fn work_meanwhile(&mut self, best: &mut Incumbent, pool: &mut Pool) {
        if self.is_surveying {
            return;
        }
        // A pool that has not ended by now seldom gains more, unless it is the whole problem.
        let is_whole = best.instance().knapsacks() == 1;
        self.owed += pool.work(if is_whole { SOURCE_WORK } else { SOURCE_WORK / 16 });
        self.rounds += 1;
        let is_due = self.rounds as f64 * dmkp_model::gap(best.profit().into(), pool.bound.into())
            >= TARIFF_DELAY;
        if let Some(tariff) = self.tariff.as_mut().filter(|tariff| is_due || tariff.has_begun()) {
            tariff.work(best, &self.order, TARIFF_WORK);
        }
        match &mut self.prover {
            Prover::NotYet if self.exchanges.has_tried() => {
                self.prover = self.choose_prover(best, pool)
            }
            Prover::Pricing(pricer) => self.owed += pricer.work(best, SOURCE_WORK),
            _ => {}
        }
    }

    fn choose_prover(&self, best: &mut Incumbent, pool: &Pool) -> Prover {
        let instance = &best.instance().clone();
        let weighty = || self.order.iter().copied().filter(|&item| instance[item].weight.0 > 0);
        if weighty().nth(close::MAX_ITEMS).is_none() {
            best.keep_better(close::solve(instance, &weighty().collect::<Vec<_>>()));
            return Prover::Closed;
        }
        if weighty().filter(|item| pool.selection[item.position()]).count()
            > MAX_ITEMS_TO_PRICE * instance.knapsacks()
        {
            return Prover::None;
        }
        let market = Market::new(instance, &self.needed);
        if !Pricer::can_search(&market) {
            return Prover::None;
        }
        Prover::Pricing(Box::new(Pricer::new(market, best, pool.bound, pool.rate(), self.seed)))
    }

    pub fn receive(
        &mut self,
        from: SeatId,
        message: Message,
        best: &mut Incumbent,
    ) -> Result<(), Refusal> {
        match (message, &mut self.prover) {
            (Message::Repacked(answer), _) => self.exchanges.receive(from, *answer, best),
            (Message::Patterns(answer), Prover::Pricing(pricer)) => pricer.receive(from, *answer),
            _ => Err(Refusal::UNEXPECTED),
        }
    }

    pub fn round_is_over(&self) -> bool {
        self.exchanges.round_is_over()
            && !matches!(&self.prover, Prover::Pricing(pricer) if !pricer.round_is_over())
    }
}
