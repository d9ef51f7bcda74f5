//! The tuning values of the search over several resources.

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    /// Sixteenths of the work that go to branch and bound: in the only lane, in the first of
    /// several, and in the others, where it only serves to end small problems.
    pub proof_share_alone: u64,
    pub proof_share_first: u64,
    pub proof_share_others: u64,
    /// Branch and bound runs alone for this much work, which ends most small problems.
    pub head_start: u64,
    /// The proof and the genetic algorithm take turns of this much work, which is long enough
    /// for each to keep its data in the cache.
    pub turn: u64,
    /// From this many pivots on, each doubling of them tries the unfinished first relaxation.
    pub early_prices: u64,
    /// With one resource, up to this many copies are taken one by one.
    pub max_singles: u64,
    /// The most bytes of open nodes and their changes.
    pub tree_memory: usize,
    /// A relaxation that cycles is left after this many pivots for each resource.
    pub pivots_per_resource: usize,
    /// The least and most copies in a core, beyond one for each resource. At most 128 in all.
    pub core_sizes: (usize, usize),
    /// Each core orders its copies by prices that are off by up to this share.
    pub price_noise: f64,
    /// The first population and the largest. Each is half as large again as the one before.
    pub populations: (usize, usize),
    /// A population is given up after this many children for each member without a new best.
    pub patience: usize,
    /// After a pause the relaxation is solved again, so none comes before this many times its work.
    pub relaxations_per_stint: u64,
}

impl Parameters {
    pub const DEFAULT: Self = Self {
        proof_share_alone: 8,
        proof_share_first: 12,
        proof_share_others: 1,
        head_start: 200_000,
        turn: 200_000,
        early_prices: 8,
        max_singles: 1 << 16,
        tree_memory: 64 << 20,
        pivots_per_resource: 40,
        core_sizes: (40, 90),
        price_noise: 0.1,
        populations: (40, 300),
        patience: 300,
        relaxations_per_stint: 32,
    };
}
