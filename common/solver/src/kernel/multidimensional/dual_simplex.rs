//! The linear relaxation, by the dual simplex method with a dense inverse, the bound-flipping
//! ratio test and steepest-edge pricing.
//!
//! Every variable has two bounds, so every basis is dual feasible once the others stand at the
//! right one. Rows are scaled to a capacity of 1, and columns to all copies of an item. Nothing
//! here is trusted: the results only propose prices and branches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::problem::Problem;
use crate::kernel::relaxation::sample;
use crate::random::Rng;

const FEASIBLE: f64 = 1e-11;
const LEAST_PIVOT: f64 = 1e-10;
/// Costs are changed by up to this share, so that ties do not make the method cycle.
const PERTURBATION: f64 = 1e-13;
/// Above any slack, so that no optimum has a slack at its upper bound.
const SLACK_RANGE: f64 = 2.0;
/// More breakpoints than this are halved before they go on a heap.
const MAX_HEAP: usize = 1 << 10;

/// The dual step at which a variable changes bounds, as its bits, and its place in `nonbasic`.
type Breakpoint = Reverse<(u64, usize)>;
/// Four rows. Sums go lane by lane, so that every processor rounds alike.
type Block = [f64; 4];

#[derive(Clone, Debug, Default)]
pub(super) struct Basis {
    /// An item, or the number of items plus a resource for its slack.
    variables: Vec<usize>,
    inverse: Vec<Block>,
}

#[derive(Clone, Copy, Debug)]
struct Nonbasic {
    variable: usize,
    range: f64,
    reduced_cost: f64,
    /// 1 at the lower bound, -1 at the upper.
    direction: f64,
    in_pivot_row: f64,
}

#[derive(Debug)]
pub(super) struct DualSimplex {
    items: usize,
    blocks: usize,
    columns: Vec<Block>,
    costs: Vec<f64>,
    /// The profit that a cost of 1 stands for.
    unit: f64,
    pub basis: Basis,
    /// Of the basic variables, above their lower bounds.
    values: Vec<f64>,
    ranges: Vec<f64>,
    nonbasic: Vec<Nonbasic>,
    is_basic: Vec<bool>,
    breakpoints: Vec<Breakpoint>,
    scratch: Vec<Block>,
    duals: Vec<Block>,
    pub work: u64,
}

impl DualSimplex {
    pub fn new(problem: &Problem) -> Self {
        let (items, rows) = (problem.counts.len(), problem.resources());
        let blocks = rows.div_ceil(4);
        let worth = |item: usize| (problem.profits[item] * problem.counts[item]) as f64;
        let unit = problem.useful().map(worth).fold(1.0, f64::max);
        let mut columns = vec![[0.0; 4]; (items + rows) * blocks];
        let mut costs = vec![0.0; items + rows];
        let mut rng = Rng::with_seed(0);
        for item in problem.useful() {
            costs[item] = worth(item) / unit * (1.0 + PERTURBATION * rng.f64());
            let column = columns[item * blocks..].as_flattened_mut();
            for (row, &weight) in problem.weights(item).iter().enumerate() {
                column[row] = (weight * problem.counts[item]) as f64 / problem.capacity[row] as f64;
            }
        }
        for row in 0..rows {
            columns[(items + row) * blocks..].as_flattened_mut()[row] = 1.0;
        }
        let inverse = columns[items * blocks..].to_vec();
        Self {
            items,
            blocks,
            columns,
            costs,
            unit,
            basis: Basis { variables: (items..items + rows).collect(), inverse },
            values: vec![0.0; rows],
            ranges: vec![0.0; rows],
            nonbasic: Vec::new(),
            is_basic: vec![false; items + rows],
            breakpoints: Vec::new(),
            scratch: vec![[0.0; 4]; blocks],
            duals: vec![[0.0; 4]; blocks],
            work: 0,
        }
    }

    /// Starts from the present basis on the problem of adding up to `open(item)` copies of each
    /// item to `room`. Only the `free` items have any.
    pub fn start(
        &mut self,
        problem: &Problem,
        free: &[usize],
        open: impl Fn(usize) -> u64,
        room: &[u64],
    ) {
        let (items, blocks, rows) = (self.items, self.blocks, room.len());
        let range = |variable: usize| match problem.counts.get(variable) {
            Some(&count) => open(variable) as f64 / count as f64,
            None => SLACK_RANGE,
        };
        self.update_duals();
        self.scratch.fill([0.0; 4]);
        for (row, left) in self.scratch.as_flattened_mut()[..rows].iter_mut().enumerate() {
            *left = room[row] as f64 / problem.capacity[row] as f64;
        }
        self.basis.variables.iter().for_each(|&variable| self.is_basic[variable] = true);
        self.nonbasic.clear();
        for variable in free.iter().copied().chain(items..items + rows) {
            if self.is_basic[variable] {
                continue;
            }
            let (column, range) = (&self.columns[variable * blocks..][..blocks], range(variable));
            let reduced_cost = self.costs[variable] - dot(&self.duals, column);
            let direction = if reduced_cost > 0.0 { -1.0 } else { 1.0 };
            if reduced_cost > 0.0 {
                add_multiple(&mut self.scratch, -range, column);
            }
            let in_pivot_row = 0.0;
            self.nonbasic.push(Nonbasic { variable, range, reduced_cost, direction, in_pivot_row });
        }
        for (row, &variable) in self.basis.variables.iter().enumerate() {
            self.is_basic[variable] = false;
            self.ranges[row] = range(variable);
            self.values[row] = dot(&self.basis.inverse[row * blocks..][..blocks], &self.scratch);
        }
        self.work += ((free.len() + 2 * rows) * (8 + 2 * blocks)) as u64;
    }

    /// Makes one step, or says that there is none to make.
    pub fn pivot(&mut self) -> bool {
        let Some((row, excess)) = self.leaving() else { return false };
        let Some(entering) = self.entering(row, excess) else { return false };
        let (blocks, new) = (self.blocks, self.nonbasic[entering]);
        let dual_step = new.reduced_cost / new.in_pivot_row;
        for other in &mut self.nonbasic {
            other.reduced_cost -= dual_step * other.in_pivot_row;
        }
        for (value, inverse) in self.values.iter_mut().zip(self.basis.inverse.chunks(blocks)) {
            *value -= dot(inverse, &self.scratch);
        }
        let (target, direction) = if excess > 0.0 { (self.ranges[row], -1.0) } else { (0.0, 1.0) };
        let step = (self.values[row] - target) / new.in_pivot_row;
        self.scratch.fill([0.0; 4]);
        let old_row = &self.basis.inverse[row * blocks..][..blocks];
        add_multiple(&mut self.scratch, 1.0 / new.in_pivot_row, old_row);
        let column = &self.columns[new.variable * blocks..][..blocks];
        for (value, inverse) in self.values.iter_mut().zip(self.basis.inverse.chunks_mut(blocks)) {
            let entry = dot(inverse, column);
            *value -= step * entry;
            add_multiple(inverse, -entry, &self.scratch);
        }
        self.basis.inverse[row * blocks..][..blocks].copy_from_slice(&self.scratch);
        self.values[row] = step + if new.direction < 0.0 { new.range } else { 0.0 };
        let variable = std::mem::replace(&mut self.basis.variables[row], new.variable);
        let range = std::mem::replace(&mut self.ranges[row], new.range);
        self.nonbasic[entering] =
            Nonbasic { variable, range, reduced_cost: -dual_step, direction, in_pivot_row: 0.0 };
        if range == 0.0 {
            self.nonbasic.swap_remove(entering);
        }
        self.work += ((self.nonbasic.len() + 3 * self.values.len()) * (6 + blocks)) as u64;
        true
    }

    /// The row furthest outside its bounds for its norm, and by how much it is above them.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut leaving, mut steepest) = (None, 0.0);
        for (row, (&value, &range)) in self.values.iter().zip(&self.ranges).enumerate() {
            let excess = if value > range { value - range } else { value.min(0.0) };
            if excess.abs() > FEASIBLE {
                let inverse = &self.basis.inverse[row * self.blocks..][..self.blocks];
                let slope = excess * excess / dot(inverse, inverse);
                if slope > steepest {
                    (leaving, steepest) = (Some((row, excess)), slope);
                }
            }
        }
        leaving
    }

    /// Flips variables to their other bound while that is not enough to mend the row, and gives
    /// the one that is. Leaves the flips' change of load in `scratch`.
    fn entering(&mut self, row: usize, excess: f64) -> Option<usize> {
        let blocks = self.blocks;
        let inverse = &self.basis.inverse[row * blocks..][..blocks];
        let mut breakpoints = std::mem::take(&mut self.breakpoints);
        breakpoints.clear();
        for (at, other) in self.nonbasic.iter_mut().enumerate() {
            other.in_pivot_row = dot(inverse, &self.columns[other.variable * blocks..][..blocks]);
            let help = other.in_pivot_row * other.direction * excess.signum();
            if help > LEAST_PIVOT {
                breakpoints.push(Reverse(((other.reduced_cost / help).abs().to_bits(), at)));
            }
        }
        self.scratch.fill([0.0; 4]);
        let mut left = self.halve(&mut breakpoints, excess.abs());
        let mut heap = BinaryHeap::from(breakpoints);
        let entering = loop {
            let Some(Reverse((_, at))) = heap.pop() else { break None };
            left -= self.help(at);
            if left <= 0.0 || heap.is_empty() {
                break Some(at);
            }
            self.flip(at);
            self.work += (8 * heap.len().ilog2() as usize + 2 * blocks) as u64;
        };
        self.breakpoints = heap.into_vec();
        entering
    }

    /// Narrows a long list of breakpoints by weighted selection, in linear time, and flips those
    /// that it passes. Gives what is then `left` to mend.
    fn halve(&mut self, breakpoints: &mut Vec<Breakpoint>, mut left: f64) -> f64 {
        while breakpoints.len() > MAX_HEAP {
            self.work += 12 * breakpoints.len() as u64;
            let mut marks: Vec<_> =
                sample(breakpoints.len(), 9).map(|at| breakpoints[at].0).collect();
            marks.sort_unstable();
            let middle = marks[marks.len() / 2];
            let early =
                || breakpoints.iter().filter(|point| point.0 <= middle).map(|point| point.0.1);
            let help: f64 = early().map(|at| self.help(at)).sum();
            let is_passed = help < left;
            if is_passed {
                early().for_each(|at| self.flip(at));
                left -= help;
            }
            breakpoints.retain(|point| (point.0 > middle) == is_passed);
        }
        left
    }

    /// How much of the pivot row's excess a variable mends over its whole range.
    #[inline]
    fn help(&self, at: usize) -> f64 {
        self.nonbasic[at].in_pivot_row.abs() * self.nonbasic[at].range
    }

    #[inline]
    fn flip(&mut self, at: usize) {
        let other = &mut self.nonbasic[at];
        let column = &self.columns[other.variable * self.blocks..][..self.blocks];
        add_multiple(&mut self.scratch, other.direction * other.range, column);
        other.direction = -other.direction;
    }

    fn update_duals(&mut self) {
        self.duals.fill([0.0; 4]);
        for (row, &variable) in self.basis.variables.iter().enumerate() {
            let inverse = &self.basis.inverse[row * self.blocks..][..self.blocks];
            add_multiple(&mut self.duals, self.costs[variable], inverse);
        }
    }

    /// The profit that a unit of each resource is worth. None is negative.
    pub fn prices(&mut self, problem: &Problem) -> impl Iterator<Item = f64> {
        self.update_duals();
        (self.duals.as_flattened().iter().zip(&problem.capacity))
            .map(|(dual, &capacity)| dual.max(0.0) * self.unit / capacity as f64)
    }

    /// The basic items, with the copies added of each.
    pub fn basic(&self, problem: &Problem) -> impl Iterator<Item = (usize, f64)> {
        (self.basis.variables.iter().zip(&self.values))
            .filter_map(|(&item, value)| Some((item, value * *problem.counts.get(item)? as f64)))
    }

    /// The other items of which every open copy is added.
    pub fn full(&self) -> impl Iterator<Item = usize> {
        let is_full = |other: &&Nonbasic| other.direction < 0.0 && other.variable < self.items;
        self.nonbasic.iter().filter(is_full).map(|other| other.variable)
    }
}

#[inline]
fn dot(a: &[Block], b: &[Block]) -> f64 {
    let mut lanes = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

#[inline]
fn add_multiple(sum: &mut [Block], factor: f64, other: &[Block]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        *sum = std::array::from_fn(|lane| sum[lane] + factor * other[lane]);
    }
}
