//! Seats by their room: the roomiest first, and of equals the one with the lower number.

use std::collections::BinaryHeap;

use dmkp_model::Weight;

use crate::seat::SeatId;

/// A room and a seat share one number, which compares without a branch. A room may be negative.
#[derive(Default)]
pub(crate) struct RoomQueue(BinaryHeap<i128>);

impl RoomQueue {
    pub fn push(&mut self, seat: SeatId, room: i128) {
        self.0.push(room << u32::BITS | i128::from(!seat.number()));
    }

    pub fn most(&self) -> Option<i128> {
        self.0.peek().map(|first| first >> u32::BITS)
    }

    /// Takes `weight` from the room of the first seat, and returns that seat.
    #[inline]
    pub fn charge(&mut self, weight: Weight) -> Option<SeatId> {
        let mut first = self.0.peek_mut()?;
        *first -= i128::from(weight.0) << u32::BITS;
        SeatId::new(!(*first as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_roomiest_is_charged_also_below_zero() {
        let mut queue = RoomQueue::default();
        assert_eq!((queue.most(), queue.charge(Weight(1))), (None, None));
        SeatId::all(3).zip([-4, 5, 5]).for_each(|(seat, room)| queue.push(seat, room));
        let charged = [u64::MAX, 9, 1, 1].map(|it| queue.charge(Weight(it)).unwrap().number());
        assert_eq!((charged, queue.most()), ([2, 3, 1, 3], Some(-5)));
    }
}
