//! How large a problem may be.

/// Rows of items. The algorithms that take copies one by one have the same limit on copies.
pub const MAX_ITEMS: usize = 50_000_000;
/// Items, counting copies.
pub const MAX_COPIES: u64 = 1_000_000_000_000;
/// Rows of knapsacks, and under `profit` the knapsacks themselves.
pub const MAX_KNAPSACKS: usize = 100_000;
/// Knapsacks that an answer to `fewest` or `cost` may use.
pub const MAX_KNAPSACKS_IN_USE: u64 = 1_000_000;
/// These three are lower because they cost sockets or processes.
pub const MAX_CLUSTER_KNAPSACKS: usize = 2_048;
pub const MAX_SPAWNED_KNAPSACKS: usize = 512;
pub const MAX_MESH_KNAPSACKS: usize = 256;
pub const MAX_RESOURCES: usize = 64;
/// Rows of items that have a rule.
pub const MAX_ROWS_WITH_RULES: usize = 2_000_000;
/// Words in one list of `allowed`, `apart` or `labels`.
pub const MAX_WORDS: usize = 10_000;
/// Total weight, profit and capacity in whole units, so that the sum of two totals fits in `u64`.
pub const MAX_TOTAL: u64 = i64::MAX as u64;
/// An item's id, a knapsack's name, a label or a group.
pub const MAX_ID_BYTES: usize = 1024;

/// A problem that cannot be solved as it stands.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LimitError {
    #[error("more items than the limit of 50,000,000")]
    TooManyItems,
    #[error("more items than the limit of 1,000,000,000,000, counting copies")]
    TooManyCopies,
    #[error(
        "more items than the limit of 50,000,000, counting copies; \
         `best` without swaps takes 1,000,000,000,000"
    )]
    TooManyToSpellOut,
    #[error("more knapsacks than the limit of 100,000")]
    TooManyKnapsacks,
    #[error("the answer needs more knapsacks than the limit of 1,000,000")]
    TooManyKnapsacksInUse,
    #[error("mesh-greedy has a limit of 256 knapsacks; tree-greedy gives the same packing")]
    MeshTooLarge,
    #[error("there are no knapsacks")]
    NoKnapsacks,
    #[error("more resources than the limit of 64")]
    TooManyResources,
    #[error("more rows with a rule than the limit of 2,000,000")]
    TooManyRules,
    #[error("a list has more words than the limit of 10,000")]
    TooManyWords,
    #[error("an id is longer than the limit of 1 KiB")]
    IdTooLong,
    #[error("the total {quantity} reaches the limit of 2^63 whole units; {}", remedy(*.places))]
    TotalTooLarge { quantity: &'static str, places: u8 },
    #[error("there is not enough memory for so many items; {} MB more are needed", .0 >> 20)]
    OutOfMemory(usize),
    #[error(
        "only `best`, without swaps, takes another objective, several resources, a kerf, rules \
         or a start; the other algorithms keep the paper's problem"
    )]
    BeyondThePaper,
}

fn remedy(places: u8) -> String {
    match places {
        0 => "give the numbers in a larger unit".to_owned(),
        _ => format!("a unit is 1e-{places} here, so round the numbers to fewer decimal places"),
    }
}

/// Sums whole units that stand for numbers with `places` decimal places, within [`MAX_TOTAL`].
pub fn checked_total<T: Into<u128>>(
    values: impl Iterator<Item = T>,
    quantity: &'static str,
    places: u8,
) -> Result<u64, LimitError> {
    u64::try_from(values.fold(0, |sum: u128, value| sum.saturating_add(value.into())))
        .ok()
        .filter(|&total| total <= MAX_TOTAL)
        .ok_or(LimitError::TotalTooLarge { quantity, places })
}

/// Asks for `bytes` and gives them back untouched. A failed allocation aborts the process, so
/// work that is about to take much memory asks first.
pub fn admit_memory(bytes: usize) -> Result<(), LimitError> {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes);
    std::hint::black_box(&probe);
    granted.map_err(|_| LimitError::OutOfMemory(bytes))
}

/// Refuses a list of labels, names or groups that is too long, or has too long a word.
pub fn admit_words(words: &[String]) -> Result<(), LimitError> {
    if words.len() > MAX_WORDS {
        Err(LimitError::TooManyWords)
    } else if words.iter().any(|word| word.len() > MAX_ID_BYTES) {
        Err(LimitError::IdTooLong)
    } else {
        Ok(())
    }
}
