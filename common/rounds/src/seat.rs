//! Seats: the places of the paper's processors in the tree and the mesh.

use std::fmt;

use dmkp_model::{KnapsackId, Weight};
use serde::{Serialize, Serializer};

dmkp_model::numbered! {
    /// A seat's number, from 1.
    SeatId
}

impl SeatId {
    /// On the paper's problem, each seat looks after the knapsack of its own number.
    #[inline]
    pub fn knapsack(self) -> KnapsackId {
        KnapsackId::at(self.position())
    }

    #[inline]
    pub fn of(knapsack: KnapsackId) -> Self {
        Self::at(knapsack.position())
    }
}

/// One end of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Source,
    Processor(SeatId),
}

impl Node {
    /// The source is node 0.
    pub fn numbered(number: u32) -> Self {
        SeatId::new(number).map_or(Self::Source, Self::Processor)
    }

    pub fn number(self) -> u32 {
        match self {
            Self::Source => 0,
            Self::Processor(id) => id.number(),
        }
    }
}

impl From<SeatId> for Node {
    fn from(id: SeatId) -> Self {
        Self::Processor(id)
    }
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(self.number())
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Source => f.write_str("the source"),
            Self::Processor(id) => write!(f, "processor {id}"),
        }
    }
}

/// All that a processor knows when a job starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    pub id: SeatId,
    pub processors: usize,
    pub capacity: Weight,
}

impl Seat {
    /// Only on the paper's problem does the capacity mean anything.
    pub fn of(instance: &dmkp_model::Instance, id: SeatId, processors: usize) -> Self {
        let knapsack = instance.knapsacks().get(id.position());
        Self { id, processors, capacity: Weight(knapsack.map_or(0, |kind| kind.capacity[0])) }
    }
}
