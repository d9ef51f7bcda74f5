//! What the roles say to each other. A trace is these types written as JSON.

use std::sync::Arc;

use serde::Serialize;
use smallvec::SmallVec;

use crate::model::{Item, ItemIndex, Node, ProcessorId, Weight};

/// A list that holds one value in the paper's algorithms, and more with `--batch`.
pub type Batch<T> = SmallVec<[T; 1]>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Envelope {
    /// From 1.
    pub round: u64,
    pub from: Node,
    pub to: Node,
    #[serde(flatten)]
    pub message: Message,
}

/// `None` is the paper's ⊥.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", content = "content", rename_all = "kebab-case")]
pub enum Message {
    /// Opens a round of Algorithms 1 and 2. The paper has no such message, so it counts as control.
    Open,
    /// The sender's remaining capacity.
    Room(Option<Weight>),
    /// Algorithms 1 and 2: the receiver's next item.
    Offer(Option<Parcel>),
    /// Opens a round of Algorithms 3 and 4 with the weights of the next items.
    Weights(Arc<[Weight]>),
    /// Algorithm 4, to the parent: the subtree's roomiest knapsacks, roomiest first.
    Roomiest(Batch<Vacancy>),
    /// Algorithms 3 and 4, to the source: who takes which of the round's items.
    Winners(Batch<Winner>),
    /// Algorithm 4: the items that the receiver won.
    Award(Batch<Parcel>),
}

/// An item on its way to a processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Parcel {
    pub index: ItemIndex,
    #[serde(flatten)]
    pub item: Item,
}

/// A knapsack and its remaining capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Vacancy {
    pub processor: ProcessorId,
    pub room: Weight,
}

/// Who takes the item at `slot`, from 0, of the round's weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Winner {
    pub slot: u32,
    pub processor: Option<ProcessorId>,
}

impl Message {
    /// Control messages are counted apart and left out of traces.
    pub fn is_control(&self) -> bool {
        matches!(self, Self::Open)
    }
}
