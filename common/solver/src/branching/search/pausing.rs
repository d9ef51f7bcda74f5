//! How the search pauses at a checkpoint, and goes on from one.

use super::BranchAndPrice;
use crate::branching::Checkpoint;

impl BranchAndPrice {
    /// It will stop where it is next between two nodes or dives.
    pub fn ask_to_pause(&mut self) {
        self.wants_pause = self.work() >= self.earliest_pause;
    }

    /// `None` unless it has paused. With too many nodes it goes on, and tries again much later.
    pub fn take_checkpoint(&mut self) -> Option<Checkpoint> {
        if !std::mem::take(&mut self.is_paused) {
            return None;
        }
        (self.wants_pause, self.earliest_pause) = (false, 2 * self.work());
        // Exchanges leave patterns with more copies than there are.
        let patterns = self.master.patterns().filter(|pattern| pattern.is_sound(&self.problem));
        let checkpoint = Checkpoint::new(self.queue.nodes(), patterns)?;
        let dives = self.dives.try_into().unwrap_or(u32::MAX);
        Some(Checkpoint { stuck: self.stuck, dives, ..checkpoint })
    }

    /// Call on a new search, with a sound checkpoint. It must also be [offered](Self::offer) the
    /// best score that the paused one knew.
    pub fn resume(&mut self, checkpoint: &Checkpoint) {
        self.master.resume(&checkpoint.patterns);
        checkpoint.nodes().for_each(|node| self.queue.push(node));
        (self.stuck, self.dives) = (checkpoint.stuck, checkpoint.dives.into());
    }
}
