//! The inverse of a simplex basis, dense and stored by columns.

use crate::kernel::vector::{add_multiple, dot_product};

/// Entries below this are rounding noise. Clearing them keeps the matrix sparse.
const NOISE: f64 = 1e-11;

#[derive(Clone)]
pub(super) struct Inverse {
    size: usize,
    cells: Vec<f64>,
    pub work: u64,
}

impl Inverse {
    pub fn identity(size: usize) -> Self {
        let mut cells = vec![0.0; size * size];
        cells.iter_mut().step_by(size + 1).for_each(|cell| *cell = 1.0);
        Self { size, cells, work: cells_work(size * size) }
    }

    fn column(&self, column: usize) -> &[f64] {
        &self.cells[column * self.size..][..self.size]
    }

    /// The inverse times a column.
    pub fn solve(&mut self, entries: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut result = vec![0.0; self.size];
        for (row, coefficient) in entries {
            add_multiple(&mut result, coefficient, self.column(row));
            self.work += cells_work(self.size);
        }
        result
    }

    /// A row times the inverse.
    pub fn solve_transposed(&mut self, row: &[f64]) -> Vec<f64> {
        self.work += cells_work(self.size * self.size);
        (0..self.size).map(|column| dot_product(self.column(column), row)).collect()
    }

    /// The squared length of each row.
    pub fn row_norms(&mut self) -> Vec<f64> {
        self.work += 2 * cells_work(self.cells.len());
        let mut norms = vec![0.0; self.size];
        for column in self.cells.chunks_exact(self.size) {
            norms.iter_mut().zip(column).for_each(|(norm, cell)| *norm += cell * cell);
        }
        norms
    }

    pub fn row(&self, row: usize) -> Vec<f64> {
        let clean = |&cell: &f64| if cell.abs() < NOISE { 0.0 } else { cell };
        self.cells[row..].iter().step_by(self.size).map(clean).collect()
    }

    /// Replaces the basis column at `leaving`, whose [`row`](Self::row) is given, by the one that
    /// [`solve`](Self::solve) turns into `direction`.
    pub fn pivot(&mut self, leaving: usize, row: &[f64], direction: &[f64]) {
        let nonzeros = direction.iter().filter(|step| step.abs() > NOISE).count();
        let is_sparse = 6 * nonzeros < self.size;
        let steps =
            direction.iter().copied().enumerate().take(if is_sparse { self.size } else { 0 });
        let sparse: Vec<_> = steps.filter(|entry| entry.1.abs() > NOISE).collect();
        for (column, &entry) in self.cells.chunks_exact_mut(self.size).zip(row) {
            let factor = entry / direction[leaving];
            if entry != 0.0 {
                if is_sparse {
                    sparse.iter().for_each(|&(at, step)| column[at] -= factor * step);
                } else {
                    add_multiple(column, -factor, direction);
                }
                self.work += cells_work(self.size.min(6 * nonzeros));
            }
            column[leaving] = factor;
        }
        self.work += 12 * self.size as u64;
    }
}

fn cells_work(cells: usize) -> u64 {
    cells as u64 / 3 + 8
}
