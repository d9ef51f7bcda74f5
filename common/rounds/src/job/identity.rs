//! Who a processor is, and which knapsacks it owns.

use std::fmt;
use std::sync::Arc;

use dmkp_model::{Decimal, KnapsackRow, Resource, Supply};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub name: String,
    pub holding: Arc<Holding>,
    /// For the long steps of its seats. At least 1.
    pub threads: u32,
    /// Where its peers reach it.
    pub address: String,
    /// Random for each process: tells a processor that reconnects from another of the same name.
    pub incarnation: u64,
    /// How many owners its last source had, which one that has restarted cannot know.
    pub last_owners: u32,
}

/// The knapsacks of one process. A worker has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Holding {
    /// A row without a name takes that of the process.
    pub rows: Vec<KnapsackRow>,
    /// One for each number of a capacity, or none if they have neither names nor units.
    pub resources: Vec<Resource>,
}

impl Holding {
    /// One knapsack of the paper's problem.
    pub fn single(capacity: Decimal) -> Self {
        Self { rows: vec![KnapsackRow::single("", capacity)], resources: Vec::new() }
    }

    pub fn is_worker(&self) -> bool {
        self.rows.is_empty()
    }

    /// Counting copies; `u64::MAX` if there is no limit.
    pub fn count(&self) -> u64 {
        self.rows.iter().fold(0, |sum, row| sum.saturating_add(row.supply.count()))
    }
}

/// One knapsack as `--capacity` gives it, or else how many there are.
impl fmt::Display for Holding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let capacity = match &self.rows[..] {
            [] => return f.write_str("worker"),
            [row] if row.supply == Supply::Limited(1) => &row.capacity,
            _ if self.count() == u64::MAX => return f.write_str("unlimited knapsacks"),
            _ => return write!(f, "{} knapsacks", self.count()),
        };
        let unnamed = Resource::default();
        for (at, amount) in capacity.iter().enumerate() {
            let Resource { name, unit } = self.resources.get(at).unwrap_or(&unnamed);
            let (comma, equals) =
                (if at == 0 { "" } else { "," }, if name.is_empty() { "" } else { "=" });
            write!(f, "{comma}{name}{equals}{amount}{}", unit.as_deref().unwrap_or(""))?;
        }
        Ok(())
    }
}
