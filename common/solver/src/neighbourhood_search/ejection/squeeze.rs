//! The fast path for one resource and no rules: the missing pieces are squeezed in by the searches
//! of the paper's problem, which let knapsacks be overfull for a while.

use std::sync::Arc;

use dmkp_model::{Item, KnapsackId, Profit, Weight};

use super::state::State;
use crate::neighbourhood_search::scalar::{Group, Repacker, Tactic, Vacancy};
use crate::random::Rng;

/// The most knapsacks and pieces that take part. Those with most room come first.
const MAX_KNAPSACKS: usize = 192;
const MAX_PIECES: usize = 4096;
/// From this many pieces in each knapsack, subset sum fills them well.
const MANY_PIECES: usize = 4;

pub struct Squeeze {
    repacker: Repacker,
    /// Positions in the state, which must not change meanwhile.
    knapsacks: Vec<usize>,
}

impl Squeeze {
    /// `None` where it does not apply. It ends after about `work_per_piece` for each piece.
    pub fn new(state: &State, work_per_piece: u64, rng: &mut Rng) -> Option<Self> {
        let problem = &state.problem;
        if problem.dimensions() > 1
            || !problem.packs_all()
            || problem.instance().items().has_rules()
        {
            return None;
        }
        let mut knapsacks: Vec<_> = (0..state.knapsacks.len()).collect();
        rng.shuffle(&mut knapsacks);
        knapsacks.sort_by_key(|&at| std::cmp::Reverse(state.knapsacks[at].room.left()[0]));
        let mut pieces = state.missing.len();
        let taken = knapsacks.iter().take(MAX_KNAPSACKS).take_while(|&&at| {
            pieces += state.knapsacks[at].pieces.len();
            pieces <= MAX_PIECES
        });
        knapsacks.truncate(taken.count());

        let item = |piece: &super::state::Piece| {
            Item::new(problem.weights(piece.item)[0], problem.weights(piece.item)[0])
        };
        let (mut members, mut items, mut places, mut rooms) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (place, knapsack) in (1..).zip(knapsacks.iter().map(|&at| &state.knapsacks[at])) {
            let loose: Weight = knapsack.pieces.iter().map(|piece| item(piece).weight).sum();
            members.push(Vacancy {
                processor: KnapsackId::at(members.len()),
                room: loose + Weight(knapsack.room.left()[0]),
            });
            rooms.push(i128::from(knapsack.room.left()[0]));
            items.extend(knapsack.pieces.iter().map(item));
            places.resize(items.len(), place);
        }
        for missing in state.missing.iter().map(item) {
            let (room, roomiest) = rooms.iter_mut().zip(1..).max()?;
            *room -= i128::from(missing.weight.0);
            items.push(missing);
            places.push(roomiest);
        }
        if rooms.iter().sum::<i128>() < 0 {
            return None;
        }
        let refills = items.len() >= MANY_PIECES * members.len() && rng.bool();
        let group = Group {
            // Only a packing of everything is wanted.
            profit: Profit(items.iter().map(|item| item.profit.0).sum::<u64>().checked_sub(1)?),
            tactic: if refills { Tactic::Refill } else { Tactic::Mend },
            seed: rng.bits(),
            work: (work_per_piece * items.len() as u64).min(1 << 31),
            members,
            items,
            places,
        };
        Some(Self { repacker: Repacker::new(Arc::new(group))?, knapsacks })
    }

    /// Returns whether it is over. If it has found room for all, they are packed.
    pub fn run(&mut self, state: &mut State, work: u64) -> bool {
        let answer = self.repacker.resume(work);
        if let Some(places) = answer.places {
            let mut pieces = Vec::new();
            for &at in &self.knapsacks {
                let first = pieces.len();
                pieces.extend(
                    (0..state.knapsacks[at].pieces.len()).rev().map(|slot| state.take(at, slot)),
                );
                pieces[first..].reverse();
            }
            pieces.append(&mut state.missing);
            // Only a weightless piece can be without a place.
            for (piece, place) in pieces.into_iter().zip(places) {
                state.put(self.knapsacks[(place as usize).saturating_sub(1)], piece);
            }
        }
        answer.finished
    }
}
