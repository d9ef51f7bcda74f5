//! Which processors have a direct link. Every processor also has one to the source.

use crate::model::ProcessorId;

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
    pub fn peers(self, processor: ProcessorId, processors: usize) -> Vec<ProcessorId> {
        match self {
            Self::Star => Vec::new(),
            Self::Tree => {
                parent(processor).into_iter().chain(children(processor, processors)).collect()
            }
            Self::Mesh => ProcessorId::all(processors).filter(|&peer| peer != processor).collect(),
        }
    }
}

/// `None` for the root.
pub fn parent(processor: ProcessorId) -> Option<ProcessorId> {
    ProcessorId::new(processor.number() / 2)
}

pub fn children(processor: ProcessorId, processors: usize) -> impl Iterator<Item = ProcessorId> {
    let left = 2 * processor.position() + 1;
    (left..processors.min(left + 2)).map(ProcessorId::at)
}

/// The number of links between `processor` and the root.
pub fn depth(processor: ProcessorId) -> u32 {
    processor.number().ilog2()
}
