//! A packing in the user's terms: rows with counts, by knapsack, and why the rest was left out.

use std::borrow::Cow;
use std::cmp::Reverse;

use dmkp_model::{ItemIndex, Knapsack, KnapsackRow, Problem, Solution, Weight};

use super::reason::{self, Lack, Reason, Why};
use super::solved::Solved;
use crate::figures::{Amount, fullness};
use crate::input::{Input, Table};

/// Units, and words in a resource's name, which say that pieces are cut to a length.
const LENGTH_UNITS: [&str; 6] = ["mm", "cm", "m", "in", "ft", "yd"];
const LENGTH_NAMES: [&str; 3] = ["length", "width", "länge"];

/// What the readers knew besides the problem.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub profit_unit: Option<String>,
    pub cost_unit: Option<String>,
    /// The user's own row for each row of the catalog.
    pub rows: Option<Table>,
}

static NO_ORIGIN: Origin = Origin { profit_unit: None, cost_unit: None, rows: None };

impl Origin {
    pub fn take_from(input: &mut Input) -> Self {
        let (profit_unit, cost_unit) = (input.profit_unit.clone(), input.cost_unit.clone());
        Self { profit_unit, cost_unit, rows: input.rows.take() }
    }
}

pub struct Plan<'a> {
    pub solved: &'a Solved,
    pub problem: &'a Problem,
    pub solution: &'a Solution,
    pub origin: &'a Origin,
    listed: Vec<Knapsack>,
    /// Each listed knapsack's entries, then the unplaced; each group in input order.
    entries: Vec<Entry>,
    /// Where each group begins, and the last ends.
    starts: Vec<usize>,
    /// For each unplaced entry; empty for the paper's problem, where two numbers tell.
    whys: Vec<Why>,
    largest_capacity: u64,
    largest_room: u64,
}

/// The copies of one row that share a fate. There can be millions, so it has no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub struct Entry {
    pub item: ItemIndex,
    pub count: u64,
}

/// A knapsack with what it holds.
#[derive(Clone, Copy)]
pub struct Load<'a> {
    pub knapsack: Knapsack,
    pub entries: &'a [Entry],
}

/// How much of a resource is taken, in its whole units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub weight: u128,
    /// Lost between neighbours.
    pub kerf: u128,
    pub capacity: u128,
}

impl Usage {
    pub fn spare(self) -> u128 {
        self.capacity - self.weight - self.kerf
    }

    pub fn percent(self) -> u64 {
        fullness(self.weight + self.kerf, self.capacity)
    }

    /// 0 where there is no capacity.
    pub fn share(self) -> f64 {
        (self.weight + self.kerf) as f64 / self.capacity.max(1) as f64
    }
}

/// Counting copies.
pub fn copies(entries: &[Entry]) -> u64 {
    entries.iter().map(|entry| entry.count).sum()
}

impl<'a> Plan<'a> {
    pub fn new(solved: &'a Solved) -> Self {
        let (problem, solution) = (&solved.problem, &solved.outcome.solution);
        let (instance, packing) = (problem.instance(), &solution.packing);
        let (items, listed) = (instance.items(), problem.knapsacks_to_list(packing));
        let group_of = |knapsack: Knapsack| match instance.objective().packs_all() {
            true => listed.partition_point(|&other| other < knapsack),
            false => knapsack.kind as usize,
        };
        let mut starts = vec![0; listed.len() + 1];
        packing.placements().for_each(|placed| starts[group_of(placed.knapsack) + 1] += 1);
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        let (mut entries, mut next) =
            (vec![Entry { item: ItemIndex(0), count: 0 }; starts[listed.len()]], starts.clone());
        for placed in packing.placements() {
            let next = &mut next[group_of(placed.knapsack)];
            entries[*next] = Entry { item: placed.item, count: placed.count };
            *next += 1;
        }
        entries.extend(packing.unplaced(items).map(|(item, count)| Entry { item, count }));
        starts.push(entries.len());

        let (origin, whys) = (&NO_ORIGIN, Vec::new());
        let mut plan = Self {
            solved,
            problem,
            solution,
            origin,
            listed,
            entries,
            starts,
            whys,
            largest_capacity: 0,
            largest_room: 0,
        };
        if problem.is_textbook() {
            let usages: Vec<_> = plan.loads().map(|load| plan.usage(load, 0)).collect();
            plan.largest_capacity = usages.iter().map(|it| it.capacity as u64).max().unwrap_or(0);
            plan.largest_room = usages.iter().map(|it| it.spare() as u64).max().unwrap_or(0);
        } else {
            let left: Vec<_> = plan.unplaced().iter().map(|entry| entry.item).collect();
            plan.whys = reason::explain(problem, packing, &left);
        }
        plan
    }

    pub fn with_origin(self, origin: &'a Origin) -> Self {
        Self { origin, ..self }
    }

    fn group(&self, group: usize) -> &[Entry] {
        &self.entries[self.starts[group]..self.starts[group + 1]]
    }

    /// All knapsacks under `profit`, and otherwise those in use.
    pub fn loads(&self) -> impl ExactSizeIterator<Item = Load<'_>> {
        let load = |(at, &knapsack)| Load { knapsack, entries: self.group(at) };
        self.listed.iter().enumerate().map(load)
    }

    pub fn packed(&self) -> &[Entry] {
        &self.entries[..self.starts[self.listed.len()]]
    }

    pub fn unplaced(&self) -> &[Entry] {
        self.group(self.listed.len())
    }

    /// The unplaced entries, each with why it is in no knapsack.
    pub fn left_out(&self) -> impl Iterator<Item = (Entry, Why)> {
        self.unplaced().iter().enumerate().map(|(at, &entry)| {
            let plain = || match self.unit_weight(entry.item, 0) {
                weight if weight > self.largest_capacity => Why::TooHeavy(Lack::PLAIN),
                weight if weight > self.largest_room => Why::NoRoom(Lack::PLAIN),
                _ => Why::PassedOver,
            };
            (entry, self.whys.get(at).copied().unwrap_or_else(plain))
        })
    }

    pub fn left_out_as(&self, reason: Reason) -> impl Iterator<Item = (Entry, Why)> {
        self.left_out().filter(move |(_, why)| why.reason() == reason)
    }

    #[inline]
    pub fn id(&self, item: ItemIndex) -> Cow<'a, str> {
        self.problem.catalog().id(item.position())
    }

    pub fn name(&self, load: Load) -> Cow<'a, str> {
        self.problem.name_of(load.knapsack)
    }

    pub fn row(&self, load: Load) -> &'a KnapsackRow {
        &self.problem.stock().rows()[self.problem.row_of(load.knapsack)]
    }

    pub fn resources(&self) -> std::ops::Range<usize> {
        0..self.problem.catalog().resources()
    }

    pub fn kerf(&self, resource: usize) -> u64 {
        if resource == 0 { self.problem.kerf().0 } else { 0 }
    }

    /// Of one copy, without the kerf.
    #[inline]
    pub fn unit_weight(&self, item: ItemIndex, resource: usize) -> u64 {
        self.problem.instance().items().weights(item)[resource] - self.kerf(resource)
    }

    /// Of all copies, in whole units.
    pub fn weight(&self, entries: &[Entry], resource: usize) -> u128 {
        let each = entries.iter().map(|it| self.unit_weight(it.item, resource) * it.count);
        each.sum::<u64>().into()
    }

    /// Of all copies.
    pub fn profit(&self, entries: &[Entry]) -> Amount {
        let items = self.problem.instance().items();
        let units: u64 = entries.iter().map(|it| items.profit(it.item).0 * it.count).sum();
        Amount { units: units.into(), places: self.problem.catalog().profit_places() }
    }

    pub fn cost(&self, load: Load) -> Amount {
        self.problem.value(self.problem.instance().type_of(load.knapsack).cost).into()
    }

    pub fn usage(&self, load: Load, resource: usize) -> Usage {
        let (kind, kerf) = (self.problem.instance().type_of(load.knapsack), self.kerf(resource));
        let cuts = if kerf == 0 { 0 } else { copies(load.entries).saturating_sub(1) };
        Usage {
            weight: self.weight(load.entries, resource),
            kerf: u128::from(kerf) * u128::from(cuts),
            capacity: (kind.capacity[resource] - kerf).into(),
        }
    }

    /// Of all listed knapsacks together.
    pub fn total_usage(&self, resource: usize) -> Usage {
        self.loads().map(|load| self.usage(load, resource)).fold(Usage::default(), |a, b| Usage {
            weight: a.weight + b.weight,
            kerf: a.kerf + b.kerf,
            capacity: a.capacity + b.capacity,
        })
    }

    /// The resource that keeps most items out or, where none does, the fullest.
    pub fn scarcest(&self) -> usize {
        let mut kept_out = vec![0; self.resources().len()];
        for (entry, why) in self.left_out() {
            if let Why::NoRoom(lack) = why {
                kept_out[usize::from(lack.resource)] += entry.count;
            }
        }
        // The bits of floats that are not negative rise with them.
        let key = |&at: &usize| (kept_out[at], self.total_usage(at).share().to_bits(), Reverse(at));
        self.resources().max_by_key(key).unwrap_or(0)
    }

    /// Whole units of a resource in the user's units.
    pub fn amount(&self, resource: usize, units: u128) -> Amount {
        Amount { units, places: self.problem.weight(resource, Weight(1)).places() }
    }

    pub fn unit(&self, resource: usize) -> Option<&'a str> {
        self.problem.terms().resources.get(resource)?.unit.as_deref()
    }

    /// Whether items are pieces that are cut from a length.
    pub fn is_cut_list(&self) -> bool {
        let name = self.problem.resource_name(0).to_lowercase();
        self.resources().len() == 1
            && (self.kerf(0) > 0
                || self.unit(0).is_some_and(|unit| LENGTH_UNITS.contains(&unit))
                || LENGTH_NAMES.iter().any(|word| name.contains(word)))
    }

    /// Whether profits say more than the weights do. Without any, they are the weights.
    pub fn has_profits(&self) -> bool {
        let catalog = self.problem.catalog();
        !self.problem.terms().objective.packs_all()
            && (!self.is_cut_list() || catalog.rows().any(|row| row.profit != row.weight))
    }
}
