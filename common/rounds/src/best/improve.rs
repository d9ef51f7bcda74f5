//! The rounds after the split, when it has not given a proof: exchanges raise the profit, while
//! pricing and the dual-feasible function lower the bound and suggest selections.

use super::neighbourhoods::{LEADERS, Neighbourhoods};
use crate::message::Message;
use crate::pricing::{Market, Pricer};
use crate::role::{Outbox, Refusal};
use crate::seat::SeatId;
use dmkp_model::{ItemIndex, Profit, Weight};
use dmkp_solver::bounds::dual_feasible::DualFeasibleBound;
use dmkp_solver::bounds::surrogate_relaxation::SurrogateRelaxation;
use dmkp_solver::neighbourhood_search::scalar::selection::Prospects;
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::subsets;

/// A leader's work in a round, at least and at most.
const SLICE: (u64, u64) = (1 << 17, 1 << 21);
/// The source's own work in a round, at most.
const SOURCE_WORK: u64 = 1 << 22;
/// With more items than this in each knapsack, the pattern program is slow and no better a bound
/// than the surrogate.
const MAX_ITEMS_TO_PRICE: usize = 40;
/// Up to this many items and knapsacks together, pricing soon has a bound that no dual-feasible function beats.
const QUICK_TO_PRICE: usize = 600;
/// The exchanges alone may close a narrow gap, so the dual-feasible function waits this, over the gap, in rounds.
const DUAL_FEASIBLE_DELAY: f64 = 0.05;
/// The dual-feasible function's work in a round, until it has settled.
const DUAL_FEASIBLE_WORK: u64 = 1 << 24;

pub(super) struct Improver {
    /// The items worth packing, the best first.
    order: Vec<ItemIndex>,
    needed: Vec<bool>,
    lightest: Weight,
    seed: u64,
    exchanges: Neighbourhoods,
    prover: Prover,
    dual_feasible: Option<DualFeasibleBound>,
    is_surveying: bool,
    /// Of exchanges.
    rounds: u64,
    /// What the source and the surveys have spent, which the leaders are to match.
    owed: u64,
}

/// What lowers the bound below the surrogate's. It starts once the exchanges have had a try.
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
        surrogate: &SurrogateRelaxation,
        mut order: Vec<ItemIndex>,
        needed: Vec<bool>,
        seed: u64,
    ) -> Self {
        order.retain(|item| needed[item.position()]);
        let exchanges = Neighbourhoods::new(best, seed);
        let weights = order.iter().map(|&item| best.instance()[item].weight);
        let lightest = weights.filter(|weight| weight.0 > 0).min().unwrap_or_default();
        let is_large = order.len() + best.instance().knapsacks() > QUICK_TO_PRICE;
        Self {
            dual_feasible: is_large
                .then(|| DualFeasibleBound::new(best, &order, surrogate))
                .flatten(),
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

    pub fn bound(&self, best: &Incumbent, surrogate: &SurrogateRelaxation) -> Profit {
        let known = self
            .dual_feasible
            .as_ref()
            .map_or(surrogate.bound, |dual_feasible| dual_feasible.bound.min(surrogate.bound));
        match &self.prover {
            Prover::Pricing(pricer) => pricer.bound().max(best.profit()).min(known),
            Prover::Closed => best.profit(),
            Prover::NotYet | Prover::None => known,
        }
    }

    pub fn open_round(
        &mut self,
        best: &Incumbent,
        surrogate: &SurrogateRelaxation,
        out: &mut Outbox,
    ) {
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
            let tighter = self
                .dual_feasible
                .as_ref()
                .filter(|dual_feasible| dual_feasible.bound < surrogate.bound);
            let prospects = Prospects {
                order: &self.order,
                selection: tighter
                    .map_or(&surrogate.selection, |dual_feasible| &dual_feasible.selection),
                lightest: self.lightest,
            };
            self.exchanges.open_round(best, &prospects, slice, out);
        }
    }

    pub fn work_meanwhile(&mut self, best: &mut Incumbent, surrogate: &mut SurrogateRelaxation) {
        if self.is_surveying {
            return;
        }
        // A surrogate that has not ended by now seldom gains more, unless it is the whole problem.
        let is_whole = best.instance().knapsacks() == 1;
        self.owed += surrogate.work(if is_whole { SOURCE_WORK } else { SOURCE_WORK / 16 });
        self.rounds += 1;
        let is_due = self.rounds as f64
            * dmkp_model::gap(best.profit().into(), surrogate.bound.into())
            >= DUAL_FEASIBLE_DELAY;
        if let Some(dual_feasible) =
            self.dual_feasible.as_mut().filter(|dual_feasible| is_due || dual_feasible.has_begun())
        {
            dual_feasible.work(best, &self.order, DUAL_FEASIBLE_WORK);
        }
        match &mut self.prover {
            Prover::NotYet if self.exchanges.has_tried() => {
                self.prover = self.choose_prover(best, surrogate)
            }
            Prover::Pricing(pricer) => self.owed += pricer.work(best, SOURCE_WORK),
            _ => {}
        }
    }

    fn choose_prover(&self, best: &mut Incumbent, surrogate: &SurrogateRelaxation) -> Prover {
        let instance = &best.instance().clone();
        let weighty = || self.order.iter().copied().filter(|&item| instance[item].weight.0 > 0);
        if weighty().nth(subsets::MAX_ITEMS).is_none() {
            best.keep_better(subsets::solve(instance, &weighty().collect::<Vec<_>>()));
            return Prover::Closed;
        }
        if weighty().filter(|item| surrogate.selection[item.position()]).count()
            > MAX_ITEMS_TO_PRICE * instance.knapsacks()
        {
            return Prover::None;
        }
        let market = Market::new(instance, &self.needed);
        if !Pricer::can_search(&market) {
            return Prover::None;
        }
        Prover::Pricing(Box::new(Pricer::new(
            market,
            best,
            surrogate.bound,
            surrogate.rate(),
            self.seed,
        )))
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
