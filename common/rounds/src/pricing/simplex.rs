//! The revised simplex method for a packing program: max p·Ax subject to Ax ≤ b and x ≥ 0.
//!
//! Profits belong to rows, so a column is worth what it covers. Columns can be added, and profits
//! and limits changed, without losing the basis. Nothing here needs to be exact: the duals only
//! propose prices.

use super::inverse::Inverse;
use super::matrix::{Entries, Matrix, dot};

const MIN_PIVOT: f64 = 1e-7;
/// Limits are raised by about this, each differently, so that pivots do not stall in ties.
const PERTURBATION: f64 = 1e-6;
const FEASIBILITY: f64 = 1e-9;
/// Relative to the largest profit.
const OPTIMALITY: f64 = 1e-8;
const PIVOTS_PER_REFRESH: usize = 256;
const MAX_RESIDUAL: f64 = 1e-8;

#[derive(Clone, Copy)]
struct Column {
    is_basic: bool,
    /// The reduced profit.
    gain: f64,
    /// The Devex estimate of its edge's squared length.
    norm: f64,
}

/// The first columns are the rows' slacks.
#[derive(Clone)]
pub(super) struct Simplex {
    profits: Vec<f64>,
    limits: Vec<f64>,
    matrix: Matrix,
    columns: Vec<Column>,
    basis: Vec<usize>,
    levels: Vec<f64>,
    /// As [`Column::norm`], for the rows of the inverse.
    row_norms: Vec<f64>,
    duals: Vec<f64>,
    inverse: Inverse,
    tolerance: f64,
    stale_pivots: usize,
    /// Since the caller last set it to 0.
    pub fresh_pivots: usize,
}

impl Simplex {
    pub fn new(rows: usize) -> Self {
        let mut matrix = Matrix::new(rows);
        (0..rows as u32).for_each(|row| matrix.push(&[(row, 1.0)]));
        Self {
            profits: vec![0.0; rows],
            limits: vec![0.0; rows],
            matrix,
            columns: vec![Column { is_basic: true, gain: 0.0, norm: 1.0 }; rows],
            basis: (0..rows).collect(),
            levels: vec![0.0; rows],
            row_norms: vec![1.0; rows],
            duals: vec![0.0; rows],
            inverse: Inverse::identity(rows),
            tolerance: 0.0,
            stale_pivots: 0,
            fresh_pivots: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.inverse.work
    }

    /// Goes back to an earlier state, but for the work done since.
    pub fn restore(&mut self, earlier: Self) {
        let work = self.work();
        *self = earlier;
        self.inverse.work = work;
    }

    pub fn is_feasible(&self) -> bool {
        self.most_negative().is_none()
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// The optimum, after [`solve`](Self::solve) has found it.
    pub fn value(&self) -> f64 {
        self.duals.iter().zip(&self.limits).map(|(dual, limit)| dual * limit).sum()
    }

    /// The columns in use, with their levels.
    pub fn solution(&self) -> impl Iterator<Item = (&Entries, f64)> {
        (self.basis.iter().zip(&self.levels))
            .filter(|&(&column, &level)| column >= self.rows() && level > 100.0 * PERTURBATION)
            .map(|(&column, &level)| (self.matrix.column(column), level))
    }

    pub fn set_rows(&mut self, profits: Vec<f64>, limits: Vec<f64>) {
        self.tolerance = OPTIMALITY * profits.iter().copied().fold(1.0, f64::max);
        (self.profits, self.limits) = (profits, limits);
        self.row_norms = self.inverse.row_norms();
        self.refresh();
    }

    /// Whether the column would raise the optimum.
    pub fn improves(&self, entries: &Entries) -> bool {
        self.gain_of(entries) > 10.0 * self.tolerance
    }

    pub fn add(&mut self, entries: &Entries) {
        self.columns.push(Column { is_basic: false, gain: self.gain_of(entries), norm: 1.0 });
        self.matrix.push(entries);
    }

    /// Once there are twice `keep` idle columns, drops all but the `keep` most promising. The
    /// first `lasting` columns that were added always stay.
    pub fn prune(&mut self, lasting: usize, keep: usize) {
        let first = self.rows() + lasting;
        let mut gains: Vec<_> =
            self.columns[first..].iter().filter(|c| !c.is_basic).map(|c| c.gain).collect();
        if gains.len() < 2 * keep {
            return;
        }
        let (_, &mut least, _) = gains.select_nth_unstable_by(keep, |a, b| b.total_cmp(a));
        self.retain(|index, column, _| index < first || column.gain >= least);
    }

    /// Drops the idle columns that have an entry in one of these rows, other than the slacks.
    pub fn drop_columns(&mut self, is_closed: impl Fn(usize) -> bool) {
        let rows = self.rows();
        self.retain(|index, _, entries| {
            index < rows || !entries.iter().any(|&(row, _)| is_closed(row as usize))
        });
    }

    fn retain(&mut self, keeps: impl Fn(usize, &Column, &Entries) -> bool) {
        let mark = |(index, column): (usize, &Column)| {
            column.is_basic || keeps(index, column, self.matrix.column(index))
        };
        let marks: Vec<_> = self.columns.iter().enumerate().map(mark).collect();
        let kept: Vec<_> = (0..marks.len()).filter(|&index| marks[index]).collect();
        self.inverse.work += 8 * self.matrix.nonzeros() as u64;
        self.matrix.retain(&marks);
        self.columns = kept.iter().map(|&index| self.columns[index]).collect();
        self.basis
            .iter_mut()
            .for_each(|column| *column = kept.partition_point(|index| index < column));
    }

    /// Pivots until the optimum, and returns `true`, or until [`work`](Self::work) is `until`.
    pub fn solve(&mut self, until: u64) -> bool {
        self.columns.iter_mut().for_each(|column| column.norm = 1.0);
        while self.work() < until {
            if self.stale_pivots >= PIVOTS_PER_REFRESH {
                self.refresh();
            }
            let moved = if let Some(leaving) = self.most_negative() {
                self.dual_step(leaving)
            } else if let Some(entering) = self.steepest() {
                self.primal_step(entering)
            } else {
                return true;
            };
            if moved.is_none() {
                // Only rounding can leave a step without a pivot. The slacks are always a basis.
                self.restart_from_slacks();
                self.refresh();
            }
        }
        false
    }

    fn most_negative(&self) -> Option<usize> {
        (self.levels.iter().zip(&self.row_norms).enumerate())
            .filter(|(_, (level, _))| **level < -10.0 * FEASIBILITY)
            .map(|(row, (level, norm))| (row, level * level / norm))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(row, _)| row)
    }

    fn steepest(&self) -> Option<usize> {
        let mut best = (None, 0.0, 1.0);
        for (index, column) in self.columns.iter().enumerate() {
            let gain = (column.gain - self.tolerance).max(0.0);
            let square = gain * gain;
            if square * best.2 > best.1 * column.norm && !column.is_basic {
                best = (Some(index), square, column.norm);
            }
        }
        best.0
    }

    /// Harris's ratio test takes the largest pivot among the rows that are almost first to block.
    fn primal_step(&mut self, entering: usize) -> Option<()> {
        let direction = self.direction(entering);
        let blocking = || {
            direction
                .iter()
                .zip(&self.levels)
                .enumerate()
                .filter(|(_, (step, _))| **step > MIN_PIVOT)
        };
        let reach = blocking()
            .map(|(_, (step, level))| (level.max(0.0) + FEASIBILITY) / step)
            .fold(f64::MAX, f64::min);
        let (leaving, _) = (blocking().filter(|(_, (step, level))| **level <= reach * **step))
            .max_by(|a, b| a.1.0.total_cmp(b.1.0))?;
        self.levels[leaving] = self.levels[leaving].max(0.0);
        let row = self.inverse.row(leaving);
        let slopes = self.matrix.times(&row, &mut self.inverse.work);
        self.pivot(leaving, entering, &row, &direction, &slopes);
        Some(())
    }

    /// Mends a negative level. Columns that would gain count as level, so this also works after
    /// profits and limits have both changed.
    fn dual_step(&mut self, leaving: usize) -> Option<()> {
        let row = self.inverse.row(leaving);
        let slopes = self.matrix.times(&row, &mut self.inverse.work);
        let candidates: Vec<_> = (self.columns.iter().zip(&slopes).enumerate())
            .filter(|(_, (column, slope))| !column.is_basic && **slope < -MIN_PIVOT)
            .map(|(index, (column, slope))| (index, (-column.gain).max(0.0), -slope))
            .collect();
        let reach = candidates
            .iter()
            .map(|(_, loss, slope)| (loss + self.tolerance) / slope)
            .fold(f64::MAX, f64::min);
        let &(entering, loss, _) =
            (candidates.iter().filter(|(_, loss, slope)| *loss <= reach * slope))
                .max_by(|a, b| a.2.total_cmp(&b.2))?;
        if loss < self.tolerance {
            // A step of length 0 could cycle. The next refresh undoes this nudge.
            self.columns[entering].gain = -self.tolerance * (1.0 + wobble(entering));
        }
        let direction = self.direction(entering);
        // Forrest and Goldfarb's update of the dual steepest-edge norms.
        let overlaps =
            self.inverse.solve(row.iter().copied().enumerate().filter(|entry| entry.1 != 0.0));
        let (own, pivot) = (overlaps[leaving], direction[leaving]);
        for ((norm, step), overlap) in self.row_norms.iter_mut().zip(&direction).zip(overlaps) {
            let ratio = step / pivot;
            *norm = (*norm - 2.0 * ratio * overlap + ratio * ratio * own).max(1e-4);
        }
        self.row_norms[leaving] = own / (pivot * pivot);
        self.pivot(leaving, entering, &row, &direction, &slopes);
        Some(())
    }

    fn pivot(
        &mut self,
        leaving: usize,
        entering: usize,
        row: &[f64],
        direction: &[f64],
        slopes: &[f64],
    ) {
        let (pivot, Column { gain, norm, .. }) = (direction[leaving], self.columns[entering]);
        let (dual_step, norm_step) = (gain / pivot, norm / (pivot * pivot));
        for (column, slope) in self.columns.iter_mut().zip(slopes) {
            column.gain -= dual_step * slope;
            column.norm = column.norm.max(norm_step * slope * slope);
        }
        self.duals.iter_mut().zip(row).for_each(|(dual, entry)| *dual += dual_step * entry);
        let step = self.levels[leaving] / pivot;
        self.levels.iter_mut().zip(direction).for_each(|(level, change)| *level -= step * change);
        self.levels[leaving] = step;

        let left = &mut self.columns[self.basis[leaving]];
        *left = Column { is_basic: false, gain: -dual_step, norm: norm_step.max(1.0) };
        self.columns[entering] = Column { is_basic: true, gain: 0.0, ..self.columns[entering] };
        self.basis[leaving] = entering;
        self.inverse.pivot(leaving, row, direction);
        self.stale_pivots += 1;
        self.fresh_pivots += 1;
    }

    fn direction(&mut self, column: usize) -> Vec<f64> {
        let entries = self.matrix.column(column).iter();
        self.inverse.solve(entries.map(|&(row, coefficient)| (row as usize, coefficient.into())))
    }

    /// Works levels, duals and gains out afresh, and the inverse too if it has drifted.
    fn refresh(&mut self) {
        let limits: Vec<_> = self
            .limits
            .iter()
            .enumerate()
            .map(|(row, limit)| limit + PERTURBATION * (1.0 + wobble(row)))
            .collect();
        self.levels = self.inverse.solve(limits.iter().copied().enumerate());
        let mut residuals = limits.clone();
        for (&column, level) in self.basis.iter().zip(&self.levels) {
            for &(row, coefficient) in self.matrix.column(column) {
                residuals[row as usize] -= level * f64::from(coefficient);
            }
        }
        if !residuals
            .iter()
            .zip(&limits)
            .all(|(residual, limit)| residual.abs() <= MAX_RESIDUAL * (1.0 + limit))
        {
            self.reinvert();
            self.levels = self.inverse.solve(limits.into_iter().enumerate());
        }
        let worth = |column: usize| {
            if column < self.rows() { 0.0 } else { dot(self.matrix.column(column), &self.profits) }
        };
        let basic_worth: Vec<_> = self.basis.iter().map(|&column| worth(column)).collect();
        let duals = self.inverse.solve_transposed(&basic_worth);
        let values: Vec<_> =
            self.profits.iter().zip(&duals).map(|(profit, dual)| profit - dual).collect();
        let mut gains = self.matrix.times(&values, &mut self.inverse.work);
        gains.iter_mut().zip(&duals).for_each(|(slack_gain, dual)| *slack_gain = -dual);
        for (column, gain) in self.columns.iter_mut().zip(gains) {
            column.gain = if column.is_basic { 0.0 } else { gain };
        }
        (self.duals, self.stale_pivots) = (duals, 0);
    }

    /// Pivots the basic columns in again. One that has become dependent gives way to a slack.
    fn reinvert(&mut self) {
        let rows = self.rows();
        let mut is_open: Vec<_> =
            self.columns[..rows].iter().map(|slack| !slack.is_basic).collect();
        for column in self.restart_from_slacks().into_iter().filter(|&column| column >= rows) {
            let direction = self.direction(column);
            let largest = (0..rows)
                .filter(|&row| is_open[row])
                .max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs()));
            if let Some(leaving) = largest.filter(|&row| direction[row].abs() > MIN_PIVOT) {
                self.inverse.pivot(leaving, &self.inverse.row(leaving), &direction);
                (is_open[leaving], self.basis[leaving]) = (false, column);
                (self.columns[leaving].is_basic, self.columns[column].is_basic) = (false, true);
            }
        }
    }

    /// Returns the old basis.
    fn restart_from_slacks(&mut self) -> Vec<usize> {
        let (rows, work) = (self.rows(), self.work());
        self.columns
            .iter_mut()
            .enumerate()
            .for_each(|(index, column)| column.is_basic = index < rows);
        self.inverse = Inverse::identity(rows);
        self.inverse.work += work;
        std::mem::replace(&mut self.basis, (0..rows).collect())
    }

    fn rows(&self) -> usize {
        self.limits.len()
    }

    fn gain_of(&self, entries: &Entries) -> f64 {
        dot(entries, &self.profits) - dot(entries, &self.duals)
    }
}

/// A fixed, irregular number in 0..1.
fn wobble(index: usize) -> f64 {
    dmkp_solver::random::Rng::with_seed(index as u64).f64()
}
