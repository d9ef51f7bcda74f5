//! The instance as pricing sees it: kinds of equal items, and classes of equal knapsacks.

use crate::seat::SeatId;
use dmkp_model::{Item, ItemIndex, Profit};
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

/// Fewer copies than this stay apart, as the search can branch only on single items.
const MIN_COPIES: usize = 4;

pub(super) struct Kind {
    pub item: Item,
    pub copies: Vec<ItemIndex>,
}

/// What one knapsack of a class, or of a later one, could hold: kinds in rising order, once for each copy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Pattern {
    pub class: usize,
    pub kinds: Vec<u32>,
}

pub(crate) struct Market {
    pub(super) instance: ScalarInstance,
    /// By rising weight. Weightless items are left out: they are always packed.
    pub(super) kinds: Vec<Kind>,
    /// By rising capacity.
    pub(super) classes: Vec<Vec<SeatId>>,
    /// Values travel as whole numbers: profits times this power of two.
    pub(super) scale: u64,
    weightless: Profit,
}

/// What is left to decide in one part of the search.
#[derive(Clone, Debug)]
pub(super) struct Supply {
    pub copies: Vec<u32>,
    /// The kinds that must be packed.
    pub required: Vec<bool>,
    pub knapsacks: Vec<u32>,
    /// No packing holds more items.
    pub most_items: u64,
    /// The profit of what is packed already.
    pub banked: Profit,
}

impl Market {
    /// `needed` tells which items to consider.
    pub fn new(instance: &ScalarInstance, needed: &[bool]) -> Self {
        let (weightless, mut items): (Vec<_>, Vec<_>) = (instance.indexed_items())
            .filter(|(index, _)| needed[index.position()])
            .partition(|(_, item)| item.weight.0 == 0);
        items.sort_by_key(|(_, item)| (item.weight, item.profit));
        let kinds: Vec<_> = (items.chunk_by(|a, b| a.1 == b.1))
            .flat_map(|equal| equal.chunks(if equal.len() < MIN_COPIES { 1 } else { equal.len() }))
            .map(|kind| Kind { item: kind[0].1, copies: kind.iter().map(|copy| copy.0).collect() })
            .collect();
        let mut knapsacks: Vec<_> = SeatId::all(instance.knapsacks()).collect();
        knapsacks.sort_by_key(|&id| instance.capacity(id));
        let classes = knapsacks.chunk_by(|&a, &b| instance.capacity(a) == instance.capacity(b));

        // Enough for rounding to cost well under a unit of profit, and no more: small values let
        // the processors use narrow tables.
        let total: Profit = items.iter().map(|(_, item)| item.profit).sum();
        let wanted = (32 * items.len() as u64).next_power_of_two();
        let scale = wanted.min(1 << total.0.max(1).leading_zeros().saturating_sub(2));
        Self {
            instance: instance.clone(),
            kinds,
            classes: classes.map(<[_]>::to_vec).collect(),
            scale,
            weightless: weightless.iter().map(|(_, item)| item.profit).sum(),
        }
    }

    pub(super) fn supply(&self) -> Supply {
        let mut room = self.instance.total_capacity().0;
        let lightest_first = |kind: &Kind| {
            let copies = (room / kind.item.weight.0).min(kind.copies.len() as u64);
            room -= copies * kind.item.weight.0;
            copies
        };
        Supply {
            copies: self.kinds.iter().map(|kind| kind.copies.len() as u32).collect(),
            required: vec![false; self.kinds.len()],
            knapsacks: self.classes.iter().map(|class| class.len() as u32).collect(),
            most_items: self.kinds.iter().map(lightest_first).sum(),
            banked: self.weightless,
        }
    }

    /// The kinds' values if room cost `rate` a unit, and items had no other price.
    pub(super) fn values_at(&self, rate: f64) -> Vec<f64> {
        let value = |kind: &Kind| (kind.item.weight.0 as f64 * rate).min(kind.item.profit.0 as f64);
        self.kinds.iter().map(value).collect()
    }

    pub(super) fn smallest_class(&self, pattern: &Pattern) -> usize {
        let weight = pattern.kinds.iter().map(|&kind| self.kinds[kind as usize].item.weight).sum();
        self.classes.partition_point(|class| self.instance.capacity(class[0]) < weight)
    }

    /// Gives each pattern the smallest knapsack for it that is left, if any, and the copies that are left.
    pub(super) fn pack<'a>(&self, patterns: impl IntoIterator<Item = &'a Pattern>) -> Incumbent {
        let mut incumbent = Incumbent::empty(&self.instance);
        let mut copies: Vec<_> = self.kinds.iter().map(|kind| kind.copies.iter()).collect();
        let mut knapsacks: Vec<_> = self.classes.iter().map(|class| class.iter()).collect();
        for pattern in patterns {
            if let Some(&knapsack) = knapsacks[pattern.class..].iter_mut().find_map(Iterator::next)
            {
                for &copy in pattern.kinds.iter().filter_map(|&kind| copies[kind as usize].next()) {
                    incumbent.pack(copy, knapsack);
                }
            }
        }
        incumbent
    }

    /// The contents of each knapsack of `incumbent`, as patterns.
    pub(super) fn patterns_of(&self, incumbent: &Incumbent) -> Vec<Pattern> {
        let mut contents = vec![Vec::new(); self.instance.knapsacks()];
        for (kind, Kind { copies, .. }) in (0..).zip(&self.kinds) {
            for owner in copies.iter().filter_map(|&copy| incumbent.owner(copy)) {
                contents[owner.position()].push(kind);
            }
        }
        let mut patterns = Vec::new();
        for (class, knapsacks) in self.classes.iter().enumerate() {
            let kinds = knapsacks.iter().map(|id| std::mem::take(&mut contents[id.position()]));
            patterns.extend(kinds.map(|kinds| Pattern { class, kinds }));
        }
        patterns
    }
}

impl Pattern {
    /// Each kind with its number of copies.
    pub fn counts(&self) -> impl Iterator<Item = (usize, u32)> {
        self.kinds.chunk_by(|a, b| a == b).map(|run| (run[0] as usize, run.len() as u32))
    }
}

impl Supply {
    pub fn allows(&self, pattern: &Pattern) -> bool {
        self.knapsacks[pattern.class..].iter().any(|&left| left > 0)
            && pattern.counts().all(|(kind, copies)| copies <= self.copies[kind])
    }

    /// Packs a pattern that the supply [allows](Self::allows).
    pub fn take(&mut self, market: &Market, pattern: &Pattern) {
        if let Some(left) = self.knapsacks[pattern.class..].iter_mut().find(|left| **left > 0) {
            *left -= 1;
        }
        self.most_items -= pattern.kinds.len() as u64;
        for &kind in &pattern.kinds {
            self.copies[kind as usize] -= 1;
            self.required[kind as usize] = false;
            self.banked += market.kinds[kind as usize].item.profit;
        }
    }
}
