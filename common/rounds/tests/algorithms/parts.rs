//! Each bound and each search of `best` by itself, against exhaustive search. Every bound must
//! also be met now and then, so that one too tight by 1 fails.

use std::sync::Arc;

use dmkp_model::{
    Cause, Instance, Item, ItemIndex, ItemTypes, KnapsackType, Objective, Profit, Rules, Solution,
    Value, Weight,
};
use dmkp_solver::aggregated::{Aggregated, Pattern, Plan, Score};
use dmkp_solver::bounds::surrogate_relaxation::SurrogateRelaxation;
use dmkp_solver::branching::{BranchAndPrice, Node};
use dmkp_solver::column_generation::pricing::{self, Priced, Request};
use dmkp_solver::column_generation::{Duals, PricingRound, Residual, first_duals};
use dmkp_solver::lanes::Workshop;
use dmkp_solver::neighbourhood_search::ejection::{EjectionSearch, Neighbourhood};
use dmkp_solver::presolve::{Presolved, dominance};
use dmkp_solver::random::Rng;
use dmkp_solver::scalar::{ScalarInstance, ratio, subsets};

use crate::exhaustive;

struct Case {
    seed: u64,
    instance: Instance,
    presolved: Presolved,
    workshop: Workshop,
    optimum: Option<Value>,
}

/// Those in which presolve finds no cause, which it must not where there is a packing.
fn cases() -> impl Iterator<Item = Case> {
    (0..500).filter_map(|seed| {
        let instance = exhaustive::random(&mut Rng::with_seed(seed), 9, seed % 2 == 0);
        let (presolved, optimum) =
            (Presolved::new(&instance).unwrap(), exhaustive::optimum(&instance));
        assert!(presolved.cause.is_none() || optimum.is_none(), "seed {seed}");
        let workshop = Workshop::new(&presolved.problem);
        presolved.cause.is_none().then_some(Case { seed, instance, presolved, workshop, optimum })
    })
}

impl Case {
    /// Asserts that the bound is true, and returns whether it is met.
    fn meets(&self, bound: Score) -> bool {
        let (bound, Some(optimum)) = (self.presolved.value(bound), self.optimum) else {
            return false;
        };
        assert!(!self.instance.objective().prefers(optimum, bound), "seed {}", self.seed);
        bound == optimum
    }

    /// The value of a plan as the checker finds it, if it is complete.
    fn value(&self, plan: &Plan) -> Option<Value> {
        let loose = Value(if self.instance.objective().packs_all() { 0 } else { u64::MAX });
        let solution =
            Solution::checked(&self.instance, self.presolved.packing(plan), loose, None).unwrap();
        solution.status.is_complete().then_some(solution.value)
    }
}

fn price(problem: &Aggregated, request: &Request) -> Vec<Priced> {
    let mut answers = Vec::new();
    while answers.len() < request.kinds.len() {
        pricing::price_next(problem, request, &mut answers);
    }
    answers
}

#[test]
fn the_continuous_relaxation_is_a_bound() {
    let met: Vec<_> = cases().filter(|case| case.meets(case.workshop.relaxation.bound)).collect();
    let covering = met.iter().filter(|case| case.instance.objective().packs_all()).count();
    assert!(covering > 20 && met.len() - covering > 20, "{covering} of {}", met.len());
}

#[test]
fn any_duals_give_a_bound() {
    let mut met = 0;
    for case in cases() {
        let (problem, mut rng) = (&case.presolved.problem, Rng::with_seed(case.seed));
        let whole = Residual::whole(problem);
        for spread in [0.0, 0.1, 2.0, 1e30] {
            let mut duals = first_duals(problem)
                .unwrap_or_else(|| Duals::from_room(problem, &case.workshop.relaxation.prices));
            duals.values.iter_mut().for_each(|value| *value *= 1.0 + spread * (rng.f64() - 0.5));
            duals.per_item = spread * rng.f64();
            let round =
                PricingRound::new(problem, &whole, duals, [0, pricing::USUAL_EFFORT][rng.below(2)]);
            match round.bound(problem, &whole, &price(problem, &round.request)) {
                Some((bound, _)) => met += usize::from(case.meets(bound)),
                None => assert_eq!(case.optimum, None, "seed {}", case.seed),
            }
        }
    }
    assert!(met > 200, "{met}");
}

#[test]
fn pricing_finds_the_best_pattern_that_is_not_excluded() {
    for Case { seed, presolved: Presolved { problem, .. }, .. } in cases() {
        let mut rng = Rng::with_seed(seed);
        let mut all = vec![Vec::<(ItemIndex, u64)>::new()];
        for item in problem.items() {
            let with = |contents: Vec<_>| {
                (0..=problem.count(item))
                    .map(move |count| [&contents[..], &[(item, count)]].concat())
            };
            all = all.into_iter().flat_map(with).collect();
        }
        let values = problem.items().map(|_| rng.u64(..50).saturating_sub(10)).collect();
        let (copies, effort) = (problem.counts(), pricing::USUAL_EFFORT);
        let mut request = Request {
            values,
            copies,
            kinds: Vec::new(),
            excluded: Vec::new(),
            in_use: Vec::new(),
            effort,
        };
        for kind in 0..problem.knapsacks().len() as u32 {
            (request.kinds, request.excluded) = (vec![kind], Vec::new());
            for _ in 0..4 {
                let patterns = all.iter().map(|contents| Pattern::new(kind, contents.clone()));
                let counting = patterns.filter(|pattern| {
                    pattern.room_in(&problem, kind).is_some() && !request.excluded.contains(pattern)
                });
                let expected =
                    counting.map(|pattern| request.value_of(&pattern.contents)).max().unwrap();
                let answer = price(&problem, &request).remove(0);
                let found = answer.patterns.first().map_or(0, |best| request.value_of(best));
                assert_eq!((answer.bound, found), (expected, expected), "seed {seed}");
                request.excluded.extend(
                    answer.patterns.into_iter().take(1).map(|contents| Pattern { kind, contents }),
                );
            }
        }
    }
}

/// It starts with no packing and no bound. Every third is guided by its own packings.
#[test]
fn branch_and_price_alone_proves_the_optimum() {
    for case in cases() {
        let Workshop { problem, relaxation, first_fit } = &case.workshop;
        let (mut best, unknown) = (Plan::default(), Score::from(i64::MAX));
        let mut tree = BranchAndPrice::new(
            problem,
            Arc::clone(first_fit),
            &best,
            unknown,
            &relaxation.prices,
            case.seed,
        );
        tree.adopt(Node::root(unknown));
        if case.seed % 3 == 0 {
            tree.guide_by(&best);
        }
        while let Some(open) = tree.open_bound() {
            assert!(tree.work() < 1 << 30, "seed {}", case.seed);
            case.meets(best.rank(problem).complete().map_or(open, |score| score.max(open)));
            if let Some(request) = tree.run(tree.work() + (1 << 14)) {
                let answers = price(problem, request);
                tree.absorb(answers);
            }
            best = tree.take_found().unwrap_or(best);
        }
        assert_eq!(case.value(&best), case.optimum, "seed {}", case.seed);
    }
}

#[test]
fn ejection_search_alone_finds_most_optima_that_first_fit_misses() {
    let (mut missed, mut found) = (0, 0);
    for case in cases().filter(|case| case.optimum.is_some()) {
        let Workshop { problem, first_fit, .. } = &case.workshop;
        let first = first_fit.complete(problem, Plan::default());
        if case.value(&first) != case.optimum {
            let whole =
                Neighbourhood::select(problem, first_fit, &first, 1, &mut Rng::with_seed(1))
                    .remove(0);
            let better =
                EjectionSearch::new(problem, Arc::clone(first_fit), &whole, case.seed, 1 << 21)
                    .run(u64::MAX);
            assert!(
                better.iter().all(|plan| plan.rank(problem) > first.rank(problem)),
                "seed {}",
                case.seed
            );
            missed += 1;
            found += usize::from(better.is_some_and(|plan| case.value(&plan) == case.optimum));
        }
    }
    assert!(missed > 40 && 3 * found > 2 * missed, "{found} of {missed}");
}

#[test]
fn the_bounds_and_the_exact_search_of_the_fast_path_hold() {
    let mut met = [0; 2];
    for case in cases().filter(|case| case.instance.is_textbook()) {
        let (scalar, optimum) =
            (ScalarInstance::of(&case.instance).unwrap(), case.optimum.unwrap().0);
        let order = ratio::greedy_order(&scalar);
        let surrogate = SurrogateRelaxation::new(&scalar, scalar.total_capacity());
        for (bound, met) in
            [surrogate.bound, ratio::fractional_bound(&scalar, &order)].iter().zip(&mut met)
        {
            assert!(bound.0 >= optimum, "seed {}", case.seed);
            *met += usize::from(bound.0 == optimum);
        }
        assert_eq!(subsets::solve(&scalar, &order).profit().0, optimum, "seed {}", case.seed);
    }
    assert!(met.iter().all(|&met| met > 5), "{met:?}");
}

/// Alike knapsacks that cost 3, and one copy of each of these weights.
fn bins(weights: &[[u64; 2]], capacity: [u64; 2], count: u64) -> Presolved {
    let mut items = ItemTypes::new(2);
    weights.iter().for_each(|weights| items.push(weights, Profit(0), 1, Rules::default()));
    let kind = KnapsackType {
        capacity: capacity[..].into(),
        labels: Default::default(),
        cost: Value(3),
        count,
    };
    Presolved::new(&Instance::new(Objective::Cost, items, vec![kind]).unwrap()).unwrap()
}

#[test]
fn counting_arguments_allow_an_exact_fit() {
    assert_eq!(bins(&[[4, 1], [6, 1]], [10, 9], 1).cause, None);
    assert!(matches!(
        bins(&[[4, 1], [7, 1]], [10, 9], 1).cause,
        Some(Cause::Shortage { missing: 1, .. })
    ));

    let problem = bins(&[[6, 1]; 5], [10, 9], 5).problem;
    let mut residual = Residual::whole(&problem);
    residual.afford(&problem, -6);
    assert_eq!(residual.knapsacks, [2]);

    let items = vec![Item::new(2, 5), Item::new(3, 4), Item::new(3, 3)];
    assert_eq!(
        dominance::needed(&ScalarInstance::new(items, vec![Weight(5)])),
        [true, true, false]
    );
}

/// The knapsack is exactly full, so rounding its weighted room down would lose the last copy.
#[test]
fn the_continuous_relaxation_survives_rounding() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..200 {
        let (weights, mut items) = ([rng.u64(1..1 << 40), rng.u64(1..1 << 40)], ItemTypes::new(2));
        items.push(&weights, Profit(1 << 40), 1000, Rules::default());
        let capacity = weights.iter().map(|weight| 7 * weight).collect();
        let kind = KnapsackType { capacity, ..KnapsackType::single(Weight(0)) };
        let instance = Instance::new(Objective::Profit, items, vec![kind]).unwrap();
        assert!(
            Workshop::new(&Aggregated::new(instance, &[Vec::new()])).relaxation.bound >= 7 << 40
        );
    }
}

/// The first descent takes 3 and 4, and the search ends before it finds 4 and 6, or 3 and 7.
#[test]
fn pricing_that_is_cut_short_still_gives_a_bound() {
    let problem = bins(&[[3, 3], [4, 4], [6, 6], [7, 7]], [10, 10], 4).problem;
    let (values, copies) = (vec![3, 4, 6, 7], problem.counts());
    let request = Request {
        values,
        copies,
        kinds: vec![0],
        excluded: Vec::new(),
        in_use: Vec::new(),
        effort: 0,
    };
    assert_eq!(price(&problem, &request)[0].bound, 10);
}
