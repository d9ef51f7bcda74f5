//! The sparse matrix of a linear program, kept both by column and by row.

/// A sparse column: rows and their coefficients.
pub type Entries = [(u32, f64)];

#[derive(Clone)]
pub(super) struct Matrix {
    entries: Vec<(u32, f64)>,
    /// Where each column starts in `entries`, and then where the last one ends.
    starts: Vec<u32>,
    /// For each row, columns and their coefficients.
    by_row: Vec<Vec<(u32, f64)>>,
}

impl Matrix {
    pub fn new(rows: usize) -> Self {
        Self { entries: Vec::new(), starts: vec![0], by_row: vec![Vec::new(); rows] }
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    pub fn column(&self, column: usize) -> &Entries {
        &self.entries[self.starts[column] as usize..self.starts[column + 1] as usize]
    }

    pub fn push(&mut self, entries: &Entries) {
        let column = self.starts.len() as u32 - 1;
        for &(row, coefficient) in entries {
            self.by_row[row as usize].push((column, coefficient));
        }
        self.entries.extend_from_slice(entries);
        self.starts.push(self.entries.len() as u32);
    }

    /// Keeps the columns that are marked, in their order.
    pub fn retain(&mut self, marks: &[bool]) {
        let mut kept = Self { by_row: std::mem::take(&mut self.by_row), ..Self::new(0) };
        kept.by_row.iter_mut().for_each(Vec::clear);
        (0..marks.len())
            .filter(|&column| marks[column])
            .for_each(|column| kept.push(self.column(column)));
        *self = kept;
    }

    /// A row times every column. Adds what that took to `work`.
    pub fn times(&self, row: &[f64], work: &mut u64) -> Vec<f64> {
        let mut products = vec![0.0; self.starts.len() - 1];
        for (entries, factor) in self.by_row.iter().zip(row).filter(|(_, factor)| **factor != 0.0) {
            for &(column, coefficient) in entries {
                products[column as usize] += factor * coefficient;
            }
            *work += 2 * entries.len() as u64;
        }
        *work += 6 * products.len() as u64;
        products
    }
}

pub(super) fn dot(entries: &Entries, dense: &[f64]) -> f64 {
    entries.iter().map(|&(row, coefficient)| coefficient * dense[row as usize]).sum()
}
