//! A packing in the user's terms: rows with counts, by knapsack, and why the rest was left out.

use std::borrow::Cow;

use dmkp_model::{Decimal, Item, Problem, Profit, Weight};

use super::solved::Solved;
use dmkp_model::text::printable;

pub struct Plan<'a> {
    pub solved: &'a Solved,
    pub problem: &'a Problem,
    pub named: Vec<Knapsack>,
    pub capacities: Vec<Weight>,
    /// Rows and counts by owner, the unplaced first, each group in input order.
    grouped: Vec<Vec<(u32, u64)>>,
    loads: Vec<Load>,
    largest_capacity: Weight,
    largest_room: Weight,
}

pub struct Knapsack {
    pub name: String,
    pub capacity: Decimal,
}

#[derive(Clone, Copy, Default)]
pub struct Load {
    pub weight: Weight,
    pub profit: Profit,
}

/// The unplaced items, or those of one knapsack.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    problem: &'a Problem,
    items: &'a [(u32, u64)],
    pub load: Load,
}

/// The copies of one row that share a fate.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: usize,
    pub count: u64,
    /// One copy.
    pub item: Item,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    TooHeavy,
    NoRoom,
    PassedOver,
}

impl Reason {
    pub const ALL: [Self; 3] = [Self::TooHeavy, Self::NoRoom, Self::PassedOver];

    pub fn explanation(self) -> &'static str {
        match self {
            Self::TooHeavy => "heavier than the largest knapsack",
            Self::NoRoom => "no knapsack has enough room left",
            Self::PassedOver => "would still fit, but the algorithm passed it over",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::TooHeavy => "too-heavy",
            Self::NoRoom => "no-room",
            Self::PassedOver => "passed-over",
        }
    }
}

impl<'a> Plan<'a> {
    pub fn new(solved: &'a Solved) -> Self {
        let (problem, packing) = (&solved.problem, &solved.outcome.solution.packing);
        let (items, types) = (problem.instance().items(), problem.instance().knapsacks());
        let packed = packing.packed(items.len());
        let left =
            items.indices().map(|item| (0, item, items.count(item) - packed[item.position()]));
        let placed =
            packing.placements().map(|it| (it.knapsack.kind as usize + 1, it.item, it.count));
        let (mut grouped, mut loads) =
            (vec![Vec::new(); types.len() + 1], vec![Load::default(); types.len() + 1]);
        for (group, item, count) in left.filter(|left| left.2 > 0).chain(placed) {
            grouped[group].push((item.0, count));
            loads[group].weight.0 += items.weights(item)[0] * count;
            loads[group].profit.0 += items.profit(item).0 * count;
        }
        let capacities: Vec<_> = types.iter().map(|kind| Weight(kind.capacity[0])).collect();
        let named = |(knapsack, &capacity)| Knapsack {
            name: problem.name_of(knapsack).into_owned(),
            capacity: problem.weight(0, capacity),
        };
        let rooms = capacities.iter().zip(&loads[1..]);
        Self {
            solved,
            problem,
            named: problem
                .knapsacks_to_list(packing)
                .into_iter()
                .zip(&capacities)
                .map(named)
                .collect(),
            largest_room: rooms
                .map(|(&capacity, load)| capacity - load.weight)
                .max()
                .unwrap_or_default(),
            largest_capacity: capacities.iter().copied().max().unwrap_or_default(),
            capacities,
            grouped,
            loads,
        }
    }

    /// In processor order.
    pub fn knapsacks(&self) -> impl ExactSizeIterator<Item = (&Knapsack, Group<'_>)> {
        self.named
            .iter()
            .enumerate()
            .map(|(position, knapsack)| (knapsack, self.group(position + 1)))
    }

    pub fn total_capacity(&self) -> Weight {
        self.capacities.iter().copied().sum()
    }

    pub fn unplaced(&self) -> Group<'_> {
        self.group(0)
    }

    fn group(&self, group: usize) -> Group<'_> {
        let items = &self.grouped[group];
        Group { problem: self.problem, items, load: self.loads[group] }
    }

    pub fn id(&self, entry: Entry) -> Cow<'a, str> {
        self.problem.catalog().id(entry.row)
    }

    /// The id, with the count if that is not 1, made safe for a terminal.
    pub fn label(&self, entry: Entry) -> String {
        let id = self.id(entry);
        // In a list, an id with a comma would pass for two.
        let (id, quote) = (printable(&id), if id.contains(',') { "\"" } else { "" });
        match entry.count {
            1 => format!("{quote}{id}{quote}"),
            count => format!("{quote}{id}{quote} ×{count}"),
        }
    }

    pub fn left_out(&self, reason: Reason) -> impl Iterator<Item = Entry> {
        self.unplaced().entries().filter(move |&entry| self.reason(entry) == reason)
    }

    /// Why an unplaced entry is in no knapsack.
    pub fn reason(&self, entry: Entry) -> Reason {
        match entry.item.weight {
            weight if weight > self.largest_capacity => Reason::TooHeavy,
            weight if weight > self.largest_room => Reason::NoRoom,
            _ => Reason::PassedOver,
        }
    }
}

impl<'a> Group<'a> {
    /// Counting copies.
    pub fn item_count(self) -> u64 {
        self.items.iter().map(|entry| entry.1).sum()
    }

    /// In input order.
    pub fn entries(self) -> impl Iterator<Item = Entry> + 'a {
        let items = self.problem.instance().items().scalars();
        self.items.iter().map(|&(row, count)| Entry {
            row: row as usize,
            count,
            item: items[row as usize],
        })
    }
}

impl Entry {
    /// Of all its copies.
    pub fn weight(self) -> Weight {
        Weight(self.item.weight.0 * self.count)
    }

    /// Of all its copies.
    pub fn profit(self) -> Profit {
        Profit(self.item.profit.0 * self.count)
    }
}

/// The totals of some entries.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub items: u64,
    pub weight: Weight,
    pub profit: Profit,
}

impl Tally {
    /// `part` must be among the entries that it counts.
    pub fn without(self, part: &[Entry]) -> Self {
        let Self { items, weight, profit } = Self::of(part.iter().copied());
        Self {
            items: self.items - items,
            weight: self.weight - weight,
            profit: self.profit - profit,
        }
    }

    pub fn of(entries: impl Iterator<Item = Entry>) -> Self {
        entries.fold(Self::default(), |tally, entry| Self {
            items: tally.items + entry.count,
            weight: tally.weight + entry.weight(),
            profit: tally.profit + entry.profit(),
        })
    }
}
