use super::frontier::{Flip, Frontier, State};
use super::parameters::Parameters;
use super::two_lists::TwoLists;
use super::{CoreSearch, cardinality};
use crate::kernel::exhaustive::{Case, by_table, medium, small};
use crate::kernel::relaxation::{Entry, Relaxation};
use crate::random::Rng;
use dmkp_model::Item;

/// Small problems reach each part only if it starts at once.
const CORE_ALONE: Parameters = Parameters {
    first_boost: u64::MAX,
    barren_from: 0,
    lists_after: u64::MAX,
    ..Parameters::DEFAULT
};
const EVERY_PART: Parameters = Parameters {
    first_boost: 100,
    sample: 4,
    barren_from: 0,
    lists_after: 50,
    list_widths: &[1, 4, 1 << 20],
    ..Parameters::DEFAULT
};
const LISTS_ALONE: Parameters = Parameters { first_boost: u64::MAX, max_states: 0, ..EVERY_PART };
const CRAMPED: Parameters = Parameters {
    max_states: 200,
    max_links: 60,
    lists_items: 80,
    list_widths: &[20],
    ..EVERY_PART
};

fn chosen(search: &CoreSearch) -> impl Iterator<Item = usize> {
    search.selection().into_iter().enumerate().filter_map(|(at, is_held)| is_held.then_some(at))
}

/// Runs to the end, with the solution and the bound checked at every pause.
fn finished(case: &Case, tolerance: f64, parameters: &'static Parameters) -> CoreSearch {
    let Case { items, capacity, optimum } = case;
    let mut search = CoreSearch::tuned(items, *capacity, *capacity, tolerance, parameters);
    loop {
        assert_eq!(case.worth(chosen(&search)), search.profit(), "{case:?}");
        assert!(search.bound() >= *optimum, "{case:?}");
        if search.is_over() {
            return search;
        }
        search.run(items, 1 + search.work / 8);
    }
}

fn useful(case: &Case) -> impl Iterator<Item = Entry> {
    let entries = case.items.iter().enumerate().map(|(at, &item)| Entry::new(at, item));
    entries.filter(|entry| entry.profit > 0)
}

#[test]
fn each_mix_of_parts_proves_the_optimum_and_is_right_at_every_pause() {
    for case in small(1, 5000).chain(medium(1, 200)) {
        for parameters in [&Parameters::DEFAULT, &CORE_ALONE, &EVERY_PART, &LISTS_ALONE] {
            let search = finished(&case, 0.0, parameters);
            assert_eq!((search.profit(), search.bound()), (case.optimum, case.optimum), "{case:?}");
        }
    }
}

#[test]
fn a_tolerance_gives_up_no_more_than_its_share() {
    for case in small(2, 2000).chain(medium(2, 50)) {
        for parameters in [&CORE_ALONE, &LISTS_ALONE] {
            let search = finished(&case, 0.125, parameters);
            assert!(
                search.bound() - search.profit() <= search.profit() / 8 + 64 * (case.optimum >> 54)
            );
        }
    }
}

#[test]
fn a_search_out_of_memory_ends_with_a_true_bound() {
    let ends = medium(3, 300).map(|case| finished(&case, 0.0, &CRAMPED));
    assert!(ends.filter(|search| search.profit() < search.bound()).count() > 5);
}

#[test]
fn items_beyond_the_sorted_window_are_found() {
    // The even weights leave a unit free, which only the least efficient item can use.
    let mut rng = Rng::with_seed(4);
    let even = |_| 2 * rng.u64(1..20);
    let mut items: Vec<_> =
        (0..20_000).map(even).map(|weight| Item::new(weight, 9 * weight)).collect();
    items.push(Item::new(1, 1));
    let case = by_table(items, 1001);
    for parameters in [&Parameters::DEFAULT, &CORE_ALONE] {
        let search = finished(&case, 0.0, parameters);
        assert_eq!((search.profit(), search.bound()), (9001, 9001));
    }
}

#[test]
fn two_lists_alone_find_an_optimum_that_just_meets_the_goal_and_prove_it() {
    for case in small(5, 5000).chain(medium(5, 100)) {
        for goal in [0, case.optimum, case.optimum + 1] {
            let mut lists = TwoLists::new(useful(&case).collect(), case.capacity, 1.0, &EVERY_PART);
            let mut best = None;
            while lists.can_go_on() {
                best = best.max(lists.step(goal).map(|positions| case.worth(positions)));
            }
            assert!(lists.is_proved());
            assert_eq!(best, (goal <= case.optimum).then_some(case.optimum), "{case:?}");
        }
    }
}

#[test]
fn groups_of_nearly_equal_heavy_items_are_proved_where_the_core_alone_is_not() {
    // Jooken, Leyman and De Causmaecker's family: halving weights, with a little noise.
    let (mut rng, capacity) = (Rng::with_seed(6), 10_000_000_000);
    let mut item = |at: u64| {
        let base = if at % 7 < 6 { (capacity >> (1 + at % 7)) + capacity / 1000 } else { 0 };
        Item::new(base + rng.u64(1..200), base + rng.u64(1..200))
    };
    let items: Vec<_> = (0..400).map(&mut item).collect();
    let is_proved = |parameters| {
        let mut search = CoreSearch::tuned(&items, capacity, capacity, 0.0, parameters);
        search.run(&items, 200_000_000);
        search.profit() == search.bound()
    };
    assert!(is_proved(&Parameters::DEFAULT) && !is_proved(&CORE_ALONE));
}

#[test]
fn dantzig_and_cardinality_bounds_are_true_and_often_exact() {
    let (mut by_dantzig, mut by_counting) = (0, 0);
    for case in small(7, 5000).chain(medium(7, 200)) {
        let admits = |item: Item| item.profit.0 > 0;
        let plain =
            Relaxation::new(&case.items, case.capacity, |item| admits(item).then_some(item));
        let dantzig = plain.bound(case.capacity) as u64;
        let counted = cardinality::bound(&case.items, case.capacity, admits, &plain, 0);
        assert!(dantzig >= counted && counted >= case.optimum, "{case:?}");
        by_dantzig += usize::from(dantzig == case.optimum);
        by_counting += usize::from(counted == case.optimum);
    }
    assert!(by_dantzig > 1000 && by_counting > by_dantzig + 500, "{by_dantzig} {by_counting}");
}

#[test]
fn a_frontier_knows_the_items_of_every_state_after_compaction() {
    for case in medium(8, 30) {
        let mut frontier = Frontier::new(State::EMPTY);
        for entry in useful(&case) {
            let parents = frontier.states.len();
            frontier.branch(Flip::Add, entry, parents, |state| state.weight <= case.capacity);
            frontier.make_room(0, None);
        }
        for state in &frontier.states {
            assert_eq!(case.totals(frontier.positions(state.flips)), (state.weight, state.profit));
        }
        assert_eq!(frontier.best_within(case.capacity).unwrap().profit, case.optimum);
    }
}
