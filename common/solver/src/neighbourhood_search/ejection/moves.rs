//! The two moves: an ejection, and a swap between knapsacks that gathers their room.

use dmkp_model::{Obstacle, Room, fit};
use smallvec::SmallVec;

use super::state::{Knapsack, Piece, State};
use crate::aggregated::Aggregated;
use crate::random::Rng;

/// Of a knapsack's pieces, so many are tried for ejection: in twos, and in threes.
const TRIED: (usize, usize) = (24, 7);
/// Sizes are rounded, so a test on them must leave this much to the exact one.
const SIZE_ERROR: f32 = 1e-5;

/// Slots of one knapsack, rising.
pub type Slots = SmallVec<[usize; 3]>;

/// Seeks the pieces of least penalty whose ejection lets some others in.
pub struct Ejection<'a> {
    pub entering: &'a [Piece],
    pub step: u32,
    /// Only less than this is wanted. It falls to that of the best found.
    pub penalty: f32,
    pub best: Option<(usize, Slots)>,
    pub work: u64,
}

impl Ejection<'_> {
    pub fn try_knapsack(&mut self, state: &State, at: usize, rng: &mut Rng) {
        let (knapsack, problem) = (&state.knapsacks[at], &state.problem);
        self.work += 12;
        let is_refused = |piece: &Piece| {
            knapsack.room.broken_rule(problem.instance(), piece.item) == Some(Obstacle::NotAllowed)
        };
        if self.entering.iter().any(is_refused) {
            return;
        }
        let lacking =
            self.entering.iter().map(|piece| piece.size).sum::<f32>() - knapsack.free - SIZE_ERROR;
        if lacking <= 0.0 && self.consider(problem, knapsack, at, &[], 0.0) {
            return;
        }
        let pieces = &knapsack.pieces;
        let first = if pieces.len() > TRIED.0 { rng.below(pieces.len() - TRIED.0 + 1) } else { 0 };
        let (mut open, mut count) = ([(0, 0.0, 0.0); TRIED.0], 0);
        for (slot, piece) in pieces.iter().enumerate().skip(first).take(TRIED.0) {
            let is_like_entering = self.entering.iter().any(|other| other.item == piece.item);
            open[count] = (slot, piece.size, piece.penalty);
            count += usize::from(
                piece.penalty < self.penalty && piece.tabu <= self.step && !is_like_entering,
            );
        }
        self.work += (3 * pieces.len().min(TRIED.0) + count * count) as u64;
        for (a, &(x, size, penalty)) in open[..count].iter().enumerate() {
            if size >= lacking && self.consider(problem, knapsack, at, &[x], penalty) {
                continue;
            }
            for (b, &(y, second_size, second_penalty)) in
                open[..count].iter().enumerate().skip(a + 1)
            {
                let (size, penalty) = (size + second_size, penalty + second_penalty);
                if penalty >= self.penalty
                    || (size >= lacking && self.consider(problem, knapsack, at, &[x, y], penalty))
                    || count > TRIED.1
                {
                    continue;
                }
                self.work += (count - b) as u64;
                for &(z, third_size, third_penalty) in &open[b + 1..count] {
                    if size + third_size >= lacking {
                        self.consider(problem, knapsack, at, &[x, y, z], penalty + third_penalty);
                    }
                }
            }
        }
    }

    /// Returns whether these slots became the best.
    #[inline]
    fn consider(
        &mut self,
        problem: &Aggregated,
        knapsack: &Knapsack,
        at: usize,
        slots: &[usize],
        penalty: f32,
    ) -> bool {
        if penalty >= self.penalty {
            return false;
        }
        self.work += 14;
        let leaving = slots.iter().map(|&slot| &knapsack.pieces[slot]);
        let fits = fits_instead(problem, &knapsack.room, leaving, self.entering);
        if fits {
            (self.penalty, self.best) = (penalty, Some((at, Slots::from_slice(slots))));
        }
        fits
    }
}

/// Most tries fail on a weight, so the weights come first and a room is copied only for rules.
#[inline]
fn fits_instead<'a>(
    problem: &Aggregated,
    room: &Room,
    leaving: impl Iterator<Item = &'a Piece> + Clone,
    entering: &[Piece],
) -> bool {
    let has_room = room.left().iter().enumerate().all(|(dimension, left)| {
        let weight = |piece: &Piece| problem.weights(piece.item)[dimension];
        fit::within(
            &[entering.iter().map(weight).sum()],
            &[left + leaving.clone().map(weight).sum::<u64>()],
        )
    });
    has_room
        && (!problem.instance().items().has_rules() || {
            let mut room = room.clone();
            leaving.for_each(|piece| room.take(problem.instance(), piece.item, 1));
            entering.iter().all(|piece| room.try_put(problem.instance(), piece.item, 1))
        })
}

/// Moves a piece of one knapsack to another, or swaps it for one there, if that leaves their room
/// more uneven, or less so by up to `slack`. Returns the work.
pub fn gather(state: &mut State, [from, to]: [usize; 2], slack: f32, rng: &mut Rng) -> u64 {
    let (giver, taker) = (&state.knapsacks[from], &state.knapsacks[to]);
    if from == to || giver.pieces.is_empty() {
        return 10;
    }
    let slot = rng.below(giver.pieces.len());
    let given = giver.pieces[slot];
    let (mut best, mut work) = ((-slack, None), 30 + 3 * taker.pieces.len().min(TRIED.0) as u64);
    for (other, taken) in taker.pieces.iter().take(TRIED.0).map(Some).chain([None]).enumerate() {
        let change = given.size - taken.map_or(0.0, |taken| taken.size);
        // Half the rise in the sum of the rooms' squares.
        let rise = change * (change + giver.free - taker.free);
        if rise > best.0
            && change <= taker.free + SIZE_ERROR
            && -change <= giver.free + SIZE_ERROR
            && taken.is_none_or(|taken| taken.item != given.item)
        {
            work += 20;
            if fits_instead(&state.problem, &taker.room, taken.into_iter(), &[given])
                && fits_instead(
                    &state.problem,
                    &giver.room,
                    [&given].into_iter(),
                    taken.copied().as_slice(),
                )
            {
                best = (rise, Some(taken.map(|_| other)));
            }
        }
    }
    if let Some(other) = best.1 {
        state.take(from, slot);
        if let Some(other) = other {
            let taken = state.take(to, other);
            state.put(from, taken);
        }
        state.put(to, given);
        work += 100;
    }
    work
}
