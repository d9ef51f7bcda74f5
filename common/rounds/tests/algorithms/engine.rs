//! `best` beyond the paper's problem, and on counts.

use std::num::NonZeroU32;

use dmkp_model::{
    Instance, ItemTypes, KnapsackType, Objective, Profit, Room, Rules, Status, Value, Weight,
};
use dmkp_rounds::Algorithm::{Best, Pricing};
use dmkp_rounds::Settings;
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
