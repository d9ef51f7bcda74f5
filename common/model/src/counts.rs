//! How many copies each row of a list has.

/// Takes no memory while every row has one copy.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    rows: usize,
    /// For each row, the copies up to its end; or empty.
    ends: Vec<u64>,
}

impl Counts {
    pub fn ones(rows: usize) -> Self {
        Self { rows, ends: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, count: u64) {
        if count != 1 || !self.are_ones() {
            if self.are_ones() {
                self.ends.extend(1..=self.rows as u64);
            }
            self.ends.push(self.total().saturating_add(count));
        }
        self.rows += 1;
    }

    #[inline]
    pub fn are_ones(&self) -> bool {
        self.ends.is_empty()
    }

    #[inline]
    pub fn get(&self, row: usize) -> u64 {
        if self.are_ones() {
            return 1;
        }
        self.ends[row] - row.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    #[inline]
    pub fn total(&self) -> u64 {
        self.ends.last().map_or(self.rows as u64, |&end| end)
    }

    /// The row of a copy, if copies were numbered from 0 row after row.
    pub fn row_of(&self, copy: u64) -> usize {
        if self.are_ones() { copy as usize } else { self.ends.partition_point(|&end| end <= copy) }
    }
}
