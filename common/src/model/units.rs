//! Distinct types for the numbers that must not be mixed up.

use std::fmt;
use std::iter::Sum;
use std::num::NonZeroU32;
use std::ops::{Add, AddAssign, Sub, SubAssign};

use serde::{Serialize, Serializer};

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
        pub struct $name(pub u64);

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }

        impl Sum for $name {
            fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
                values.fold(Self(0), Add::add)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

quantity!(
    /// A weight, capacity or free room, in whole units.
    Weight
);
quantity!(
    /// A profit, in whole units.
    Profit
);

/// An item's position in the instance, from 0. Each copy has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct ItemIndex(pub u32);

impl ItemIndex {
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

/// The number of a processor and of its knapsack, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct ProcessorId(NonZeroU32);

impl ProcessorId {
    pub const FIRST: Self = Self(NonZeroU32::MIN);

    /// `None` for 0, which is the source's number.
    pub fn new(number: u32) -> Option<Self> {
        NonZeroU32::new(number).map(Self)
    }

    /// The processor at this position, from 0, in a list of all processors.
    pub fn at(position: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(position as u32))
    }

    /// Processors 1 to `count`.
    pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..count).map(Self::at)
    }

    pub fn number(self) -> u32 {
        self.0.get()
    }

    pub fn position(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl fmt::Display for ProcessorId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One end of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Source,
    Processor(ProcessorId),
}

impl Node {
    /// The source is node 0.
    pub fn numbered(number: u32) -> Self {
        ProcessorId::new(number).map_or(Self::Source, Self::Processor)
    }

    pub fn number(self) -> u32 {
        match self {
            Self::Source => 0,
            Self::Processor(id) => id.number(),
        }
    }
}

impl From<ProcessorId> for Node {
    fn from(id: ProcessorId) -> Self {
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
