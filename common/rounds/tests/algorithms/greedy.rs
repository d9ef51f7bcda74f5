//! The paper's four algorithms, and what holds for every algorithm.

use std::num::NonZeroU32;

use dmkp_model::LimitError;
use dmkp_rounds::Algorithm::{self, MeshGreedy, ModifiedGreedy, SimpleGreedy, TreeGreedy};
use dmkp_rounds::Settings;
use dmkp_rounds::network::{self, RunError};
use dmkp_solver::generate;
use proptest::prelude::*;

use crate::reference;
use crate::support::{instance, instances, run, run_overtaking, seeded, settings};

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_packing_is_feasible_and_no_bound_is_false(instance in instances(10, 5), swaps: bool, rounds in 0..40u64) {
        let optimum = reference::optimum(&instance);
        for &algorithm in Algorithm::ALL {
            let outcome = run(&instance, &Settings { swaps, max_rounds: Some(rounds), ..settings(algorithm) });
            let owners = reference::numbers(&instance, &outcome.solution.packing);
            reference::rooms(&instance, &owners);
            prop_assert_eq!(outcome.solution.value.0, reference::profit(&instance, &owners));
            prop_assert!(outcome.history.iter().all(|step| step.bound.0 >= optimum), "{}", algorithm);
            prop_assert!(outcome.solution.bound.0 >= optimum, "{}", algorithm);
        }
    }

    #[test]
    fn mesh_and_tree_equal_the_sequential_greedy(instance in instances(40, 12), batch in 1..50u32, seed: u64) {
        let expected = reference::greedy(&instance);
        for algorithm in [MeshGreedy, TreeGreedy] {
            for batch in [1, batch] {
                let settings = Settings { batch: NonZeroU32::new(batch).unwrap(), ..settings(algorithm) };
                let outcome = run_overtaking(&instance, &settings, seed);
                prop_assert_eq!(&reference::numbers(&instance, &outcome.solution.packing), &expected);
                prop_assert_eq!(outcome.rounds as usize, instance.items().scalars().len().div_ceil(batch as usize));
            }
        }
    }

    #[test]
    fn mesh_and_tree_keep_one_part_in_n_plus_1(instance in instances(10, 4)) {
        for algorithm in [MeshGreedy, TreeGreedy] {
            let profit = run(&instance, &settings(algorithm)).solution.value.0;
            prop_assert!(profit * (instance.knapsacks().len() as u64 + 1) >= reference::optimum(&instance));
        }
    }

    #[test]
    fn counted_messages_match_the_formulas(instance in instances(30, 9)) {
        let (m, n) = (instance.items().scalars().len() as u64, instance.knapsacks().len() as u64);
        for algorithm in [SimpleGreedy, ModifiedGreedy] {
            let outcome = run(&instance, &settings(algorithm));
            prop_assert_eq!((outcome.rounds, outcome.counts.messages), (m.div_ceil(n), 2 * n * m.div_ceil(n)));
            prop_assert_eq!(outcome.counts.control_messages, n * m.div_ceil(n));
        }
        prop_assert_eq!(run(&instance, &settings(MeshGreedy)).counts.messages, m * (n * n + 1));
        let tree = run(&instance, &settings(TreeGreedy)).counts.messages;
        prop_assert!((2 * m * n..=2 * m * n + m).contains(&tree));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn overtaking_changes_no_outcome(instance in instances(40, 9), swaps: bool, seed: u64) {
        for &algorithm in Algorithm::ALL {
            let settings = Settings { swaps, seed, max_rounds: Some(12), ..settings(algorithm) };
            prop_assert_eq!(run_overtaking(&instance, &settings, seed), run(&instance, &settings));
        }
    }
}

#[test]
fn the_worst_case_of_section_2_1_is_mended_by_final() {
    let instance = generate::worst_case(5, 1000).unwrap();
    assert_eq!(run(&instance, &settings(SimpleGreedy)).solution.value.0, 2 * 5);
    for algorithm in [ModifiedGreedy, MeshGreedy, TreeGreedy] {
        assert_eq!(run(&instance, &settings(algorithm)).solution.value.0, 1000 * 5);
    }
}

#[test]
fn algorithm_2_misses_the_bound_that_the_paper_claims() {
    let instance = instance(&[(1, 1), (10, 10)].repeat(10), &[110, 1]);
    assert_eq!(run(&instance, &settings(ModifiedGreedy)).solution.value.0, 10);
    for algorithm in [MeshGreedy, TreeGreedy] {
        assert_eq!(run(&instance, &settings(algorithm)).solution.value.0, 110);
    }
}

#[test]
fn a_mesh_past_its_limit_is_refused() {
    let outcome = network::run(&instance(&[], &[1; 257]), &settings(MeshGreedy), &mut ());
    assert_eq!(outcome, Err(RunError::Limit(LimitError::MeshTooLarge)));
}
