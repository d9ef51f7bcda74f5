use super::MultidimensionalSearch;
use super::branch_and_bound::BranchAndBound;
use super::core::{Core, Guide};
use super::genetic::Population;
use super::lagrangian::Lagrangian;
use super::one_resource::OneResource;
use super::parameters::Parameters;
use super::problem::{Problem, Selection};
use crate::random::Rng;

#[derive(Debug)]
struct Case {
    weights: Vec<u64>,
    profits: Vec<u64>,
    counts: Vec<u64>,
    capacity: Vec<u64>,
}

impl Case {
    /// Small and huge numbers, huge ones that differ in their last digits, zeros and ties.
    fn random(rng: &mut Rng) -> Self {
        let (items, resources) = (rng.below(9), [0, 1, 2, 2, 3, 3, 5, 9, 64][rng.below(9)]);
        let numbers = |rng: &mut Rng, count: usize, times: u64| -> Vec<u64> {
            let (unit, noise) =
                [(1, 0), (1, 0), (3, 0), (20, 20), (1 << 54, 2), (1 << 54, 1 << 54)][rng.below(6)];
            (0..count).map(|_| rng.u64(..6 * times) * unit + rng.u64(..=noise)).collect()
        };
        let profits = numbers(rng, items, 1);
        let counts = (0..items).map(|_| [0, 1, 1, 1, 1, 2, 3, 6][rng.below(8)]).collect();
        let weights = numbers(rng, items * resources, 1);
        let capacity = (0..resources)
            .map(|resource| {
                let column = weights.iter().skip(resource).step_by(resources);
                let some: u64 = column.map(|weight| weight * rng.u64(..3)).sum();
                if rng.below(40) == 0 { 1 << 63 } else { some.saturating_sub(rng.u64(..2)) }
            })
            .collect();
        Self { weights, profits, counts, capacity }
    }

    fn correlated(rng: &mut Rng, items: usize, resources: usize) -> Self {
        let weights: Vec<_> = (0..items * resources).map(|_| rng.u64(..1000)).collect();
        let profit = |row: &[u64]| row.iter().sum::<u64>() / resources as u64 + rng.u64(1..500);
        let profits = weights.chunks(resources).map(profit).collect();
        let capacity = vec![200 * items as u64; resources];
        Self { weights, profits, counts: vec![1; items], capacity }
    }

    fn problem(&self) -> Problem {
        Problem::new(&self.weights, &self.profits, &self.counts, &self.capacity)
    }

    fn search(&self, lane: u32, lanes: u32) -> MultidimensionalSearch {
        let Self { weights, profits, counts, capacity } = self;
        MultidimensionalSearch::new(weights, profits, counts, capacity, lane, lanes, 7)
    }

    /// The profit of copies of the first items, if they fit.
    fn worth(&self, copies: &[u64]) -> Option<u64> {
        let fits = |(resource, &capacity): (usize, &u64)| {
            let column = self.weights.iter().skip(resource).step_by(self.capacity.len());
            column.zip(copies).map(|(weight, copies)| weight * copies).sum::<u64>() <= capacity
        };
        let exist = copies.iter().zip(&self.counts).all(|(copies, count)| copies <= count);
        (exist && self.capacity.iter().enumerate().all(fits))
            .then(|| copies.iter().zip(&self.profits).map(|(copies, profit)| copies * profit).sum())
    }

    /// The best that starts with these copies, by exhaustive search.
    fn optimum(&self, start: &[u64]) -> Option<u64> {
        let worth = self.worth(start)?;
        let Some(&count) = self.counts.get(start.len()) else { return Some(worth) };
        (0..=count).map_while(|copies| self.optimum(&[start, &[copies]].concat())).max()
    }
}

fn cases(seed: u64, count: usize) -> impl Iterator<Item = (Case, u64)> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(move |_| Case::random(&mut rng)).map(|case| {
        let optimum = case.optimum(&[]).unwrap();
        (case, optimum)
    })
}

#[test]
fn every_lane_proves_the_optimum_and_is_right_at_every_pause() {
    for (round, (case, optimum)) in cases(1, 3000).enumerate() {
        let (lane, lanes) = [(0, 1), (0, 2), (1, 2)][round % 3];
        let mut search = case.search(lane, lanes);
        for slice in 0..10_000 {
            assert_eq!(case.worth(&search.copies()), Some(search.profit()), "{case:?}");
            assert!(search.bound() >= optimum, "{case:?}");
            if search.is_over() {
                break;
            }
            search.run(1 + 20 * slice);
        }
        assert_eq!((search.profit(), search.bound()), (optimum, optimum), "{case:?}");
    }
}

#[test]
fn branch_and_bound_alone_finds_an_optimum_that_is_one_step_above_its_start() {
    for (case, optimum) in cases(2, 3000) {
        let problem = case.problem();
        let mut tree = BranchAndBound::new(&problem, &Parameters::DEFAULT);
        let profit = optimum.saturating_sub(problem.profit_step);
        let mut best = Selection { profit, ..Selection::empty(&problem) };
        while tree.can_go_on() {
            assert!(tree.bound().max(best.profit) >= optimum, "{case:?}");
            if !tree.pivot() {
                tree.branch(&problem, &mut best);
            }
        }
        assert_eq!(case.worth(&best.copies), Some(optimum), "{case:?}");
    }
}

#[test]
fn a_new_tree_goes_on_from_the_subtrees_of_another() {
    let mut moved = 0;
    for (case, optimum) in cases(9, 3000) {
        let (problem, mut branches) = (case.problem(), 0u32);
        let mut tree = BranchAndBound::new(&problem, &Parameters::DEFAULT);
        let profit = optimum.saturating_sub(problem.profit_step);
        let mut best = Selection { profit, ..Selection::empty(&problem) };
        while tree.can_go_on() {
            assert!(tree.bound().max(best.profit) >= optimum, "{case:?}");
            if !tree.pivot() {
                tree.branch(&problem, &mut best);
                branches += 1;
                // A new tree has to fix items again, so each gets longer than the last.
                if branches.isqrt().pow(2) == branches {
                    let subtrees = tree.subtrees().unwrap();
                    moved += subtrees.len();
                    tree = BranchAndBound::new(&problem, &Parameters::DEFAULT);
                    tree.resume(&problem, subtrees, &best);
                }
            }
        }
        assert_eq!(case.worth(&best.copies), Some(optimum), "{case:?}");
    }
    assert!(moved > 500, "{moved}");
}

#[test]
fn binary_splitting_alone_proves_the_optimum_of_one_resource() {
    let mut solved = 0;
    for (case, optimum) in cases(7, 3000) {
        let problem = case.problem();
        let Some(mut search) = OneResource::new(&problem, 0) else { continue };
        let mut best = Selection::empty(&problem);
        search.run(&problem, u64::MAX, &mut best);
        assert_eq!((case.worth(&best.copies), search.bound), (Some(optimum), optimum), "{case:?}");
        solved += 1;
    }
    assert!(solved > 200, "{solved}");
}

#[test]
fn strongly_correlated_items_with_one_scarce_resource_are_proved() {
    let mut rng = Rng::with_seed(8);
    let sizes: Vec<_> = (0..500).map(|_| rng.u64(1..10_000)).collect();
    let case = Case {
        weights: sizes.iter().flat_map(|&size| [size, 1]).collect(),
        profits: sizes.iter().map(|size| size + 1000).collect(),
        counts: vec![3; 500],
        capacity: vec![2_000_003, 1500],
    };
    let (mut first, mut other) = (case.search(0, 2), case.search(1, 2));
    first.run(20_000_000);
    other.run(20_000_000);
    assert!(first.is_over() && !other.is_over());
    assert_eq!(case.worth(&first.copies()), Some(first.profit()));
}

#[test]
fn any_prices_give_a_true_bound() {
    let mut rng = Rng::with_seed(3);
    for (case, optimum) in cases(3, 1000) {
        let problem = case.problem();
        let mut lagrangian = Lagrangian::new(&problem);
        let prices = [0.0, 0.0, 1.0, 0.3, 1e-17, 1e17, -1.0, f64::INFINITY, f64::NAN];
        lagrangian.set_prices(std::iter::repeat_with(|| prices[rng.below(prices.len())]));
        let gain = |item: usize| {
            lagrangian.reduced_cost(&problem, item).max(0) as u128 * problem.counts[item] as u128
        };
        let worth = lagrangian.cost(&problem.capacity) + problem.useful().map(gain).sum::<u128>();
        assert!(lagrangian.profit(worth) >= optimum, "{case:?}");
    }
}

#[test]
fn the_genetic_algorithm_alone_fits_and_nearly_always_finds_small_optima() {
    let mut rng = Rng::with_seed(4);
    let mut found = 0;
    for _ in 0..40 {
        let mut case = Case::correlated(&mut rng, 12, 3);
        let unit = if rng.bool() { 1 } else { (1 << 45) + 1 };
        case.weights.iter_mut().chain(&mut case.capacity).for_each(|weight| *weight *= unit);
        let problem = case.problem();
        let guide = Guide::new(&problem, vec![1.0; 3], Selection::empty(&problem));
        let core = Core::around(&problem, &guide, &guide.rounded, 128, 0.1, &mut rng);
        let mut population = Population::new(core, 20);
        for _ in 0..2000 {
            population.breed(&mut rng);
        }
        let selection = population.core.selection(&problem, population.best.1);
        assert_eq!(case.worth(&selection.copies), Some(population.best.0));
        found += usize::from(case.optimum(&[]) == Some(selection.profit));
    }
    assert!(found >= 38, "{found}");
}

#[test]
fn a_lane_takes_a_better_selection_and_no_worse_one() {
    let case = Case::correlated(&mut Rng::with_seed(5), 120, 10);
    let (mut ahead, mut behind) = (case.search(1, 2), case.search(0, 2));
    ahead.run(5_000_000);
    let (profit, greedy) = (ahead.profit(), behind.copies());
    assert!(behind.profit() < profit);
    behind.offer(&ahead.copies());
    ahead.offer(&greedy);
    assert_eq!((ahead.profit(), case.worth(&behind.copies())), (profit, Some(profit)));
}

#[test]
fn many_items_end_near_their_bound_in_short_slices() {
    let case = Case::correlated(&mut Rng::with_seed(6), 20_000, 8);
    let mut search = case.search(0, 1);
    while search.work() < 100_000_000 && !search.is_over() {
        let before = search.work();
        search.run(1_000_000);
        assert!(search.work() - before < 10_000_000);
    }
    assert_eq!(case.worth(&search.copies()), Some(search.profit()));
    assert!(search.bound() - search.profit() < search.profit() / 20_000);
}

#[test]
fn huge_counts_are_proved_without_counting_through_them() {
    // At a price of 1 for each resource, only the first two items are worth their cost, and
    // 200 and 300 million of them use up both.
    let (weights, capacity) = ([3, 1, 1, 4, 2, 2], [900_000_000, 1_400_000_000]);
    let counts = [1 << 40; 3];
    let mut search = MultidimensionalSearch::new(&weights, &[4, 5, 3], &counts, &capacity, 0, 1, 0);
    search.run(1_000_000);
    assert!(search.is_over());
    assert_eq!(search.copies(), [200_000_000, 300_000_000, 0]);
}
