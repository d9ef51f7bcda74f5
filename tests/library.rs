//! The `dmkp` crate on problems that are small enough to work out on paper.

use std::num::NonZeroU32;

use dmkp::{
    Algorithm, Instance, Item, Knapsack, Objective, Options, Problem, Solution, Status, solve,
};

fn solved(problem: Problem) -> Solution {
    solve(&problem.build().unwrap(), &Options::default().max_rounds(200)).unwrap()
}

fn placed(solution: &Solution) -> Vec<(usize, String, u64)> {
    let mut all: Vec<_> = solution.placements().map(|it| (it.item, it.name, it.count)).collect();
    all.sort();
    all
}

#[test]
fn options_reach_the_solver_and_bad_ones_are_refused() {
    let instance = Instance::new([(1, 2), (1, 2), (50, 50), (50, 50)], [50, 50]).unwrap();
    let simple = Options::default().algorithm(Algorithm::SimpleGreedy);
    let solution = solve(&instance, &simple).unwrap();
    assert_eq!(solution.assignment().collect::<Vec<_>>(), [Some(0), Some(1), None, None]);
    assert_eq!((solution.profit(), solution.rounds(), solution.messages()), (4, 2, 8));
    assert_eq!(solve(&instance, &simple.improve_with_swaps(true)).unwrap().profit(), 100);

    let refusal = solve(&instance, &Options::default().gap(f64::NAN)).unwrap_err();
    assert_eq!(refusal.to_string(), "gap must be from 0 to below 1, not NaN");
    assert!(Instance::new([(1, 1)], []).is_err());
}

#[test]
fn a_kerf_and_a_limit_on_items_each_cost_a_bar() {
    let bars = || {
        let problem = Problem::new(Objective::Fewest).items([Item::new([25]).count(4)]);
        problem.knapsacks([Knapsack::new([100]).unlimited()])
    };
    for (problem, cost) in [(bars(), 1), (bars().kerf(1), 2), (bars().items_per_knapsack(1), 4)] {
        let solution = solved(problem);
        assert_eq!((solution.cost(), solution.lower_bound()), (Some(cost), Some(cost)));
        assert_eq!((solution.profit(), solution.upper_bound()), (100, 100));
    }
}

#[test]
fn every_rule_holds_and_items_keep_their_positions() {
    let items = [
        Item::new([1]).count(0),
        Item::new([5]).profit(0).pinned("van"),
        Item::new([4]).profit(0).required().allowed(["cold"]),
        Item::new([3]).profit(10).together("set"),
        Item::new([3]).profit(10).together("set"),
        Item::new([1]).profit(7).count(3).apart(["gas"]),
    ];
    let van = Knapsack::new([10]).name("van").max_items(2);
    let truck = Knapsack::new([10]).name("truck").labels(["cold"]);
    let solution = solved(Problem::new(Objective::Profit).items(items).knapsacks([van, truck]));
    assert_eq!((solution.status(), solution.profit()), (Status::Optimal, 27));
    assert_eq!((solution.cost(), solution.lower_bound()), (None, None));
    let assignment: Vec<_> = solution.assignment().collect();
    assert_eq!(assignment, [None, Some(0), Some(1), Some(1), Some(1), Some(0)]);
}

#[test]
fn an_infeasible_problem_names_its_cause() {
    let problem = Problem::new(Objective::Fewest).resources(["cpu", "memory"]);
    let problem = problem.items([Item::new([1, 9]).id("db")]).knapsacks([Knapsack::new([8, 8])]);
    let solution = solved(problem);
    assert_eq!(solution.status(), Status::Infeasible);
    let cause = solution.cause().unwrap();
    assert!(cause.contains("db") && cause.contains("memory"), "{cause}");
}

#[test]
fn a_start_is_improved_unless_it_is_kept() {
    let bins = || {
        let problem = Problem::new(Objective::Fewest).items([Item::new([1]).count(0)]);
        let problem = problem.items([Item::new([3]).count(2)]);
        let problem = problem.knapsacks([Knapsack::new([9]).name("bin").count(3)]);
        problem.start([(1, "bin-1", 1), (1, "bin-3", 1), (0, "bin-2", 1), (7, "bin-2", 1)])
    };
    assert_eq!(solved(bins()).cost(), Some(1));
    assert_eq!(placed(&solved(bins().keep())), [(1, "bin-1".into(), 1), (1, "bin-3".into(), 1)]);
}

#[test]
fn counts_reach_their_limit_and_no_further() {
    let copies = |count| {
        let problem = Problem::new(Objective::Profit).items([Item::new([2]).count(count)]);
        problem.knapsacks([Knapsack::new([1_000_000_000_001])])
    };
    assert_eq!(placed(&solved(copies(10u64.pow(12)))), [(0, "1".into(), 500_000_000_000)]);
    assert!(copies(10u64.pow(12) + 1).build().is_err());
}

#[test]
fn what_makes_no_sense_is_refused() {
    let one = || Problem::new(Objective::Fewest).knapsacks([Knapsack::new([9])]);
    let refusal = one().items([Item::new([1]), Item::new([1, 2])]).build().unwrap_err();
    assert_eq!(refusal.to_string(), "item 1 has 2 weights, but the first knapsack has 1");
    assert!(Problem::new(Objective::Profit).knapsacks([Knapsack::new([])]).build().is_err());
    assert!(one().items([Item::new([1]).pinned("nowhere")]).build().is_err());
    assert!(one().keep().build().is_err());

    let cuts = Problem::new(Objective::Profit).items([Item::new([1])]).kerf(1);
    let cuts = cuts.knapsacks([Knapsack::new([9])]).build().unwrap();
    assert!(solve(&cuts, &Options::default().algorithm(Algorithm::TreeGreedy)).is_err());
    assert!(solve(&cuts, &Options::default().width(NonZeroU32::MAX)).is_err());
    assert!(solve(&cuts, &Options::default().width(NonZeroU32::MIN)).is_ok());
}
