//! Finds the knapsacks that have room for a weight, without a look at each.

use std::cmp::Reverse;

use dmkp_model::fit::within;
use dmkp_model::{Knapsack, Room};

/// Rooms that one look at their largest amounts can rule out.
const BLOCK: usize = 64;

pub struct Rooms {
    /// The roomiest in the first resource come first.
    list: Vec<(Knapsack, Room)>,
    /// For each block, the most that is left of each resource.
    most: Vec<Vec<u64>>,
    /// For each resource, what is left of it in each room, rising.
    amounts: Vec<Vec<u64>>,
}

impl Rooms {
    pub fn new(mut list: Vec<(Knapsack, Room)>, resources: usize) -> Self {
        list.sort_by_key(|(_, room)| Reverse(room.left()[0]));
        let column = |rooms: &[(Knapsack, Room)], at: usize| -> Vec<u64> {
            rooms.iter().map(|(_, room)| room.left()[at]).collect()
        };
        let most = |block| {
            (0..resources).map(|at| column(block, at).into_iter().max().unwrap_or(0)).collect()
        };
        let mut amounts: Vec<_> = (0..resources).map(|at| column(&list, at)).collect();
        amounts.iter_mut().for_each(|amounts| amounts.sort_unstable());
        Self { most: list.chunks(BLOCK).map(most).collect(), amounts, list }
    }

    pub fn all(&self) -> &[(Knapsack, Room)] {
        &self.list
    }

    /// `weights` has one for each resource.
    pub fn holding<'a>(&'a self, weights: &'a [u64]) -> impl Iterator<Item = &'a (Knapsack, Room)> {
        (self.most.iter().zip(self.list.chunks(BLOCK)))
            .take_while(|(most, _)| weights[0] <= most[0])
            .filter(|(most, _)| within(weights, most))
            .flat_map(|(_, block)| block)
            .filter(|(_, room)| within(weights, &room.left()[..weights.len()]))
    }

    /// How many have less than `weight` left of a resource.
    pub fn short_of(&self, resource: usize, weight: u64) -> usize {
        self.amounts[resource].partition_point(|&left| left < weight)
    }
}
