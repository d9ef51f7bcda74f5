//! A program that uses every public item of the `dmkp` crate. Most breaks stop it from compiling.

use std::collections::HashSet;
use std::fmt::Debug;
use std::hash::Hash;
use std::num::NonZeroU32;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use dmkp::{Algorithm, Error, Instance, Options, Solution, solve};

const ITEMS: [(u64, u64); 5] = [(6, 30), (5, 20), (4, 12), (9, 25), (3, 3)];
const CAPACITIES: [u64; 3] = [9, 10, 4];

const fn is_plain_data<T>()
where
    T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static,
{
}
const fn is_key<T: Copy + Default + Eq + Hash>() {}
const fn is_error<T: std::error::Error>() {}

const _: () = {
    is_plain_data::<Algorithm>();
    is_plain_data::<Error>();
    is_plain_data::<Instance>();
    is_plain_data::<Options>();
    is_plain_data::<Solution>();
    is_key::<Algorithm>();
    is_error::<Error>();

    let _: fn(&Instance, &Options) -> Result<Solution, Error> = solve;
    let _: fn() -> Options = Options::default;
    let _: fn(Options, Algorithm) -> Options = Options::algorithm;
    let _: fn(Options, Option<Duration>) -> Options = Options::time_limit;
    let _: [fn(Options, f64) -> Options; 2] = [Options::gap, Options::epsilon];
    let _: [fn(Options, u64) -> Options; 2] = [Options::max_rounds, Options::seed];
    let _: fn(Options, NonZeroU32) -> Options = Options::batch;
    let _: fn(Options, bool) -> Options = Options::improve_with_swaps;
    let _: [fn(&Solution) -> u64; 4] =
        [Solution::profit, Solution::upper_bound, Solution::rounds, Solution::messages];
    let _: fn(&Solution) -> f64 = Solution::gap;
    let _: fn(&Solution) -> bool = Solution::is_optimal;
};

/// Generic, so that a further bound on an argument is noticed.
fn instance(
    items: impl IntoIterator<Item = (u64, u64)>,
    capacities: impl IntoIterator<Item = u64>,
) -> Result<Instance, Error> {
    Instance::new(items, capacities)
}

/// Callers can see the auto traits of an `impl Trait`.
fn assignment(
    solution: &Solution,
) -> impl ExactSizeIterator<Item = Option<usize>> + Send + Sync + Unpin {
    solution.assignment()
}

#[test]
fn every_algorithm_gives_a_packing_and_a_bound() {
    let algorithms = [
        Algorithm::Best,
        Algorithm::SimpleGreedy,
        Algorithm::ModifiedGreedy,
        Algorithm::MeshGreedy,
        Algorithm::TreeGreedy,
        Algorithm::Sequential,
        Algorithm::Pricing,
    ];
    assert_eq!(algorithms.map(|algorithm| algorithm as u8), [0, 1, 2, 3, 4, 5, 6]);
    assert_eq!(HashSet::from(algorithms).len(), 7);
    assert_eq!(Algorithm::default(), Algorithm::Best);

    let instance = instance(ITEMS, CAPACITIES).unwrap();
    for algorithm in algorithms {
        let options = Options::default()
            .algorithm(algorithm)
            .time_limit(None)
            .gap(0.0)
            .max_rounds(200)
            .seed(7)
            .batch(NonZeroU32::new(2).unwrap())
            .epsilon(0.05)
            .improve_with_swaps(false);
        let solution = solve(&instance, &options).unwrap();
        assert_eq!(assignment(&solution).len(), ITEMS.len());
        let (mut rooms, mut profit) = (CAPACITIES, 0);
        for (item, knapsack) in ITEMS.iter().zip(assignment(&solution)) {
            let Some(knapsack) = knapsack else { continue };
            rooms[knapsack] = rooms[knapsack].checked_sub(item.0).unwrap();
            profit += item.1;
        }
        let bound = solution.upper_bound();
        assert_eq!(solution.profit(), profit, "{algorithm:?}");
        assert!(profit <= 70 && 70 <= bound, "{algorithm:?}");
        assert_eq!(solution.is_optimal(), profit == bound);
        assert!((solution.gap() - (bound - profit) as f64 / bound as f64).abs() < 1e-12);
    }
    let solution = solve(&instance, &Options::default()).unwrap();
    assert_eq!((solution.profit(), solution.is_optimal()), (70, true));
}

#[test]
fn the_papers_worst_case_takes_the_same_rounds_and_messages() {
    let instance = instance([(1, 2), (1, 2), (50, 50), (50, 50)], [50, 50]).unwrap();
    let simple = Options::default().algorithm(Algorithm::SimpleGreedy);
    let solution = solve(&instance, &simple).unwrap();
    assert_eq!(assignment(&solution).collect::<Vec<_>>(), [Some(0), Some(1), None, None]);
    assert_eq!((solution.profit(), solution.rounds(), solution.messages()), (4, 2, 8));
    assert_eq!(solve(&instance, &simple.improve_with_swaps(true)).unwrap().profit(), 100);
}

#[test]
fn what_was_refused_is_still_an_error() {
    assert!(instance(ITEMS, []).is_err());
    assert!(instance([(u64::MAX, 1), (u64::MAX, 1)], [1]).is_err());
    let instance = instance(ITEMS, [5; 257]).unwrap();
    let default = Options::default;
    for options in
        [default().gap(1.0), default().epsilon(-1.0), default().algorithm(Algorithm::MeshGreedy)]
    {
        assert!(!solve(&instance, &options).unwrap_err().to_string().is_empty());
    }
}
