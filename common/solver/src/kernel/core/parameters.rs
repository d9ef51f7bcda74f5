//! The tuning values of the search over one resource. Work is in units of about a nanosecond.

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    /// The work before the first look beyond the core. Each later one waits four times as long.
    pub first_boost: u64,
    /// Such a look solves again for this many items, with at most this much work.
    pub sample: usize,
    pub sample_work: u64,
    /// The most multipliers that the cardinality bound tries for each count.
    pub cardinality_steps: usize,
    /// Barren items are noted from this many states on; below it, branching costs no more.
    pub barren_from: usize,
    /// The core's work before the two lists join in. From then on they get as much as it does.
    pub lists_after: u64,
    /// They stay out if more items than this are undecided, as each pass takes every item.
    pub lists_items: usize,
    /// The most states that each of the two lists keeps, pass after pass.
    pub list_widths: &'static [usize],
    /// The core stops beyond this many states.
    pub max_states: usize,
    /// A trail is compacted beyond this many links, and its search stops if half of them remain.
    pub max_links: usize,
}

impl Parameters {
    pub const DEFAULT: Self = Self {
        first_boost: 1 << 16,
        sample: 64,
        sample_work: 1 << 22,
        cardinality_steps: 12,
        barren_from: 64,
        lists_after: 1 << 24,
        lists_items: 1 << 13,
        list_widths: &[1 << 9, 1 << 12, 1 << 19],
        max_states: 1 << 21,
        max_links: 1 << 22,
    };
}
