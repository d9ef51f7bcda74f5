//! The methods of the paper's section 4.

use dmkp_model::Instance;
use dmkp_rounds::Algorithm::{self, Pricing, Sequential, SimpleGreedy};
use dmkp_rounds::Settings;
use dmkp_rounds::message::Message;
use dmkp_rounds::seat::Node;
use dmkp_solver::generate::{self, Capacities, Class};
use dmkp_solver::presolve::dominance;
use proptest::prelude::*;

use crate::reference;
use crate::support::{instance, instances, run, run_overtaking, scalar, seeded, settings, trace};

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn dominance_keeps_the_optimum(instance in instances(12, 3)) {
        let needed = instance.items().scalars().iter().zip(dominance::needed(&scalar(&instance))).filter(|(_, needed)| *needed);
        let items: Vec<_> = needed.map(|(&item, _)| item).collect();
        let reduced = Instance::textbook(items, scalar(&instance).capacities()).unwrap();
        prop_assert_eq!(reference::optimum(&reduced), reference::optimum(&instance));
    }

    #[test]
    fn sequential_keeps_its_guarantees(instance in instances(11, 4), percent in prop::sample::select(&[0, 1, 30][..])) {
        let epsilon = f64::from(percent) / 100.0;
        let share = |instance: &Instance| {
            let outcome = run(instance, &Settings { epsilon, ..settings(Sequential) });
            assert_eq!(outcome.counts.messages, 2 * instance.knapsacks().len() as u64);
            (outcome.solution.value.0 + 1) as f64 / (reference::optimum(instance) + 1) as f64
        };
        let equal = |count| Instance::textbook(instance.items().scalars().to_vec(), &vec![scalar(&instance).capacities()[0]; count]).unwrap();
        prop_assert!(share(&instance) >= (1.0 - epsilon) / (2.0 - epsilon));
        prop_assert!(share(&equal(instance.knapsacks().len())) >= 1.0 - (epsilon - 1.0).exp());
        prop_assert!(share(&equal(1)) >= 1.0 - epsilon);
    }

    #[test]
    fn a_neighbours_contents_may_overtake_the_trade(seed: u64) {
        let instance = generate::random(40, 8, Class::Uncorrelated, Capacities::Similar, seed).unwrap();
        let settings = Settings { swaps: true, ..settings(SimpleGreedy) };
        prop_assert_eq!(run_overtaking(&instance, &settings, seed), run(&instance, &settings));
    }

    #[test]
    fn swaps_leave_no_swap_that_helps(instance in instances(24, 9), algorithm in prop::sample::select(Algorithm::ALL)) {
        let plain = Settings { max_rounds: Some(1), ..settings(algorithm) };
        let outcome = run(&instance, &Settings { swaps: true, ..plain });
        prop_assert!(outcome.solution.value >= run(&instance, &plain).solution.value);
        prop_assert!(!reference::has_helpful_swap(&instance, &reference::numbers(&instance, &outcome.solution.packing)));
    }
}

#[test]
fn dominance_drops_what_better_items_crowd_out() {
    let instance = instance(&[(4, 9), (5, 8), (5, 8), (1, 1), (11, 99), (1, 0)], &[10]);
    assert_eq!(dominance::needed(&scalar(&instance)), [true, true, false, true, false, false]);
}

#[test]
fn neighbours_swap_among_themselves() {
    // Greedy leaves 3 and 3, and only a swap between the two makes room for the 5.
    let instance = instance(&[(7, 70), (4, 36), (5, 5)], &[10, 7]);
    let before = run(&instance, &settings(SimpleGreedy));
    assert!(reference::has_helpful_swap(
        &instance,
        &reference::numbers(&instance, &before.solution.packing)
    ));
    let (messages, outcome) = trace(&instance, &Settings { swaps: true, ..settings(SimpleGreedy) });
    assert_eq!(outcome.solution.value.0, 111);
    assert!(
        messages
            .iter()
            .any(|sent| matches!(sent.message, Message::Contents(_)) && sent.from != Node::Source)
    );
}

#[test]
fn pricing_proves_two_items_a_knapsack() {
    for class in Class::ALL {
        let instance = generate::random(60, 30, class, Capacities::Similar, 1).unwrap();
        assert!(run(&instance, &settings(Pricing)).solution.is_optimal(), "{class:?}");
    }
}

#[test]
fn pricing_keeps_a_true_bound_when_the_program_is_too_large_to_solve() {
    let instance = generate::random(2500, 12, Class::Uncorrelated, Capacities::Similar, 1).unwrap();
    let proved = run(&instance, &settings(Algorithm::Best));
    let priced = run(&instance, &Settings { max_rounds: Some(10), ..settings(Pricing) });
    assert!(
        proved.solution.is_optimal()
            && priced.solution.bound >= proved.solution.value
            && priced.solution.value.0 > proved.solution.value.0 * 99 / 100
    );
}
