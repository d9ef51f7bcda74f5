//! `best`.

use dmkp_model::Instance;
use dmkp_rounds::Algorithm::{Best, Pricing, TreeGreedy};
use dmkp_rounds::Settings;
use dmkp_rounds::message::Message;
use dmkp_rounds::network::{self, Observer};
use dmkp_rounds::role::{Halt, Progress, StoppedBy};
use dmkp_rounds::seat::Node;
use dmkp_solver::generate::{self, Capacities, Class};
use proptest::prelude::*;

use crate::reference;
use crate::support::{instance, instances, run, seeded, settings, trace};

/// Three items a knapsack: far from a proof for many rounds.
fn hard() -> Instance {
    generate::random(90, 30, Class::WeaklyCorrelated, Capacities::Similar, 1).unwrap()
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn it_finds_and_proves_the_optimum_of_12_items(instance in instances(12, 6), seed: u64) {
        let outcome = run(&instance, &Settings { seed, ..settings(Best) });
        let optimum = reference::optimum(&instance);
        prop_assert_eq!((outcome.solution.value.0, outcome.solution.bound.0, outcome.stopped_by), (optimum, optimum, StoppedBy::Proof));
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn its_first_packing_matches_tree_greedy_and_leaves_nothing_that_fits(instance in instances(60, 10), rounds in 0..5u64) {
        let outcome = run(&instance, &Settings { max_rounds: Some(rounds), ..settings(Best) });
        prop_assert!(outcome.solution.value >= run(&instance, &settings(TreeGreedy)).solution.value);
        let owners = reference::numbers(&instance, &outcome.solution.packing);
        let most = reference::rooms(&instance, &owners).into_iter().max().unwrap();
        prop_assert!(instance.items().scalars().iter().zip(owners).all(|(item, owner)| owner > 0 || item.weight.0 > most));
    }
}

/// `pricing` has no exact search to fall back on, so this tests the branching that both share.
#[test]
fn branch_and_price_never_cuts_off_the_optimum() {
    for seed in 0..120 {
        let class = Class::ALL[seed as usize % 4];
        let instance =
            generate::random(12, 2 + seed as usize % 3, class, Capacities::Similar, seed).unwrap();
        let (outcome, optimum) =
            (run(&instance, &settings(Pricing)), reference::optimum(&instance));
        assert!(outcome.solution.bound.0 >= optimum, "seed {seed}");
        assert_eq!(outcome.solution.value.0, optimum, "seed {seed}");
    }
}

/// The sizes pass the point where only a window around the break item is sorted.
#[test]
fn one_knapsack_equals_the_textbook_table() {
    let mut rng = fastrand::Rng::with_seed(7);
    for case in 0..48 {
        let (count, capacity) =
            if case < 6 { (20_000, 1500) } else { (rng.usize(20..400), rng.usize(..6000)) };
        let mut item = |_| {
            let weight = rng.u64(1..300);
            let profits = [
                rng.u64(..300),
                weight + rng.u64(..20),
                weight + 30,
                weight.saturating_sub(30),
                weight * 3,
                weight.div_ceil(7) * 7,
            ];
            (weight, profits[case % 6])
        };
        let items: Vec<_> = (0..count).map(&mut item).collect();
        let mut table = vec![0; capacity + 1];
        for &(weight, profit) in &items {
            for room in (weight as usize..=capacity).rev() {
                table[room] = table[room].max(table[room - weight as usize] + profit);
            }
        }
        let outcome = run(&instance(&items, &[capacity as u64]), &settings(Best));
        assert_eq!(
            (outcome.solution.value.0, outcome.solution.bound.0),
            (table[capacity], table[capacity]),
            "case {case}"
        );
    }
}

#[test]
fn many_items_a_knapsack_are_proved_in_messages_that_do_not_grow_with_the_items() {
    for (items, knapsacks) in [(500, 10), (50_000, 10), (5000, 100), (100_000, 100)] {
        for (seed, class) in (1..).zip(Class::ALL) {
            let instance =
                generate::random(items, knapsacks, class, Capacities::Similar, seed).unwrap();
            let outcome = run(&instance, &settings(Best));
            assert!(outcome.solution.is_optimal(), "{items} x {knapsacks}, {class:?}");
            assert!(
                outcome.counts.messages <= 5 * knapsacks as u64,
                "{items} x {knapsacks}, {class:?}"
            );
        }
    }
}

/// Most of these capacities are 0.
#[test]
fn knapsacks_that_can_hold_nothing_do_not_hinder_a_proof() {
    for seed in 1..10 {
        let instance =
            generate::random(5000, 100, Class::Uncorrelated, Capacities::Dissimilar, seed).unwrap();
        let outcome = run(&instance, &Settings { max_rounds: Some(60), ..settings(Best) });
        assert!(outcome.solution.is_optimal(), "seed {seed}");
    }
}

#[test]
fn many_small_knapsacks_are_repacked_in_groups() {
    let instance =
        generate::random(5000, 500, Class::WeaklyCorrelated, Capacities::Similar, 1).unwrap();
    assert!(run(&instance, &settings(Best)).solution.is_optimal());
}

/// Two items a knapsack, and too many for pricing. The surrogate bound is a third too high.
fn crowded(class: Class) -> Instance {
    generate::random(3000, 1500, class, Capacities::Similar, 1).unwrap()
}

/// The values are the optima of the linear program, as HiGHS solved it, rounded down.
#[test]
fn a_dual_feasible_function_reaches_the_bound_of_the_linear_program() {
    for (class, expected) in Class::ALL.into_iter().zip([921_554, 557_416, 575_236, 557_064]) {
        let outcome = run(&crowded(class), &Settings { max_rounds: Some(16), ..settings(Best) });
        assert_eq!(outcome.solution.bound.0, expected, "{class:?}");
        assert!(outcome.solution.value.0 * 1000 >= expected * 998, "{class:?}");
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    for (instance, rounds) in [(hard(), 28), (crowded(Class::Uncorrelated), 6)] {
        let settings = Settings { max_rounds: Some(rounds), seed: 5, ..settings(Best) };
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| trace(&instance, &settings))
        };
        let (one, three) = (on(1), on(3));
        assert_eq!(one.1.stopped_by, StoppedBy::Rounds);
        assert!(one == three);
    }
}

#[test]
fn processors_fill_branch_repack_and_talk_to_each_other() {
    let (messages, _) = trace(&hard(), &Settings { max_rounds: Some(40), ..settings(Best) });
    let answers = |is_kind: fn(&Message) -> bool| {
        messages.iter().any(|sent| sent.from != Node::Source && is_kind(&sent.message))
    };
    assert!(answers(|message| matches!(message, Message::Filled(_))));
    assert!(answers(|message| matches!(message, Message::Report(_))));
    assert!(answers(
        |message| matches!(message, Message::Repacked(answer) if answer.places.is_some())
    ));
    assert!(messages.iter().any(|sent| sent.from != Node::Source && sent.to != Node::Source));
}

#[test]
fn each_way_to_stop_is_heeded_and_named() {
    struct Halts(Halt);
    impl Observer for Halts {
        fn between_rounds(&mut self, _: Progress) -> Option<Halt> {
            Some(self.0)
        }
    }
    for (halt, expected) in [(Halt::Time, StoppedBy::Time), (Halt::Interrupt, StoppedBy::Interrupt)]
    {
        let outcome = network::run(&hard(), &settings(Best), &mut Halts(halt)).unwrap();
        assert_eq!((outcome.stopped_by, outcome.rounds), (expected, 1));
    }
    let outcome = run(&hard(), &Settings { gap: 0.005, ..settings(Best) });
    assert_eq!(outcome.stopped_by, StoppedBy::Gap);
    assert!(outcome.solution.value.0 * 1000 >= outcome.solution.bound.0 * 995);
}
