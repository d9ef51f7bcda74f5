//! Branch and price for the fast path: the engine's tree, on the items that dominance leaves.

use dmkp_model::{Instance, ItemIndex, KnapsackId, Packing, Profit};
use dmkp_solver::aggregated::{Plan, Score};
use dmkp_solver::bounds::Bound;
use dmkp_solver::branching::{BranchAndPrice, Suggestion};
use dmkp_solver::lanes::{Coordinator, Report, Searches};
use dmkp_solver::neighbourhood_search::scalar::Hint;
use dmkp_solver::presolve::Presolved;
use dmkp_solver::scalar::{Incumbent, ScalarInstance};

use super::lanes::Dispatcher;
use crate::role::{Outbox, Refusal};
use crate::seat::SeatId;

pub(super) struct Prover {
    /// Those with a weight, which the tree knows by their positions here.
    items: Vec<ItemIndex>,
    /// Of the others, which are always packed.
    weightless: Score,
    presolved: Presolved,
    dispatcher: Dispatcher,
    /// The best packing for the suggestion's missing items, until it is taken.
    pub hint: Option<Hint>,
}

impl Prover {
    /// `None` if the program would be too large.
    pub fn new(
        best: &Incumbent,
        needed: &[ItemIndex],
        bound: Bound,
        width: u32,
        seed: u64,
    ) -> Option<Self> {
        let scalar = best.instance();
        let (items, weightless): (Vec<_>, Vec<_>) =
            needed.iter().partition(|&&item| scalar[item].weight.0 > 0);
        let weightless =
            weightless.iter().map(|&item| scalar[item].profit).sum::<Profit>().0.into();
        let instance = Instance::textbook(
            items.iter().map(|&item| scalar[item]).collect(),
            scalar.capacities(),
        )
        .ok()?;
        let presolved = Presolved::new(&instance)
            .ok()
            .filter(|presolved| BranchAndPrice::takes(&presolved.problem))?;
        let start = presolved
            .plan(&Packing::from_owners(items.iter().map(|&item| best.owner(item)).collect()));
        let mut coordinator =
            Coordinator::new(&presolved.problem, vec![start], Searches::TreeOnly, width, seed);
        coordinator.tighten(Bound { score: bound.score - weightless, ..bound });
        let dispatcher = Dispatcher::new(&presolved.problem, coordinator, scalar.knapsacks());
        Some(Self { items, weightless, presolved, dispatcher, hint: None })
    }

    pub fn bound(&self) -> Bound {
        let bound = self.dispatcher.coordinator.bound();
        Bound { score: bound.score + self.weightless, ..bound }
    }

    pub fn open_round(&mut self, best: &Incumbent, work: u64, out: &mut Outbox) {
        self.dispatcher.coordinator.offer(Score::from(best.profit().0) - self.weightless);
        self.dispatcher.open_round(work, out);
    }

    pub fn receive(&mut self, from: SeatId, report: Report) -> Result<(), Refusal> {
        self.dispatcher.receive(from, report)
    }

    pub fn round_is_over(&self) -> bool {
        self.dispatcher.round_is_over()
    }

    /// Takes over what the round has found.
    pub fn end_round(&mut self, best: &mut Incumbent) {
        let coordinator = &self.dispatcher.coordinator;
        if coordinator.best().score(&self.presolved.problem) + self.weightless
            > best.profit().0.into()
        {
            best.keep_better(self.incumbent(best.instance(), coordinator.best()));
        }
        if let Some(Suggestion { plan, missing }) = self.dispatcher.coordinator.suggestion.take() {
            let incumbent = self.incumbent(best.instance(), &plan);
            let unplaced = |(item, count): (ItemIndex, u64)| {
                let copies =
                    self.presolved.rows(&[item]).into_iter().map(|row| self.items[row.position()]);
                copies.filter(|&copy| incumbent.owner(copy).is_none()).take(count as usize)
            };
            let missing = missing.into_iter().flat_map(unplaced).collect();
            self.hint = Some(Hint { incumbent, missing });
        }
    }

    fn incumbent(&self, scalar: &ScalarInstance, plan: &Plan) -> Incumbent {
        let mut incumbent = Incumbent::empty(scalar);
        for placed in self.presolved.packing(plan).placements() {
            incumbent.pack(
                self.items[placed.item.position()],
                KnapsackId::at(placed.knapsack.kind as usize),
            );
        }
        incumbent
    }
}
