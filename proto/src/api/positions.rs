//! An upload may have rows of no copies, which a catalog leaves out.

/// The way between the positions of rows in an upload and in its catalog.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Positions {
    /// For each row that was left out, how many rows of the catalog came before it.
    gaps: Vec<u32>,
    /// Their positions in the upload.
    left_out: Vec<u32>,
}

impl Positions {
    /// Positions must rise from call to call.
    pub(super) fn leave_out(&mut self, position: u32) {
        self.gaps.push(position - self.left_out.len() as u32);
        self.left_out.push(position);
    }

    pub(super) fn in_upload(&self, row: u32) -> u32 {
        row + self.gaps.partition_point(|&before| before <= row) as u32
    }

    pub(super) fn in_catalog(&self, position: u32) -> Option<u32> {
        self.left_out.binary_search(&position).err().map(|skipped| position - skipped as u32)
    }
}
