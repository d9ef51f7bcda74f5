//! Lanes that pause whenever they can, and go on from their checkpoints, against exhaustive search.

use dmkp_model::{Instance, ItemIndex, ItemTypes, KnapsackType, Objective, Profit, Rules, Weight};
use dmkp_solver::aggregated::{Aggregated, Pattern};
use dmkp_solver::branching::{Checkpoint, Decision};
use dmkp_solver::lanes::{Coordinator, Lane, Order, Report, Searches, Workshop};
use dmkp_solver::presolve::Presolved;
use dmkp_solver::random::Rng;

use crate::exhaustive;

/// Runs to a proof, and returns how many checkpoints had open nodes. Each is taken up by a new lane.
fn prove(problem: &Aggregated, coordinator: &mut Coordinator, slice: u64) -> usize {
    let (workshop, mut lanes, mut resumed) = (Workshop::new(problem), Vec::new(), 0);
    for _ in 0..100_000 {
        if coordinator.is_infeasible() || coordinator.score() == Some(coordinator.bound().score) {
            return resumed;
        }
        let orders = coordinator.orders(slice);
        lanes.resize_with(orders.len(), Lane::default);
        let carry_out = |(lane, order): (&mut Lane, Order)| {
            if let Some(checkpoint) = &order.resume {
                *lane = Lane::default();
                resumed += usize::from(!checkpoint.leaves.is_empty());
            }
            let pause = order.task.is_none();
            lane.carry_out(&workshop, &Order { pause, ..order }).unwrap()
        };
        let reports: Vec<_> = lanes.iter_mut().zip(orders).map(carry_out).collect();
        reports.iter().for_each(|report| coordinator.check(report).unwrap());
        coordinator.merge(reports);
    }
    panic!("no proof");
}

#[test]
fn trees_prove_the_optimum_across_pauses() {
    let mut resumed = 0;
    for seed in 0..2500 {
        let instance = exhaustive::random(&mut Rng::with_seed(seed), 10, seed % 2 == 0);
        let presolved = Presolved::new(&instance).unwrap();
        if presolved.cause.is_none() {
            let (problem, width) = (&presolved.problem, [2, 6][seed as usize % 4 / 2]);
            let mut source = Coordinator::new(problem, Vec::new(), Searches::TreeOnly, width, seed);
            resumed += prove(problem, &mut source, 1 << 11);
            let value = source.score().map(|score| presolved.value(score));
            assert_eq!(value, exhaustive::optimum(&instance), "seed {seed}");
        }
    }
    assert!(resumed > 200, "{resumed}");
}

/// Profits follow the weights, which makes the proof long.
fn one_knapsack(rng: &mut Rng, items: u64, resources: usize) -> Aggregated {
    let mut types = ItemTypes::new(resources);
    for _ in 0..items {
        let weights: Vec<_> = (0..resources).map(|_| rng.u64(..1000)).collect();
        let profit = weights.iter().sum::<u64>() + rng.u64(..500);
        types.push(&weights, Profit(profit), 1, Rules::default());
    }
    let capacity = vec![250 * items; resources].into();
    let kind = KnapsackType { capacity, ..KnapsackType::single(Weight(0)) };
    let instance = Instance::new(Objective::Profit, types, vec![kind]).unwrap();
    Presolved::new(&instance).unwrap().problem
}

/// The most profit from the items from `first` on.
fn most_profit(problem: &Aggregated, first: usize, room: &[u64]) -> u64 {
    let Some(item) = problem.items().nth(first) else { return 0 };
    let left = room.iter().zip(problem.weights(item)).map(|(room, &it)| room.checked_sub(it));
    let with = left.collect::<Option<Vec<_>>>().map(|left| most_profit(problem, first + 1, &left));
    with.map_or(0, |rest| rest + problem.profit(item)).max(most_profit(problem, first + 1, room))
}

#[test]
fn one_knapsack_is_proved_across_pauses() {
    let mut resumed = 0;
    for seed in 0..3 {
        let problem = one_knapsack(&mut Rng::with_seed(seed), 22, 30);
        let mut source = Coordinator::new(&problem, Vec::new(), Searches::All, 2, seed);
        resumed += prove(&problem, &mut source, 1 << 18);
        let optimum = most_profit(&problem, 0, problem.rooms()[0].left());
        assert_eq!(source.score(), Some(optimum.into()), "seed {seed}");
    }
    assert!(resumed >= 3, "{resumed}");
}

#[test]
fn a_malformed_checkpoint_is_refused_on_both_sides() {
    let problem = one_knapsack(&mut Rng::with_seed(1), 6, 3);
    let mut source = Coordinator::new(&problem, Vec::new(), Searches::All, 2, 1);
    let (workshop, order) = (Workshop::new(&problem), source.orders(1 << 10).remove(0));
    let limits = |item| {
        [Decision::CopiesAtLeast(ItemIndex(item), 0), Decision::CopiesAtMost(ItemIndex(item), 0)]
    };
    let path = |befores: [u32; 2], item, last| Checkpoint {
        steps: befores.into_iter().zip(limits(item)).collect(),
        leaves: vec![(last, 1 << 20)],
        ..Checkpoint::default()
    };
    let accepts = |checkpoint: Checkpoint| {
        let report = Report { checkpoint: Some(checkpoint.clone()), ..Report::default() };
        let order = Order { resume: Some(checkpoint), ..order.clone() };
        (source.check(&report).is_ok(), Lane::default().carry_out(&workshop, &order).is_ok())
    };
    assert_eq!(accepts(path([0, 1], 5, 2)), (true, true));
    let overfull = Pattern::new(0, problem.items().map(|item| (item, 1)).collect());
    let deep = (0..3000).map(|before| (before, Decision::CopiesAtMost(ItemIndex(0), 1))).collect();
    for (fault, checkpoint) in [
        ("a cycle", path([2, 1], 5, 2)),
        ("no such item", path([0, 1], 6, 2)),
        ("no such step", path([0, 1], 5, 3)),
        ("an overfull pattern", Checkpoint { patterns: vec![overfull], ..Checkpoint::default() }),
        (
            "too much when spelled out",
            Checkpoint { steps: deep, leaves: vec![(3000, 1); 3000], ..Checkpoint::default() },
        ),
    ] {
        assert_eq!(accepts(checkpoint), (false, false), "{fault}");
    }
}
