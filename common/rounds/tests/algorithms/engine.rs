//! `best` beyond the paper's problem, and on counts.

use std::num::NonZeroU32;

use dmkp_model::{
    Instance, ItemTypes, KnapsackType, LimitError, Objective, Profit, Room, Rules, Status, Value,
    Weight,
};
use dmkp_rounds::Algorithm::{Best, Pricing};
use dmkp_rounds::Settings;
use dmkp_rounds::network::{self, RunError};
use dmkp_rounds::role::Outcome;
use dmkp_solver::random::Rng;

use crate::exhaustive;
use crate::support::{run, settings};

fn within(rounds: u64) -> Settings {
    Settings { max_rounds: Some(rounds), ..settings(Best) }
}

fn rows(rows: &[(u64, u64, u64)], capacities: &[u64]) -> Instance {
    let mut items = ItemTypes::new(1);
    rows.iter().for_each(|&(weight, profit, count)| {
        items.push(&[weight], Profit(profit), count, Rules::default())
    });
    let knapsacks = capacities.iter().map(|&capacity| KnapsackType::single(Weight(capacity)));
    Instance::new(Objective::Profit, items, knapsacks.collect()).unwrap()
}

#[test]
fn any_job_of_12_copies_ends_in_a_proof_of_the_optimum() {
    let cases = std::env::var("DMKP_TEST_CASES").map_or(1200, |cases| cases.parse().unwrap());
    let mut infeasible = 0;
    for seed in 0..cases {
        let instance = exhaustive::random(
            &mut Rng::with_seed(seed),
            [8, 10, 12][seed as usize % 3],
            seed % 4 > 0,
        );
        let width = NonZeroU32::new([2, 2, 1, 2, 6][seed as usize % 5]).unwrap();
        let solution = run(&instance, &Settings { width, ..within(40) }).solution;
        let (found, expected) = ((solution.status, solution.value), exhaustive::optimum(&instance));
        match expected {
            Some(optimum) => assert_eq!(found, (Status::Optimal, optimum), "seed {seed}"),
            None => assert_eq!(found.0, Status::Infeasible, "seed {seed}"),
        }
        infeasible += u64::from(expected.is_none());
    }
    assert!((cases / 10..cases / 2).contains(&infeasible), "{infeasible} are infeasible");
}

#[test]
fn no_unplaced_item_fits_and_a_start_is_never_worsened() {
    for seed in 0..150 {
        let instance = exhaustive::random(&mut Rng::with_seed(seed), 80, false);
        let first = run(&instance, &within(seed % 6)).solution;
        let packed = first.packing.packed(instance.items().len());
        for held in first.packing.sorted().chunk_by(|a, b| a.knapsack == b.knapsack) {
            let mut room = Room::empty(&instance, held[0].knapsack.kind);
            held.iter().for_each(|placed| room.put(&instance, placed.item, placed.count));
            let mut unplaced = instance
                .items()
                .indices()
                .filter(|item| packed[item.position()] < instance.items().count(*item));
            assert!(unplaced.all(|item| !room.fits(&instance, item)), "seed {seed}");
        }
        if first.status.is_complete() {
            let started =
                instance.clone().starting_from(instance.kept().clone(), first.packing.clone());
            let second = run(&started, &within(0)).solution;
            assert!(
                second.packing == first.packing
                    || instance.objective().prefers(second.value, first.value),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn four_rows_are_proved_whatever_their_quantities() {
    for (times, optimum) in [(1, 9904), (20_001, 203_081_904)] {
        let items = [(680, 884, 15), (357, 104, 8), (996, 815, 3), (278, 522, 12)];
        let items = items.map(|(weight, profit, count)| (weight, profit, count * times));
        let solution =
            run(&rows(&items, &[1367, 2589, 1306, 1289].repeat(times as usize)), &within(12))
                .solution;
        assert_eq!((solution.value, solution.status), (Value(optimum), Status::Optimal));
    }
}

/// These counts are beyond what 32-bit floats hold exactly.
#[test]
fn large_counts_stay_exact() {
    for (algorithm, count) in [(Pricing, 34_000_000), (Best, 34_000_000), (Best, 1_000_000_000_000)]
    {
        for capacity in [33_554_439, 33_554_437] {
            let settings = Settings { algorithm, ..within(20) };
            let solution = run(&rows(&[(2, 3, count)], &[capacity; 2]), &settings).solution;
            assert_eq!(
                (solution.value, solution.status),
                (Value(capacity / 2 * 6), Status::Optimal)
            );
        }
    }
}

/// Numbers from 0 to near the limits. Too large to search exhaustively, so two runs check each other.
#[test]
fn extreme_numbers_neither_overflow_nor_give_a_false_bound() {
    let cases = std::env::var("DMKP_TEST_CASES").map_or(150, |cases| cases.parse().unwrap());
    let mut solved = 0;
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let (objective, dimensions) = (Objective::ALL[rng.below(3)], 1 + rng.below(3));
        let (types, most) = (rng.u64(..30), [1, 5, 1000, 30_000_000_000][rng.below(4)]);
        let limit = i64::MAX as u64 / (types * most).max(8);
        let (heavy, rich) = ([1, 100, limit][rng.below(3)], [0, 100, limit][rng.below(3)]);
        let any = |rng: &mut Rng, most: u64| rng.u64(..=most) >> [0, 0, 0, 3, 20, 63][rng.below(6)];
        let mut items = ItemTypes::new(dimensions);
        for _ in 0..types {
            let weights: Vec<_> = (0..dimensions).map(|_| any(&mut rng, heavy)).collect();
            let (profit, count) = (Profit(any(&mut rng, rich)), any(&mut rng, most));
            let apart = (0..2).filter(|_| count < 9 && rng.below(8) == 0).collect();
            items.push(
                &weights,
                profit,
                count,
                Rules { apart, required: rng.below(30) == 0, ..Rules::default() },
            );
        }
        let knapsacks = (0..rng.u64(1..7)).map(|_| {
            let capacity = (0..dimensions)
                .map(|_| {
                    any(&mut rng, heavy.saturating_mul(most.max(4) / 2)).min(i64::MAX as u64 / 8)
                })
                .collect();
            let (cost, count) = match objective {
                Objective::Profit => (0, 1),
                Objective::Fewest => (1, [2, KnapsackType::UNLIMITED][rng.below(2)]),
                Objective::Cost => {
                    (any(&mut rng, rich.min(1 << 43)), [2, KnapsackType::UNLIMITED][rng.below(2)])
                }
            };
            KnapsackType { capacity, cost: Value(cost), count, ..KnapsackType::single(Weight(0)) }
        });
        let instance = Instance::new(objective, items, knapsacks.collect()).unwrap();
        let solve =
            |rounds| network::run(&instance, &Settings { seed: rounds, ..within(rounds) }, &mut ());
        match (solve(3), solve(14)) {
            (Ok(Outcome { solution: short, .. }), Ok(Outcome { solution: long, .. })) => {
                for (one, other) in [(&short, &long), (&long, &short)]
                    .into_iter()
                    .filter(|pair| pair.0.status.is_complete())
                {
                    assert!(
                        other.cause.is_none() && !objective.prefers(one.value, other.bound),
                        "seed {seed}"
                    );
                }
                solved += u64::from(long.status.is_complete());
            }
            (short, long) => {
                let refused = Err(RunError::Limit(LimitError::TooManyKnapsacksInUse));
                assert_eq!((&short, &long), (&refused, &refused), "seed {seed}");
            }
        }
    }
    assert!(solved > cases / 3, "{solved}");
}
