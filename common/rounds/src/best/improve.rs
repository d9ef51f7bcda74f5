//! The fast path's rounds after the split, when that has not given a proof: neighbourhood search
//! raises the profit, while branch and price and a dual-feasible function lower the bound and
//! suggest selections.

use dmkp_model::{ItemIndex, Weight};
use dmkp_solver::bounds::dual_feasible::DualFeasibleBound;
use dmkp_solver::bounds::surrogate_relaxation::SurrogateRelaxation;
use dmkp_solver::bounds::{Bound, Origin};
use dmkp_solver::lanes::Slices;
use dmkp_solver::neighbourhood_search::scalar::selection::Prospects;
use dmkp_solver::scalar::{Incumbent, subsets};

use super::neighbourhoods::Neighbourhoods;
use super::prover::Prover;
use crate::message::Message;
use crate::role::{Outbox, Refusal};
use crate::seat::SeatId;

struct Parameters {
    /// With more items than this in each knapsack, the pattern program is slow and no better a
    /// bound than the surrogate.
    max_items_to_price: usize,
    /// Up to this many items and knapsacks together, pricing soon has a bound that no dual-feasible
    /// function beats.
    quick_to_price: usize,
    /// Neighbourhoods alone may close a narrow gap, so the dual-feasible function waits this, over
    /// the gap, in rounds.
    dual_feasible_delay: f64,
    /// Its work in a round, until it has settled.
    dual_feasible_work: u64,
    /// The surrogate's work in a round. One that has not ended by now seldom gains more.
    surrogate_work: u64,
    /// The first slice. An instance that gets here is past the quickest proofs.
    first_slice: u64,
}

const PARAMETERS: Parameters = Parameters {
    max_items_to_price: 40,
    quick_to_price: 600,
    dual_feasible_delay: 0.05,
    dual_feasible_work: 1 << 24,
    surrogate_work: 1 << 18,
    first_slice: 1 << 22,
};

pub(super) struct Improver {
    /// The items worth packing, the best first.
    order: Vec<ItemIndex>,
    lightest: Weight,
    width: u32,
    seed: u64,
    neighbourhoods: Neighbourhoods,
    /// It starts once the neighbourhoods have had a try, if the instance is not too large.
    prover: Option<Box<Prover>>,
    has_sought_prover: bool,
    dual_feasible: Option<DualFeasibleBound>,
    may_use_dual_feasible: bool,
    slices: Slices,
    slice: u64,
    rounds: u64,
}

impl Improver {
    pub fn new(
        best: &Incumbent,
        mut order: Vec<ItemIndex>,
        needed: &[bool],
        width: u32,
        seed: u64,
    ) -> Self {
        order.retain(|item| needed[item.position()]);
        let weights = order.iter().map(|&item| best.instance()[item].weight);
        let lightest = weights.filter(|weight| weight.0 > 0).min().unwrap_or_default();
        Self {
            dual_feasible: None,
            may_use_dual_feasible: order.len() + best.instance().knapsacks()
                > PARAMETERS.quick_to_price,
            order,
            lightest,
            width,
            seed,
            neighbourhoods: Neighbourhoods::new(best, width, seed),
            prover: None,
            has_sought_prover: false,
            slices: Slices::default(),
            slice: 0,
            rounds: 0,
        }
    }

    pub fn open_round(
        &mut self,
        best: &Incumbent,
        surrogate: &SurrogateRelaxation,
        out: &mut Outbox,
    ) {
        self.slice = self.slices.take().max(PARAMETERS.first_slice);
        let mut trees = 0;
        if let Some(prover) = &mut self.prover {
            prover.hint.take().into_iter().for_each(|hint| self.neighbourhoods.suggest(hint));
            prover.open_round(best, self.slice, out);
            trees = self.width.div_ceil(2) as usize;
        }
        let tighter =
            self.dual_feasible.as_ref().filter(|function| function.bound < surrogate.bound);
        let selection = tighter.map_or(&surrogate.selection, |function| &function.selection);
        let prospects = Prospects { order: &self.order, selection, lightest: self.lightest };
        self.neighbourhoods.open_round(best, &prospects, trees, self.slice, out);
    }

    pub fn work_meanwhile(
        &mut self,
        best: &mut Incumbent,
        surrogate: &mut SurrogateRelaxation,
        bound: &mut Bound,
    ) {
        if best.instance().knapsacks() == 1 {
            surrogate.work(self.slice);
            best.keep_better(surrogate.packing_of_one());
        } else {
            surrogate.work(PARAMETERS.surrogate_work);
        }
        bound.tighten(surrogate.bound.0, Origin::SurrogateRelaxation);
        self.rounds += 1;
        let gap = dmkp_model::gap(best.profit().into(), surrogate.bound.into());
        let is_due = self.rounds as f64 * gap >= PARAMETERS.dual_feasible_delay;
        if is_due && std::mem::take(&mut self.may_use_dual_feasible) {
            self.dual_feasible = DualFeasibleBound::new(best, &self.order, surrogate);
        } else if let Some(function) = &mut self.dual_feasible {
            function.work(best, &self.order, PARAMETERS.dual_feasible_work);
            bound.tighten(function.bound.0, Origin::DualFeasibleFunction);
        }
    }

    fn seek_prover(
        &mut self,
        best: &mut Incumbent,
        surrogate: &SurrogateRelaxation,
        bound: &mut Bound,
    ) {
        let instance = &best.instance().clone();
        let weighty = || self.order.iter().copied().filter(|&item| instance[item].weight.0 > 0);
        let selected = weighty().filter(|item| surrogate.selection[item.position()]).count();
        if weighty().nth(subsets::MAX_ITEMS).is_none() {
            let mut optimal = subsets::solve(instance, &weighty().collect::<Vec<_>>());
            optimal.top_up();
            bound.tighten(optimal.profit().0, Origin::ExactSearch);
            best.keep_better(optimal);
        } else if instance.knapsacks() > 1
            && selected <= PARAMETERS.max_items_to_price * instance.knapsacks()
        {
            self.prover =
                Prover::new(best, &self.order, *bound, self.width, self.seed).map(Box::new);
        }
    }

    pub fn receive(
        &mut self,
        from: SeatId,
        message: Message,
        best: &mut Incumbent,
        surrogate: &SurrogateRelaxation,
        bound: &mut Bound,
    ) -> Result<(), Refusal> {
        match (message, &mut self.prover) {
            (Message::Repacked(answer), _) => self.neighbourhoods.receive(from, *answer, best)?,
            (Message::Report(report), Some(prover)) => prover.receive(from, *report)?,
            _ => return Err(Refusal::UNEXPECTED),
        }
        if !self.round_is_over() {
            return Ok(());
        }
        if let Some(prover) = &mut self.prover {
            prover.end_round(best);
            bound.tighten(prover.bound().score, prover.bound().origin);
        } else if !self.has_sought_prover
            && self.neighbourhoods.has_tried()
            && bound.score > best.profit().0.into()
        {
            self.has_sought_prover = true;
            self.seek_prover(best, surrogate, bound);
        }
        Ok(())
    }

    pub fn round_is_over(&self) -> bool {
        self.neighbourhoods.round_is_over()
            && self.prover.as_ref().is_none_or(|prover| prover.round_is_over())
    }
}
