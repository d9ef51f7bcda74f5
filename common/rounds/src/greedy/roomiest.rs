//! The greedy rule of Algorithms 3 and 4: an item goes to the roomiest knapsack, if it fits.

use std::cmp::Reverse;

use crate::message::{Vacancy, Winner};
use crate::room_queue::RoomQueue;
use crate::seat::SeatId;
use dmkp_model::{KnapsackId, Weight};

/// Greater is better: more room, then the lower number.
pub(super) fn rank(vacancy: &Vacancy) -> (Weight, Reverse<KnapsackId>) {
    (vacancy.room, Reverse(vacancy.processor))
}

/// Plays one greedy step for each weight. B weights can change only the B roomiest knapsacks, so
/// `vacancies` may leave out the others.
pub(super) fn play(
    vacancies: impl Iterator<Item = Vacancy>,
    weights: impl Iterator<Item = Weight>,
) -> impl Iterator<Item = Winner> {
    let mut queue = RoomQueue::default();
    vacancies.for_each(|vacancy| queue.push(SeatId::of(vacancy.processor), vacancy.room.0.into()));
    (0..).zip(weights).map(move |(slot, weight)| {
        let fits = queue.most() >= Some(weight.0.into());
        Winner { slot, processor: fits.then(|| queue.charge(weight)).flatten() }
    })
}
