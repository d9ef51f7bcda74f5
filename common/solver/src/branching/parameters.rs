//! The tuning values of branch and price.

use crate::column_generation::pricing;

pub struct Parameters {
    /// The dense inverse of this many rows takes 18 MB.
    pub max_rows: usize,
    /// The dives' share of all work, under `profit`, and under the other objectives or with a guide.
    pub dive_share: (f64, f64),
    /// How often a dive that has failed backs up and tries again, likewise.
    pub backups: (u32, u32),
    /// What sends a later dive another way than the first.
    pub dive_noise: f64,
    /// Pricing rounds between two steps of the first dive. Later dives get more.
    pub rounds_per_step: u64,
    /// With a guide, one in so many dives does without it.
    pub dives_per_free_one: u64,
    /// How often the root is rounded before its program is solved.
    pub rounds_per_rounding: u64,
    /// A node is branched on once its program is this near its bound: as a share of the distance
    /// to the best packing, and at most as a share of the bound.
    pub leeway: (f64, f64),
    /// It stays with a child whose bound is this far from the best packing towards the best bound.
    pub plunge: f64,
    /// How far off the value of the program may be.
    pub tolerance: f64,
    /// Pricing starts with the first effort, and where that finds nothing tries harder: up to the
    /// second for all types together, and more after each of the first dives.
    pub effort: (u64, u64),
}

pub const PARAMETERS: Parameters = Parameters {
    max_rows: 1500,
    dive_share: (0.25, 0.5),
    backups: (4, 16),
    dive_noise: 0.3,
    rounds_per_step: 6,
    dives_per_free_one: 4,
    rounds_per_rounding: 4,
    leeway: (0.15, 2e-4),
    plunge: 0.6,
    tolerance: 1e-5,
    effort: (pricing::USUAL_EFFORT / 8, pricing::USUAL_EFFORT * 8),
};
