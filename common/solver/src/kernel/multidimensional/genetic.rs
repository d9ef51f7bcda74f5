//! Chu and Beasley's genetic algorithm (1998), on a core.
//!
//! A child takes each copy from either of two parents, and has two flipped. It then drops its
//! least efficient copies until it fits, adds the most efficient that still do, and replaces the
//! worst member unless it is there already.

use super::core::{Block, Core, Genes, members};
use crate::random::Rng;

#[derive(Debug)]
pub(super) struct Population {
    pub core: Core,
    size: usize,
    genes: Vec<Genes>,
    profits: Vec<u64>,
    /// What each member leaves free, member after member.
    rooms: Vec<Block>,
    worst: usize,
    /// The best member's profit within the core, and its genes.
    pub best: (u64, Genes),
    /// Children since the best was born.
    pub barren: usize,
    room: Vec<Block>,
}

impl Population {
    pub fn new(core: Core, size: usize) -> Self {
        debug_assert!(!core.profits.is_empty() && size > 0);
        Self {
            size,
            genes: Vec::new(),
            profits: Vec::new(),
            rooms: Vec::new(),
            worst: 0,
            best: (0, 0),
            barren: 0,
            room: core.room.clone(),
            core,
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Makes one child, and gives the work that it took.
    pub fn breed(&mut self, rng: &mut Rng) -> u64 {
        let (copies, blocks) = (self.core.profits.len(), self.room.len());
        let all = Genes::MAX >> (Genes::BITS as usize - copies);
        let coins = Genes::from(rng.bits()) << 64 | Genes::from(rng.bits());
        let (mut genes, mut profit, flips);
        if self.genes.len() < self.size {
            self.room.copy_from_slice(&self.core.room);
            (genes, profit, flips) = (0, 0, coins & all);
        } else {
            let (mother, father) = (self.tournament(rng), self.tournament(rng));
            self.room.copy_from_slice(&self.rooms[mother * blocks..][..blocks]);
            (genes, profit) = (self.genes[mother], self.profits[mother]);
            let mutation = 1 << rng.below(copies) | 1 << rng.below(copies);
            flips = ((genes ^ self.genes[father]) & coins) ^ mutation;
        }
        let (room, core) = (&mut self.room[..], &self.core);
        let weights = |copy: usize| &core.weights[copy * blocks..][..blocks];
        for copy in members(flips & genes) {
            change(room, weights(copy), i32::wrapping_add);
            profit -= core.profits[copy];
        }
        for copy in members(flips & !genes) {
            change(room, weights(copy), i32::wrapping_sub);
            profit += core.profits[copy];
        }
        genes ^= flips;
        while room.as_flattened().iter().fold(0, |signs, left| signs | left) < 0 {
            let copy = genes.ilog2() as usize;
            change(room, weights(copy), i32::wrapping_add);
            (genes, profit) = (genes ^ 1 << copy, profit - core.profits[copy]);
        }
        for copy in members(all & !genes) {
            if fits(weights(copy), room) {
                change(room, weights(copy), i32::wrapping_sub);
                (genes, profit) = (genes | 1 << copy, profit + core.profits[copy]);
            }
        }
        self.admit(genes, profit);
        (120 + copies * (3 + blocks) / 2) as u64
    }

    fn tournament(&self, rng: &mut Rng) -> usize {
        let (one, other) = (rng.below(self.size), rng.below(self.size));
        if self.profits[one] > self.profits[other] { one } else { other }
    }

    fn admit(&mut self, genes: Genes, profit: u64) {
        self.barren += 1;
        if profit > self.best.0 {
            (self.best, self.barren) = ((profit, genes), 0);
        }
        if self.genes.len() < self.size {
            self.genes.push(genes);
            self.profits.push(profit);
            self.rooms.extend_from_slice(&self.room);
        } else if profit > self.profits[self.worst] && !self.genes.contains(&genes) {
            (self.genes[self.worst], self.profits[self.worst]) = (genes, profit);
            self.rooms[self.worst * self.room.len()..][..self.room.len()]
                .copy_from_slice(&self.room);
        } else {
            return;
        }
        self.worst = (0..self.profits.len()).min_by_key(|&at| self.profits[at]).unwrap_or(0);
    }
}

#[inline]
fn change(room: &mut [Block], weights: &[Block], by: impl Fn(i32, i32) -> i32) {
    for (room, weights) in room.iter_mut().zip(weights) {
        *room = std::array::from_fn(|lane| by(room[lane], weights[lane]));
    }
}

/// Without a branch for each resource, which would often be mispredicted.
#[inline]
fn fits(weights: &[Block], room: &[Block]) -> bool {
    let mut signs = [0; 8];
    for (room, weights) in room.iter().zip(weights) {
        signs = std::array::from_fn(|lane| signs[lane] | room[lane].wrapping_sub(weights[lane]));
    }
    signs.into_iter().fold(0, |all, sign| all | sign) >= 0
}
