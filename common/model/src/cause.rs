//! Why what must be packed cannot be.

use crate::fit::Obstacle;
use crate::packing::Knapsack;
use crate::units::ItemIndex;

/// Each is a proof. Where `items` has several, they are the members of a `together` group, or the
/// item types that the cause is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// These fit in no knapsack, beside what is kept there.
    FitsNowhere { items: Vec<ItemIndex> },
    /// An item is to stay in a knapsack that cannot hold it beside the others that stay.
    Kept { item: ItemIndex, knapsack: Knapsack, obstacle: Obstacle },
    /// Members of one `together` group are to stay in different knapsacks.
    Torn { items: Vec<ItemIndex> },
    /// No two of these copies can share a knapsack, and fewer knapsacks can take one.
    TooFewKnapsacks { items: Vec<ItemIndex>, group: Option<u32>, copies: u64, knapsacks: u64 },
    /// These need more in a dimension than is left in all knapsacks that can take one of them.
    Shortage { items: Vec<ItemIndex>, dimension: usize, missing: u64 },
    /// A search has shown that these cannot all be packed.
    Exhausted { items: Vec<ItemIndex> },
    /// The sentence in which a server gave one of the others.
    Reported(String),
}
