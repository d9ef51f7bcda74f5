//! Where each item of a group is, with moves in constant time. Knapsacks may be overfull.

use super::group::Group;
use crate::kernel::common_divisor;

/// The knapsack of the unplaced items. Knapsack k is the group's member k, from 1.
pub const UNPLACED: usize = 0;

/// One to three items of one knapsack. A smaller bundle repeats an item.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bundle(pub [u16; 3]);

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub weight: i64,
    pub profit: i64,
    pub knapsack: u16,
    /// The position in its knapsack's list.
    slot: u16,
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub pieces: Vec<Piece>,
    pub contents: Vec<Vec<u16>>,
    /// Negative when overfull. That of [`UNPLACED`] means nothing.
    pub rooms: Vec<i64>,
    /// The sum of the rooms.
    pub slack: i64,
    pub profit: i64,
    pub overfull: usize,
    /// Weights and rooms here are the group's divided by this.
    pub divisor: u64,
}

impl Assignment {
    pub fn new(group: &Group, rooms: &[u64]) -> Self {
        let divisor = common_divisor(group.items.iter().map(|item| item.weight.0));
        let pieces: Vec<_> = (group.items.iter().zip(0..))
            .map(|(item, slot)| Piece {
                weight: (item.weight.0 / divisor) as i64,
                profit: item.profit.0 as i64,
                knapsack: UNPLACED as u16,
                slot,
            })
            .collect();
        let mut contents = vec![Vec::new(); group.members.len() + 1];
        contents[UNPLACED].extend(0..pieces.len() as u16);
        let rooms = rooms.iter().map(|room| (room / divisor) as i64);
        let rooms: Vec<_> = [0].into_iter().chain(rooms).collect();
        let mut assignment = Self {
            pieces,
            contents,
            slack: rooms.iter().sum(),
            rooms,
            profit: 0,
            overfull: 0,
            divisor,
        };
        for (item, &place) in (0..).zip(&group.places) {
            assignment.put(item, place as usize);
        }
        assignment
    }

    #[inline]
    pub fn knapsack_of(&self, item: u16) -> usize {
        self.pieces[usize::from(item)].knapsack.into()
    }

    /// The bundle's knapsack, if its items still share one.
    #[inline]
    pub fn home(&self, Bundle([x, y, z]): Bundle) -> Option<usize> {
        let knapsack = self.knapsack_of(x);
        ((self.knapsack_of(y) == knapsack) & (self.knapsack_of(z) == knapsack)).then_some(knapsack)
    }

    /// The bundle's weight and profit.
    #[inline]
    pub fn totals(&self, Bundle([x, y, z]): Bundle) -> (i64, i64) {
        let counts = [1, i64::from(y != x), i64::from((z != x) & (z != y))];
        ([x, y, z].into_iter().zip(counts)).fold((0, 0), |(weight, profit), (item, count)| {
            let piece = &self.pieces[usize::from(item)];
            (weight + count * piece.weight, profit + count * piece.profit)
        })
    }

    #[inline]
    pub fn put(&mut self, item: u16, to: usize) {
        let Piece { weight, profit, knapsack, slot } = self.pieces[usize::from(item)];
        let from = usize::from(knapsack);
        if from == to {
            return;
        }
        self.contents[from].swap_remove(slot.into());
        if let Some(&moved) = self.contents[from].get(usize::from(slot)) {
            self.pieces[usize::from(moved)].slot = slot;
        }
        let slot = self.contents[to].len() as u16;
        self.pieces[usize::from(item)] = Piece { weight, profit, knapsack: to as u16, slot };
        self.contents[to].push(item);
        self.change(from, -weight, -profit);
        self.change(to, weight, profit);
    }

    #[inline]
    fn change(&mut self, knapsack: usize, weight: i64, profit: i64) {
        if knapsack != UNPLACED {
            self.overfull -= usize::from(self.rooms[knapsack] < 0);
            self.rooms[knapsack] -= weight;
            self.overfull += usize::from(self.rooms[knapsack] < 0);
            self.slack -= weight;
            self.profit += profit;
        }
    }

    /// Packs exactly the selected items. Each newcomer, heaviest first, goes where there is most
    /// room, even if that is too little.
    pub fn adopt(&mut self, selection: &[bool]) {
        let mut newcomers = Vec::new();
        for (item, &selected) in (0..).zip(selection) {
            if !selected {
                self.put(item, UNPLACED);
            } else if self.knapsack_of(item) == UNPLACED {
                newcomers.push(item);
            }
        }
        newcomers.sort_by_key(|&item| -self.pieces[usize::from(item)].weight);
        for item in newcomers {
            let roomiest = (1..self.rooms.len()).max_by_key(|&knapsack| self.rooms[knapsack]);
            self.put(item, roomiest.unwrap_or(UNPLACED));
        }
    }

    pub fn places(&self) -> Vec<u32> {
        self.pieces.iter().map(|piece| piece.knapsack.into()).collect()
    }
}
