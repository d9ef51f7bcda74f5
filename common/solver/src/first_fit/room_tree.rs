//! Finds the first of many knapsacks with room for an item.

use dmkp_model::fit;
use smallvec::SmallVec;

/// A room or an item as the tree compares them.
pub type Key = SmallVec<[u64; 8]>;

/// A segment tree of the most room in each entry of a key. Node 1 is the root.
pub struct RoomTree {
    width: usize,
    leaves: usize,
    keys: Vec<u64>,
    is_open: Vec<bool>,
    /// The nodes looked at so far.
    pub visits: u64,
}

impl RoomTree {
    /// For keys of this length.
    pub fn new(width: usize) -> Self {
        Self { width, leaves: 1, keys: vec![0; 2 * width], is_open: vec![false; 2], visits: 0 }
    }

    fn key(&self, node: usize) -> &[u64] {
        &self.keys[node * self.width..][..self.width]
    }

    /// Positions are first set in rising order. `None` takes nothing.
    pub fn set(&mut self, at: usize, key: Option<Key>) {
        let (width, leaves) = (self.width, self.leaves);
        if at == leaves {
            self.keys.resize(4 * leaves * width, 0);
            self.keys.copy_within(leaves * width..2 * leaves * width, 2 * leaves * width);
            self.is_open.resize(4 * leaves, false);
            self.is_open.copy_within(leaves..2 * leaves, 2 * leaves);
            self.leaves *= 2;
            (1..self.leaves).rev().for_each(|node| _ = self.join(node));
        }
        let mut node = self.leaves + at;
        self.is_open[node] = key.is_some();
        let own = &mut self.keys[node * width..][..width];
        match key {
            Some(key) => own.copy_from_slice(&key),
            None => own.fill(0),
        }
        while node > 1 && self.join(node / 2) {
            node /= 2;
        }
    }

    /// Returns whether the node has changed.
    fn join(&mut self, node: usize) -> bool {
        let is_open = self.is_open[2 * node] || self.is_open[2 * node + 1];
        let mut has_changed = std::mem::replace(&mut self.is_open[node], is_open) != is_open;
        for entry in 0..self.width {
            let most = self.key(2 * node)[entry].max(self.key(2 * node + 1)[entry]);
            has_changed |=
                std::mem::replace(&mut self.keys[node * self.width + entry], most) != most;
        }
        has_changed
    }

    /// The first position from `from` on whose key is at least `wanted` in every entry.
    pub fn first(&mut self, from: usize, wanted: &[u64]) -> Option<usize> {
        let mut node =
            if from == 0 { 1 } else { (from < self.leaves).then_some(self.leaves + from)? };
        loop {
            self.visits += 1;
            if !(self.is_open[node] && fit::within(wanted, self.key(node))) {
                // On to the next subtree to the right.
                node = Some(node >> node.trailing_ones()).filter(|&left| left != 0)? + 1;
            } else if node < self.leaves {
                node *= 2;
            } else {
                return Some(node - self.leaves);
            }
        }
    }
}
