//! How large a problem may be.

/// Items, counting copies.
pub const MAX_ITEMS: usize = 50_000_000;
/// Knapsacks in one process. The limits below are lower because they cost sockets or processes.
pub const MAX_KNAPSACKS: usize = 100_000;
pub const MAX_CLUSTER_KNAPSACKS: usize = 2_048;
pub const MAX_SPAWNED_KNAPSACKS: usize = 512;
pub const MAX_MESH_KNAPSACKS: usize = 256;
/// Total weight, profit and capacity in whole units, so that the sum of two totals fits in `u64`.
pub const MAX_TOTAL: u64 = i64::MAX as u64;
/// An item's id or a knapsack's name.
pub const MAX_ID_BYTES: usize = 1024;

/// A problem that cannot be solved as it stands.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LimitError {
    #[error("more items than the limit of 50,000,000, counting copies")]
    TooManyItems,
    #[error("more knapsacks than the limit of 100,000")]
    TooManyKnapsacks,
    #[error("mesh-greedy has a limit of 256 knapsacks; tree-greedy gives the same packing")]
    MeshTooLarge,
    #[error("there are no knapsacks")]
    NoKnapsacks,
    #[error("an id is longer than the limit of 1 KiB")]
    IdTooLong,
    #[error("the total {quantity} reaches the limit of 2^63 whole units; {}", remedy(*.places))]
    TotalTooLarge { quantity: &'static str, places: u8 },
}

fn remedy(places: u8) -> String {
    match places {
        0 => "give the numbers in a larger unit".to_owned(),
        _ => format!("a unit is 1e-{places} here, so round the numbers to fewer decimal places"),
    }
}

/// Sums whole units that stand for numbers with `places` decimal places, within [`MAX_TOTAL`].
pub(crate) fn checked_total(
    values: impl Iterator<Item = u64>,
    quantity: &'static str,
    places: u8,
) -> Result<u64, LimitError> {
    u64::try_from(values.map(u128::from).sum::<u128>())
        .ok()
        .filter(|&total| total <= MAX_TOTAL)
        .ok_or(LimitError::TotalTooLarge { quantity, places })
}
