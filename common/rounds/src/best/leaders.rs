//! Which seats lead groups, so that every worker has about as much to do.
//!
//! Seats are dealt to the workers in turn, and the first seats run the lanes of branch and price.
//! With a worker for each unit of width, a seat so shares its worker with those a width apart.

use crate::seat::SeatId;

/// The leaders of a lone group: for each unit of width, and at least, as each tactic needs some.
const PER_WIDTH: usize = 2;
const FEWEST: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Leaders {
    pub seats: usize,
    pub width: usize,
    /// The lanes of branch and price.
    pub trees: usize,
}

impl Leaders {
    /// All seats, those that share no worker with a tree first.
    pub fn candidates(self) -> impl Iterator<Item = SeatId> {
        let is_apart = move |seat: &usize| seat % self.width >= self.trees;
        let others = (0..self.seats).filter(move |seat| !is_apart(seat));
        (0..self.seats).filter(is_apart).chain(others).map(SeatId::at)
    }

    /// As many on each worker that has no tree.
    pub fn of_lone_group(self) -> usize {
        let workers = self.width.min(self.seats).saturating_sub(self.trees);
        (workers * (self.seats / self.width).max(1)).max(FEWEST).min(PER_WIDTH * self.width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn workers_without_a_tree_have_as_many_leaders() {
        for (seats, width, each) in
            [(75, 2, 4), (75, 8, 4), (75, 64, 1), (100, 64, 1), (130, 64, 2)]
        {
            let (leaders, mut loads) = (Leaders { seats, width, trees: width / 2 }, vec![0; width]);
            for seat in leaders.candidates().take(leaders.of_lone_group()) {
                loads[seat.position() % width] += 1;
            }
            assert_eq!(loads, [vec![0; width / 2], vec![each; width / 2]].concat());
        }
    }
}
