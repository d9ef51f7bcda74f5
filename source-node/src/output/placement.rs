//! A packing in the user's terms: rows with counts, by knapsack, and why the rest was left out.

use std::borrow::Cow;

use dmkp_common::model::{Item, Knapsack, Load, Problem, ProcessorId, Profit, Weight};

use crate::solving::Solved;
use crate::terminal::printable;

pub struct Placement<'a> {
    pub problem: &'a Problem,
    /// Item positions grouped by owner, the unplaced first, each group in input order.
    grouped: Vec<u32>,
    /// Group `g` is `grouped[starts[g]..starts[g + 1]]`.
    starts: Vec<usize>,
    loads: Vec<Load>,
    largest_capacity: Weight,
    largest_room: Weight,
}

/// The unplaced items, or those of one knapsack.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    problem: &'a Problem,
    items: &'a [u32],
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

impl<'a> Placement<'a> {
    pub fn new(solved: &'a Solved) -> Self {
        let (problem, owners) = (&solved.problem, solved.outcome.packing.owners());
        let instance = problem.instance();
        let group_of = |owner: &Option<ProcessorId>| owner.map_or(0, ProcessorId::number) as usize;

        let mut starts = vec![0; instance.processors() + 2];
        let mut loads = vec![Load::default(); instance.processors() + 1];
        for (group, item) in owners.iter().map(group_of).zip(instance.items()) {
            starts[group + 1] += 1;
            loads[group].weight += item.weight;
            loads[group].profit += item.profit;
        }
        for group in 1..starts.len() {
            starts[group] += starts[group - 1];
        }
        let (mut grouped, mut next) = (vec![0; owners.len()], starts.clone());
        for (position, group) in (0..).zip(owners.iter().map(group_of)) {
            grouped[next[group]] = position;
            next[group] += 1;
        }
        let rooms = instance.capacities().iter().zip(&loads[1..]);
        let largest_room = rooms.map(|(&capacity, load)| capacity - load.weight).max();
        Self {
            problem,
            grouped,
            starts,
            loads,
            largest_capacity: instance.largest_capacity(),
            largest_room: largest_room.unwrap_or_default(),
        }
    }

    /// In processor order.
    pub fn knapsacks(&self) -> impl ExactSizeIterator<Item = (&'a Knapsack, Group<'_>)> {
        let knapsacks = self.problem.knapsacks().iter().enumerate();
        knapsacks.map(|(position, knapsack)| (knapsack, self.group(position + 1)))
    }

    pub fn unplaced(&self) -> Group<'_> {
        self.group(0)
    }

    fn group(&self, group: usize) -> Group<'_> {
        let items = &self.grouped[self.starts[group]..self.starts[group + 1]];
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
        self.items.len() as u64
    }

    /// In input order.
    pub fn entries(self) -> impl Iterator<Item = Entry> + 'a {
        let (catalog, mut rest) = (self.problem.catalog(), self.items);
        std::iter::from_fn(move || {
            let first = *rest.first()? as usize;
            let row = catalog.row_of(first);
            let end = catalog.copies(row).end;
            let count = rest.iter().take_while(|&&position| (position as usize) < end).count();
            rest = &rest[count..];
            Some(Entry { row, count: count as u64, item: self.problem.instance().items()[first] })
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
