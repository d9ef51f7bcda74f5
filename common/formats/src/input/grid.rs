//! A table in memory: what a program hands in, and the user's own rows that are handed back.

use dmkp_model::LimitError;
use dmkp_model::limits::admit_memory;

/// All cells share one string.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    pub header: Vec<String>,
    text: String,
    /// Twice where each cell ends in `text`, and 1 more if it is a number.
    cell_ends: Vec<usize>,
    row_ends: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TableCell<'a> {
    pub text: &'a str,
    /// If so, `text` is a number as programs write them, such as 1234.5 or 1e-3.
    pub is_number: bool,
}

impl TableCell<'_> {
    /// As a program's NaN is: unlike an empty cell, it never stands for a default number.
    pub const MISSING: Self = Self { text: "", is_number: true };
    /// A text that starts with this is a list, in which it stands before each word.
    pub const BEFORE_WORD: char = '\x1e';
}

impl Table {
    pub fn new(header: Vec<String>) -> Self {
        Self { header, ..Self::default() }
    }

    /// A row may have fewer cells than the header.
    pub fn push_row<'a>(&mut self, cells: impl IntoIterator<Item = TableCell<'a>>) {
        for cell in cells {
            self.text.push_str(cell.text);
            self.cell_ends.push(2 * self.text.len() + usize::from(cell.is_number));
        }
        self.row_ends.push(self.cell_ends.len());
    }

    /// Refuses to go on when there would be no memory to grow into.
    pub(super) fn admit_growth(&self) -> Result<(), LimitError> {
        let bytes = self.text.len() + 8 * (self.cell_ends.len() + self.len());
        if self.len().is_multiple_of(1 << 12) { admit_memory(2 * bytes) } else { Ok(()) }
    }

    /// The rows below the header.
    pub fn len(&self) -> usize {
        self.row_ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.row_ends.is_empty()
    }

    /// An empty cell where the row has none.
    pub fn cell(&self, row: usize, column: usize) -> TableCell<'_> {
        let at = row.checked_sub(1).map_or(0, |before| self.row_ends[before]) + column;
        if at >= self.row_ends[row] {
            return TableCell::default();
        }
        let start = at.checked_sub(1).map_or(0, |before| self.cell_ends[before] / 2);
        let end = self.cell_ends[at];
        TableCell { text: &self.text[start..end / 2], is_number: end % 2 == 1 }
    }
}
