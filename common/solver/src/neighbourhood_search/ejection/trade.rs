//! Under `fewest` and `cost`: which knapsacks to give up, and which cheaper ones to take instead.

use super::state::State;
use crate::random::Rng;

/// Trades drawn, and the most knapsacks that one gives up.
const DRAWS: usize = 24;
const MAX_CLOSED: usize = 3;
/// Each knapsack given up is the emptiest of so many drawn.
const TOURNAMENT: usize = 8;

/// Makes the drawn trade that keeps the most room for the least upset. Returns `false` if none of
/// them leaves enough room in every dimension.
pub fn trade(state: &mut State, rng: &mut Rng) -> bool {
    let problem = state.problem.clone();
    let capacity = |kind: u32| problem.rooms()[kind as usize].left();
    let mut slack = vec![0i128; problem.dimensions()];
    for knapsack in &state.knapsacks {
        slack
            .iter_mut()
            .zip(knapsack.room.left())
            .for_each(|(slack, &left)| *slack += i128::from(left));
    }
    let closable: Vec<_> = (0..state.knapsacks.len())
        .filter(|&at| {
            state.knapsacks[at].staying.is_empty()
                && problem.cost(state.knapsacks[at].room.kind()) > 0
        })
        .collect();
    let size = |kind: u32| state.first_fit.size(capacity(kind));
    let load =
        |at: &usize| size(state.knapsacks[*at].room.kind()) - f64::from(state.knapsacks[*at].free);
    let mut best = (f64::MIN, None);
    for _ in 0..if closable.is_empty() { 0 } else { DRAWS } {
        let mut closed = Vec::new();
        for _ in 0..=rng.below(MAX_CLOSED) {
            let drawn = (0..=rng.below(TOURNAMENT)).map(|_| closable[rng.below(closable.len())]);
            closed.extend(drawn.min_by(|a, b| load(a).total_cmp(&load(b))));
        }
        closed.sort_unstable();
        closed.dedup();
        let freed: Vec<_> = closed.iter().map(|&at| state.knapsacks[at].room.kind()).collect();
        let mut budget: u64 = freed.iter().map(|&kind| problem.cost(kind)).sum();
        let mut opened = Vec::<usize>::new();
        for _ in 0..(4 * MAX_CLOSED).min(4 * state.spare.len()) {
            let at = rng.below(state.spare.len());
            if problem.cost(state.spare[at]) < budget && !opened.contains(&at) {
                budget -= problem.cost(state.spare[at]);
                opened.push(at);
            }
        }
        let change = |amount: &dyn Fn(u32) -> i128| {
            opened.iter().map(|&at| amount(state.spare[at])).sum::<i128>()
                - freed.iter().map(|&kind| amount(kind)).sum::<i128>()
        };
        let has_room = slack.iter().enumerate().all(|(dimension, slack)| {
            slack + change(&|kind| capacity(kind)[dimension].into()) >= 0
        });
        let gained = opened.iter().map(|&at| size(state.spare[at])).sum::<f64>()
            - freed.iter().map(|&kind| size(kind)).sum::<f64>();
        let merit = gained - 0.1 * closed.iter().map(load).sum::<f64>();
        if has_room && merit > best.0 {
            best = (merit, Some((closed, opened)));
        }
    }
    let Some((closed, mut opened)) = best.1 else { return false };
    opened.sort_unstable();
    let kinds: Vec<_> = opened.into_iter().rev().map(|at| state.spare.swap_remove(at)).collect();
    closed.into_iter().rev().for_each(|at| state.close(at));
    kinds.into_iter().for_each(|kind| state.open(kind));
    true
}
