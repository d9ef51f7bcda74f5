//! Seats: the places of the paper's processors in the tree and the mesh.

use std::fmt;

use serde::{Serialize, Serializer};

/// A seat's number, from 1.
pub type SeatId = dmkp_model::KnapsackId;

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
