//! Which processors have a direct link. Every processor also has one to the source.

use crate::seat::SeatId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    /// No links between processors.
    Star,
    /// Processor j is linked to its parent ⌊j/2⌋ and its children 2j and 2j+1.
    Tree,
    /// Every pair is linked.
    Mesh,
}

impl Topology {
    /// The peers of `processor` among `processors`, in rising order.
    pub fn peers(self, processor: SeatId, processors: usize) -> Vec<SeatId> {
        match self {
            Self::Star => Vec::new(),
            Self::Tree => {
                parent(processor).into_iter().chain(children(processor, processors)).collect()
            }
            Self::Mesh => SeatId::all(processors).filter(|&peer| peer != processor).collect(),
        }
    }
}

/// `None` for the root.
pub fn parent(processor: SeatId) -> Option<SeatId> {
    SeatId::new(processor.number() / 2)
}

pub fn children(processor: SeatId, processors: usize) -> impl Iterator<Item = SeatId> {
    let left = 2 * processor.position() + 1;
    (left..processors.min(left + 2)).map(SeatId::at)
}

/// The number of links between `processor` and the root.
pub fn depth(processor: SeatId) -> u32 {
    processor.number().ilog2()
}
