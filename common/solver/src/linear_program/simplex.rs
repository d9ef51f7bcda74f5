//! Primal steps with Devex pricing, dual steps with steepest edges, and Harris's ratio test.

use super::inverse::Inverse;
use super::matrix::{Entries, Matrix, dot};
use crate::random::Rng;

/// For costs of about 1.
struct Tolerances {
    pivot: f64,
    /// Limits are raised by about this, each differently, so that pivots do not stall in ties.
    perturbation: f64,
    /// For levels of up to `usual_level`, and in proportion above.
    feasibility: f64,
    usual_level: f64,
    optimality: f64,
    /// Beyond this drift, the inverse is built again.
    residual: f64,
    pivots_per_refresh: usize,
}

const TOLERANCES: Tolerances = Tolerances {
    pivot: 1e-7,
    perturbation: 1e-6,
    feasibility: 1e-9,
    usual_level: 1e4,
    optimality: 1e-9,
    residual: 1e-8,
    pivots_per_refresh: 256,
};

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Column {
    pub fn new(cost: f64, upper: f64) -> Self {
        Self { cost, lower: 0.0, upper }
    }
}

#[derive(Clone, Copy)]
struct State {
    is_basic: bool,
    /// The way it can move from its bound: 1 up, −1 down, 0 if it is basic or fixed.
    way: f64,
    reduced_cost: f64,
    /// The Devex estimate of its edge's squared length.
    norm: f64,
}

/// The first columns are the rows' slacks. Each other one carries a `T` of the caller's.
#[derive(Clone)]
pub struct Simplex<T> {
    limits: Vec<f64>,
    matrix: Matrix,
    columns: Vec<Column>,
    states: Vec<State>,
    tags: Vec<T>,
    basis: Vec<usize>,
    levels: Vec<f64>,
    /// As [`State::norm`], for the rows of the inverse.
    row_norms: Vec<f64>,
    duals: Vec<f64>,
    inverse: Inverse,
    feasibility: f64,
    stale_pivots: usize,
    /// Whether a dual step has changed a cost since the last refresh.
    is_shifted: bool,
    /// Since the caller last set it to 0.
    pub fresh_pivots: usize,
}

impl<T> Simplex<T> {
    pub fn new(limits: Vec<f64>) -> Self {
        let rows = limits.len();
        let mut matrix = Matrix::new(rows);
        (0..rows as u32).for_each(|row| matrix.push(&[(row, 1.0)]));
        Self {
            limits,
            matrix,
            columns: vec![Column::new(0.0, f64::INFINITY); rows],
            states: vec![State { is_basic: true, way: 0.0, reduced_cost: 0.0, norm: 1.0 }; rows],
            tags: Vec::new(),
            basis: (0..rows).collect(),
            levels: vec![0.0; rows],
            row_norms: vec![1.0; rows],
            duals: vec![0.0; rows],
            inverse: Inverse::identity(rows),
            feasibility: TOLERANCES.feasibility,
            stale_pivots: 0,
            is_shifted: false,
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
        self.most_infeasible().is_none()
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// The optimum without the perturbation, after [`solve`](Self::solve) has found it.
    pub fn value(&self) -> f64 {
        let at_bounds =
            (0..self.columns.len()).map(|at| self.states[at].reduced_cost * self.resting_level(at));
        self.duals.iter().zip(&self.limits).map(|(dual, limit)| dual * limit).chain(at_bounds).sum()
    }

    /// Each added column's tag and level.
    pub fn solution(&self) -> impl Iterator<Item = (&T, f64)> {
        let mut levels: Vec<_> = (0..self.columns.len()).map(|at| self.resting_level(at)).collect();
        self.basis.iter().zip(&self.levels).for_each(|(&column, &level)| levels[column] = level);
        self.tags.iter().zip(levels.into_iter().skip(self.rows()))
    }

    /// The added columns. After a change, call [`restart`](Self::restart).
    pub fn columns_mut(&mut self) -> impl Iterator<Item = (&mut Column, &T)> {
        self.columns[self.limits.len()..].iter_mut().zip(&self.tags)
    }

    pub fn limits_mut(&mut self) -> &mut [f64] {
        &mut self.limits
    }

    /// Goes on from the present basis, with the bounds, limits and costs as they are now.
    pub fn restart(&mut self) {
        let largest =
            self.columns.iter().map(|column| column.upper).filter(|upper| upper.is_finite());
        let largest = largest.fold(TOLERANCES.usual_level, f64::max);
        self.feasibility = TOLERANCES.feasibility * largest / TOLERANCES.usual_level;
        self.refresh_duals();
        for (state, column) in self.states.iter_mut().zip(&self.columns) {
            let prefers_upper = state.reduced_cost > state.way * TOLERANCES.optimality;
            state.way = match () {
                () if state.is_basic || column.lower == column.upper => 0.0,
                () if prefers_upper && column.upper.is_finite() => -1.0,
                () => 1.0,
            };
        }
        self.row_norms = self.inverse.row_norms();
        self.refresh_levels();
    }

    /// Whether a column that costs nothing would raise the optimum.
    pub fn improves(&self, entries: &Entries) -> bool {
        -dot(entries, &self.duals) > 10.0 * TOLERANCES.optimality
    }

    /// Unless its lower bound is 0, call [`restart`](Self::restart).
    pub fn add(&mut self, entries: &Entries, column: Column, tag: T) {
        let (way, reduced_cost) =
            (f64::from(column.upper > column.lower), column.cost - dot(entries, &self.duals));
        self.states.push(State { is_basic: false, way, reduced_cost, norm: 1.0 });
        self.columns.push(column);
        self.tags.push(tag);
        self.matrix.push(entries);
    }

    /// The reduced costs of the added columns that rest at 0.
    pub fn idle(&self) -> impl Iterator<Item = (&T, f64)> {
        let added = self.tags.iter().zip(self.rows()..).filter(|(_, at)| self.is_idle(*at));
        added.map(|(tag, at)| (tag, self.states[at].reduced_cost))
    }

    /// Drops those of the [idle](Self::idle) columns for which `drops` says so.
    pub fn drop_idle(&mut self, mut drops: impl FnMut(&T, Column, f64) -> bool) {
        let rows = self.rows();
        let mark = |at: usize| {
            at < rows
                || !self.is_idle(at)
                || !drops(&self.tags[at - rows], self.columns[at], self.states[at].reduced_cost)
        };
        let marks: Vec<_> = (0..self.columns.len()).map(mark).collect();
        let kept: Vec<_> = (0..marks.len()).filter(|&at| marks[at]).collect();
        self.inverse.work += 8 * self.matrix.nonzeros() as u64;
        self.matrix.retain(&marks);
        self.columns = kept.iter().map(|&at| self.columns[at]).collect();
        self.states = kept.iter().map(|&at| self.states[at]).collect();
        let mut tag_marks = marks[rows..].iter();
        self.tags.retain(|_| tag_marks.next() == Some(&true));
        self.basis.iter_mut().for_each(|column| *column = kept.partition_point(|at| at < column));
    }

    /// Pivots until the optimum, and returns `true`, or until [`work`](Self::work) is `until`.
    pub fn solve(&mut self, until: u64) -> bool {
        self.states.iter_mut().for_each(|state| state.norm = 1.0);
        while self.work() < until {
            if self.stale_pivots >= TOLERANCES.pivots_per_refresh {
                self.refresh_levels();
                self.refresh_duals();
            }
            self.inverse.work += (2 * self.columns.len() + 4 * self.rows()) as u64;
            let moved = if let Some(leaving) = self.most_infeasible() {
                self.dual_step(leaving)
            } else if let Some(entering) = self.steepest() {
                self.primal_step(entering)
            } else if self.is_shifted {
                self.refresh_duals();
                continue;
            } else {
                return true;
            };
            if moved.is_none() {
                // Only rounding can leave a step without a pivot. The slacks are always a basis.
                self.restart_from_slacks();
                self.restart();
            }
        }
        false
    }

    fn is_idle(&self, at: usize) -> bool {
        !self.states[at].is_basic && self.resting_level(at) == 0.0
    }

    /// The bound that a column rests at; 0 if it is basic.
    fn resting_level(&self, at: usize) -> f64 {
        match self.states[at] {
            State { is_basic: true, .. } => 0.0,
            State { way, .. } if way < 0.0 => self.columns[at].upper,
            _ => self.columns[at].lower,
        }
    }

    /// How far a basic column is above its upper bound, or below its lower one if negative.
    fn excess(&self, row: usize) -> f64 {
        let (level, column) = (self.levels[row], &self.columns[self.basis[row]]);
        if level < column.lower { level - column.lower } else { (level - column.upper).max(0.0) }
    }

    fn most_infeasible(&self) -> Option<usize> {
        ((0..self.rows()).map(|row| (row, self.excess(row))))
            .filter(|(_, excess)| excess.abs() > 10.0 * self.feasibility)
            .map(|(row, excess)| (row, excess * excess / self.row_norms[row]))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(row, _)| row)
    }

    fn steepest(&self) -> Option<usize> {
        let mut best = (None, 0.0, 1.0);
        for (at, state) in self.states.iter().enumerate() {
            let rise = (state.reduced_cost * state.way - TOLERANCES.optimality).max(0.0);
            if rise * rise * best.2 > best.1 * state.norm {
                best = (Some(at), rise * rise, state.norm);
            }
        }
        best.0
    }

    /// Takes the largest pivot among the rows that are almost first to block.
    fn primal_step(&mut self, entering: usize) -> Option<()> {
        let (direction, way) = (self.direction(entering), self.states[entering].way);
        let blocking: Vec<_> = (direction.iter().enumerate())
            .filter(|(_, step)| step.abs() > TOLERANCES.pivot)
            .map(|(row, step)| {
                let (level, column) = (self.levels[row], &self.columns[self.basis[row]]);
                let space =
                    if step * way > 0.0 { level - column.lower } else { column.upper - level };
                (row, space.max(0.0), step.abs())
            })
            .collect();
        let reach = blocking.iter().map(|(_, space, step)| (space + self.feasibility) / step);
        let reach = reach.fold(f64::MAX, f64::min);
        let span = self.columns[entering].upper - self.columns[entering].lower;
        if span <= reach {
            self.levels
                .iter_mut()
                .zip(direction)
                .for_each(|(level, step)| *level -= way * span * step);
            self.states[entering].way = -way;
            return Some(());
        }
        let &(leaving, space, _) = (blocking.iter())
            .filter(|(_, space, step)| space / step <= reach)
            .max_by(|a, b| a.2.total_cmp(&b.2))?;
        let row = self.inverse.row(leaving);
        let slopes = self.matrix.times(&row, &mut self.inverse.work);
        let falls = direction[leaving] * way > 0.0;
        let fall = if falls { space } else { -space };
        self.pivot((leaving, fall, falls), entering, &row, &direction, &slopes);
        Some(())
    }

    /// Brings a level back to its bound. Columns that would raise the value count as level, so
    /// this also works after costs and bounds have both changed.
    fn dual_step(&mut self, leaving: usize) -> Option<()> {
        let (row, excess) = (self.inverse.row(leaving), self.excess(leaving));
        let slopes = self.matrix.times(&row, &mut self.inverse.work);
        // Half the columns qualify, so the list is filled without a branch.
        let (mut candidates, mut count, sign) = (vec![0u32; slopes.len() + 1], 0, excess.signum());
        for (at, (state, slope)) in (0..).zip(self.states.iter().zip(&slopes)) {
            candidates[count] = at;
            count += usize::from(slope * state.way * sign > TOLERANCES.pivot);
        }
        let candidates = candidates[..count]
            .iter()
            .map(|&at| at as usize)
            .map(|at| (at, -self.states[at].reduced_cost * self.states[at].way, slopes[at].abs()));
        let reach = candidates
            .clone()
            .map(|(_, loss, slope)| (loss.max(0.0) + TOLERANCES.optimality) / slope);
        let reach = reach.fold(f64::MAX, f64::min);
        let (entering, loss, _) = candidates
            .filter(|(_, loss, slope)| *loss <= reach * slope)
            .max_by(|a, b| a.2.total_cmp(&b.2))?;
        if loss < TOLERANCES.optimality {
            // A step of length 0 could cycle. The next refresh undoes this shift.
            let state = &mut self.states[entering];
            state.reduced_cost = -state.way * TOLERANCES.optimality * (1.0 + wobble(entering));
            self.is_shifted = true;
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
        self.pivot((leaving, excess, excess < 0.0), entering, &row, &direction, &slopes);
        Some(())
    }

    /// The level at `leaving` falls by `fall`, and its column then rests at one of its bounds.
    fn pivot(
        &mut self,
        (leaving, fall, at_lower): (usize, f64, bool),
        entering: usize,
        row: &[f64],
        direction: &[f64],
        slopes: &[f64],
    ) {
        let (pivot, State { reduced_cost, norm, .. }) = (direction[leaving], self.states[entering]);
        let (dual_step, norm_step) = (reduced_cost / pivot, norm / (pivot * pivot));
        for (state, slope) in self.states.iter_mut().zip(slopes) {
            state.reduced_cost -= dual_step * slope;
            state.norm = state.norm.max(norm_step * slope * slope);
        }
        self.duals.iter_mut().zip(row).for_each(|(dual, entry)| *dual += dual_step * entry);
        let step = fall / pivot;
        self.levels.iter_mut().zip(direction).for_each(|(level, change)| *level -= step * change);
        self.levels[leaving] = self.resting_level(entering) + step;

        let left = self.basis[leaving];
        let is_free = self.columns[left].upper > self.columns[left].lower;
        let way = f64::from(is_free) * if at_lower { 1.0 } else { -1.0 };
        self.states[left] =
            State { is_basic: false, way, reduced_cost: -dual_step, norm: norm_step.max(1.0) };
        self.states[entering] = State { is_basic: true, way: 0.0, reduced_cost: 0.0, norm };
        self.basis[leaving] = entering;
        self.inverse.pivot(leaving, row, direction);
        self.stale_pivots += 1;
        self.fresh_pivots += 1;
    }

    fn direction(&mut self, column: usize) -> Vec<f64> {
        let entries = self.matrix.column(column).iter();
        self.inverse.solve(entries.map(|&(row, coefficient)| (row as usize, coefficient)))
    }

    /// Works the levels out afresh, and the inverse too if it has drifted.
    fn refresh_levels(&mut self) {
        let mut residuals = self.solve_levels();
        let mut largest = 1.0f64;
        for (&column, level) in self.basis.iter().zip(&self.levels) {
            largest = largest.max(level.abs());
            self.matrix
                .column(column)
                .iter()
                .for_each(|&(row, entry)| residuals[row as usize] -= level * entry);
        }
        if !residuals.iter().all(|residual| residual.abs() <= TOLERANCES.residual * largest) {
            self.reinvert();
            self.solve_levels();
            self.refresh_duals();
        }
        self.stale_pivots = 0;
    }

    /// Returns what the basic columns have to make up.
    fn solve_levels(&mut self) -> Vec<f64> {
        let perturbed =
            |(row, limit): (usize, &f64)| limit + TOLERANCES.perturbation * (1.0 + wobble(row));
        let mut rest: Vec<_> = self.limits.iter().enumerate().map(perturbed).collect();
        for (at, level) in (0..self.columns.len()).map(|at| (at, self.resting_level(at))) {
            if level != 0.0 {
                self.matrix
                    .column(at)
                    .iter()
                    .for_each(|&(row, entry)| rest[row as usize] -= level * entry);
            }
        }
        self.levels = self.inverse.solve(rest.iter().copied().enumerate());
        rest
    }

    fn refresh_duals(&mut self) {
        let costs: Vec<_> = self.basis.iter().map(|&column| self.columns[column].cost).collect();
        self.duals = self.inverse.solve_transposed(&costs);
        let charges = self.matrix.times(&self.duals, &mut self.inverse.work);
        for ((state, column), charge) in self.states.iter_mut().zip(&self.columns).zip(charges) {
            state.reduced_cost = if state.is_basic { 0.0 } else { column.cost - charge };
        }
        self.is_shifted = false;
    }

    /// Pivots the basic columns in again. One that has become dependent gives way to a slack.
    fn reinvert(&mut self) {
        let rows = self.rows();
        let mut is_open: Vec<_> = self.states[..rows].iter().map(|slack| !slack.is_basic).collect();
        for column in self.restart_from_slacks().into_iter().filter(|&column| column >= rows) {
            let direction = self.direction(column);
            let largest = (0..rows)
                .filter(|&row| is_open[row])
                .max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs()));
            if let Some(leaving) = largest.filter(|&row| direction[row].abs() > TOLERANCES.pivot) {
                self.inverse.pivot(leaving, &self.inverse.row(leaving), &direction);
                (is_open[leaving], self.basis[leaving]) = (false, column);
                self.set_basic(leaving, false);
                self.set_basic(column, true);
            }
        }
    }

    /// Returns the old basis.
    fn restart_from_slacks(&mut self) -> Vec<usize> {
        let (rows, work) = (self.rows(), self.work());
        let basis = std::mem::replace(&mut self.basis, (0..rows).collect());
        basis.iter().for_each(|&column| self.set_basic(column, false));
        (0..rows).for_each(|slack| self.set_basic(slack, true));
        self.inverse = Inverse::identity(rows);
        self.inverse.work += work;
        basis
    }

    fn set_basic(&mut self, at: usize, is_basic: bool) {
        let way = f64::from(!is_basic && self.columns[at].upper > self.columns[at].lower);
        self.states[at] = State { is_basic, way, ..self.states[at] };
    }

    fn rows(&self) -> usize {
        self.limits.len()
    }
}

/// A fixed, irregular number in 0..1.
fn wobble(index: usize) -> f64 {
    Rng::with_seed(index as u64).f64()
}
