//! The writers and `verify` work out reasons and sums apart, so they must agree on any packing.

use std::num::NonZeroU32;
use std::time::Duration;

use dmkp_formats::output::{Plan, Solved, csv, json, table, xlsx};
use dmkp_formats::report;
use dmkp_model::{
    CatalogBuilder, Decimal, ItemRules, KnapsackRow, Objective, Packing, Placement, Problem,
    Resource, Solution, Supply, Terms, Value,
};
use dmkp_rounds::role::{Outcome, StoppedBy};
use dmkp_rounds::{Algorithm, Settings};
use dmkp_solver::random::Rng;

use super::audit;
use super::claim::Claim;

fn sometimes<T>(rng: &mut Rng, choices: &[impl Into<T> + Copy]) -> Option<T> {
    choices.get(rng.below(4 * choices.len())).map(|&choice| choice.into())
}

fn problem(rng: &mut Rng) -> Problem {
    let (objective, resources) = (Objective::ALL[rng.below(3)], 1 + rng.below(3));
    let amounts = |rng: &mut Rng, most| -> Vec<_> {
        (0..resources).map(|_| Decimal::new(rng.u64(0..=most), 1)).collect()
    };
    let mut catalog = CatalogBuilder::with_resources(resources).unwrap();
    for _ in 0..rng.u64(1..8) {
        let rules = ItemRules {
            allowed: sometimes(rng, &["cold", "van", "van-2", "none"]).into_iter().collect(),
            apart: sometimes(rng, &["a", "b"]).into_iter().collect(),
            together: sometimes(rng, &["t"]),
            required: rng.below(9) == 0,
            pinned: sometimes(rng, &["van-1", "bus"]).filter(|_| rng.bool()),
        };
        let id = ["box", "crate", "bag", "tin", "jar"][rng.below(5)];
        let (weights, profit) = (amounts(rng, 50), rng.u64(0..3).into());
        catalog.push_row(id, &weights, profit, rng.u64(1..4), Some(rules)).unwrap();
    }
    let is_unlimited = objective.packs_all() && rng.bool();
    let vans = if is_unlimited { Supply::Unlimited } else { Supply::Limited(3) };
    let knapsacks =
        [("van", vans), ("bus", Supply::Limited(1))].map(|(name, supply)| KnapsackRow {
            name: name.to_owned(),
            capacity: amounts(rng, 120),
            supply,
            cost: sometimes(rng, &[0u64, 7]),
            max_items: sometimes(rng, &[0u64, 1, 2]),
            labels: sometimes(rng, &["cold"]).into_iter().collect(),
        });
    let named = |at| Resource { name: format!("r{at}"), unit: None };
    let terms = Terms {
        objective,
        resources: (0..resources).map(named).collect(),
        kerf: sometimes(rng, &[Decimal::new(25, 2), 1.into()]).unwrap_or_default(),
        items_per_knapsack: sometimes(rng, &[3u64]),
        start: None,
    };
    Problem::new(catalog.finish(), knapsacks.into(), terms).unwrap()
}

/// Tries random placements, and keeps those that the model's checker accepts.
fn solution(problem: &Problem, rng: &mut Rng) -> Solution {
    let (instance, find) = (problem.instance(), problem.finder());
    let (items, mut placements) = (instance.items(), Vec::new());
    let bound = Value(if instance.objective().packs_all() { 0 } else { 100 });
    let check =
        |all: &[Placement]| Solution::checked(instance, Packing::new(all.into()), bound, None);
    for _ in 0..rng.below(30) {
        let name = ["van-1", "van-2", "van-3", "bus"][rng.below(4)];
        let (item, knapsack) =
            (items.indices().nth(rng.below(items.len())).unwrap(), find(name).unwrap());
        let lots: Vec<_> = match items.rules(item).together {
            None => vec![(item, 1)],
            group => (items.indices().filter(|&it| items.rules(it).together == group))
                .map(|it| (it, items.count(it)))
                .collect(),
        };
        let pin =
            |item: dmkp_model::ItemIndex| problem.catalog().rules(item.position())?.pinned.as_ref();
        let before = placements.len();
        placements.extend(lots.iter().map(|&(item, count)| Placement { knapsack, item, count }));
        if check(&placements).is_err()
            || lots.iter().any(|it| pin(it.0).is_some_and(|pin| pin != name))
        {
            placements.truncate(before);
        }
    }
    check(&placements).unwrap()
}

#[test]
fn whatever_is_written_is_found_valid() {
    let mut seen = String::new();
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let problem = problem(rng);
        let outcome = Outcome {
            solution: solution(&problem, rng),
            stopped_by: StoppedBy::Rounds,
            rounds: 1,
            counts: Default::default(),
            history: Vec::new(),
        };
        let (elapsed, width) = (Duration::ZERO, NonZeroU32::MIN);
        let solved = Solved { problem, outcome, elapsed, width, recovery: None };
        let (plan, problem, mut text) = (Plan::new(&solved), &solved.problem, Vec::new());
        json::write(&mut text, &plan, Algorithm::Best).unwrap();
        let text = String::from_utf8(text).unwrap();
        let claim = Claim::parse(&text).unwrap();
        for stock in [Some(problem.stock()), None] {
            let faults = audit::faults(&claim, problem.catalog(), stock, problem.terms());
            assert_eq!(faults.first, [""; 0], "seed {seed}: {text}");
        }
        seen.push_str(&text);
        if seed % 30 == 0 {
            let out = &mut Vec::new();
            table::write(out, &plan, Algorithm::Best, None).and(csv::write(out, &plan)).unwrap();
            xlsx::write(out, &plan).unwrap();
            assert!(report::fragment(&plan, &Settings::default()).starts_with("<iframe"));
        }
    }
    let reasons = ["too-heavy", "not-allowed", "no-room", "passed-over"];
    for words in reasons.into_iter().chain(["be apart", "be together", "on items", "pinned to"]) {
        assert!(seen.contains(words), "no item was out for this: {words}");
    }
}
