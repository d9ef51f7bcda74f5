//! Distinct types for the numbers that must not be mixed up.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub, SubAssign};

use serde::Serialize;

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
quantity!(
    /// What the objective counts, in whole units: a profit, a cost or a number of knapsacks.
    Value
);

impl From<Profit> for Value {
    fn from(profit: Profit) -> Self {
        Self(profit.0)
    }
}

/// An item's position in its list, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct ItemIndex(pub u32);

impl ItemIndex {
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

/// Defines a type of numbers from 1, whose `Option` takes no more room than it does.
#[macro_export]
macro_rules! numbered {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
        pub struct $name(std::num::NonZeroU32);

        impl $name {
            pub const FIRST: Self = Self(std::num::NonZeroU32::MIN);

            /// `None` for 0.
            pub fn new(number: u32) -> Option<Self> {
                std::num::NonZeroU32::new(number).map(Self)
            }

            /// The one at this position, from 0.
            pub fn at(position: usize) -> Self {
                Self(Self::FIRST.0.saturating_add(position as u32))
            }

            /// Numbers 1 to `count`.
            pub fn all(
                count: usize,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count).map(Self::at)
            }

            pub fn number(self) -> u32 {
                self.0.get()
            }

            pub fn position(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

numbered! {
    /// A knapsack's number, from 1, in a list that names each knapsack by itself.
    KnapsackId
}
