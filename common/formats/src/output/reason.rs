//! Why an item is in no knapsack.

use std::cmp::Reverse;
use std::collections::HashMap;

use dmkp_model::fit::is_allowed;
use dmkp_model::{Dimension, Instance, ItemIndex, Knapsack, Obstacle, Packing, Problem, Room};

use super::rooms::Rooms;

/// The first of these that is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    TooHeavy,
    NotAllowed,
    NoRoom,
    Rule,
    PassedOver,
}

impl Reason {
    pub const ALL: [Self; 5] =
        [Self::TooHeavy, Self::NotAllowed, Self::NoRoom, Self::Rule, Self::PassedOver];

    pub fn explanation(self) -> &'static str {
        match self {
            Self::TooHeavy => "heavier than the largest knapsack",
            Self::NotAllowed => "no knapsack that is large enough allows it",
            Self::NoRoom => "no knapsack has enough room left",
            Self::Rule => "there is room, but a rule keeps it out",
            Self::PassedOver => "would still fit, but the algorithm passed it over",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::TooHeavy => "too-heavy",
            Self::NotAllowed => "not-allowed",
            Self::NoRoom => "no-room",
            Self::Rule => "rule",
            Self::PassedOver => "passed-over",
        }
    }
}

/// A reason, with the resource or the rule behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Why {
    TooHeavy(Lack),
    NotAllowed,
    NoRoom(Lack),
    Apart(u32),
    Together(u32),
    MaxItems,
    Pinned,
    PassedOver,
}

/// The resource that most knapsacks have too little of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lack {
    pub resource: u8,
    is_everywhere: bool,
    /// Whether only the knapsacks that allow the item count.
    is_restricted: bool,
}

impl Lack {
    /// With one resource and no rules.
    pub const PLAIN: Self = Self { resource: 0, is_everywhere: true, is_restricted: false };
}

impl Why {
    pub fn reason(self) -> Reason {
        match self {
            Self::TooHeavy(_) => Reason::TooHeavy,
            Self::NotAllowed => Reason::NotAllowed,
            Self::NoRoom(_) => Reason::NoRoom,
            Self::Apart(_) | Self::Together(_) | Self::MaxItems | Self::Pinned => Reason::Rule,
            Self::PassedOver => Reason::PassedOver,
        }
    }

    /// It holds the user's words as they are, so it is to be escaped like them.
    pub fn detail(self, problem: &Problem) -> String {
        let name = |lack: Lack| match problem.catalog().resources() {
            1 => "room",
            _ => match problem.resource_name(lack.resource.into()) {
                "" => "of one resource",
                name => name,
            },
        };
        match self {
            Self::TooHeavy(lack) if problem.catalog().resources() > 1 => match lack.is_everywhere {
                true => format!("no knapsack has that much {}", name(lack)),
                false => format!("every knapsack is too small, most of them in {}", name(lack)),
            },
            Self::NoRoom(lack) => {
                let which = if lack.is_restricted { "knapsack that allows it" } else { "knapsack" };
                match lack.is_everywhere {
                    true => format!("no {which} has enough {} left", name(lack)),
                    false => format!("every {which} lacks something, most often {}", name(lack)),
                }
            }
            Self::Apart(group) => {
                format!("it must be apart from the others of {}", problem.apart_group(group))
            }
            Self::Together(group) => format!(
                "the group {} must be together, and no knapsack can take all of it",
                problem.together_group(group)
            ),
            Self::MaxItems => "a knapsack with room for it is at its limit on items".to_owned(),
            Self::Pinned => "the knapsack that it is pinned to cannot take it".to_owned(),
            other => other.reason().explanation().to_owned(),
        }
    }
}

/// One for each of `items`, all of which have copies that `packing` leaves out.
pub fn explain(problem: &Problem, packing: &Packing, items: &[ItemIndex]) -> Vec<Why> {
    if items.is_empty() {
        return Vec::new();
    }
    let (instance, resources) = (problem.instance(), problem.catalog().resources());
    let empty = |kind| (Knapsack { kind, copy: 0 }, Room::empty(instance, kind));
    let empty = (0..instance.knapsacks().len() as u32).map(empty).collect();
    let mut groups: HashMap<u32, Vec<ItemIndex>> = HashMap::new();
    for &item in items {
        let group = instance.items().rules(item).together;
        group.into_iter().for_each(|group| groups.entry(group).or_default().push(item));
    }
    let mut inquiry = Inquiry {
        problem,
        empty: Rooms::new(empty, resources),
        left: Rooms::new(rooms_left(instance, packing), resources),
        homes: instance.kept().placements().map(|kept| (kept.item, kept.knapsack)).collect(),
        group_fits: HashMap::new(),
    };
    inquiry.group_fits =
        groups.iter().map(|(&group, members)| (group, inquiry.fit_together(members))).collect();
    // Rows that differ only in their ids are common, and an answer can take a look at each room.
    let mut known = HashMap::new();
    let why = |&item: &ItemIndex| {
        let pin = problem.catalog().rules(item.position()).and_then(|rules| rules.pinned.as_ref());
        let key = (inquiry.weights(item), instance.items().rules(item), pin);
        *known.entry(key).or_insert_with(|| inquiry.why(item))
    };
    items.iter().map(why).collect()
}

/// Of each knapsack that is in use or that something is pinned to, and of one more of each type.
fn rooms_left(instance: &Instance, packing: &Packing) -> Vec<(Knapsack, Room)> {
    let mut rooms = HashMap::new();
    for placed in packing.placements() {
        let empty = || Room::empty(instance, placed.knapsack.kind);
        rooms.entry(placed.knapsack).or_insert_with(empty).put(instance, placed.item, placed.count);
    }
    for kept in instance.kept().placements() {
        rooms.entry(kept.knapsack).or_insert_with(|| Room::empty(instance, kept.knapsack.kind));
    }
    for (of_type, kind) in instance.knapsacks().iter().zip(0..) {
        let copies = (0..=u32::MAX).take_while(|&copy| u64::from(copy) < of_type.count);
        let spare = copies.map(|copy| Knapsack { kind, copy }).find(|it| !rooms.contains_key(it));
        rooms.extend(spare.map(|spare| (spare, Room::empty(instance, kind))));
    }
    let mut rooms: Vec<_> = rooms.into_iter().collect();
    rooms.sort_unstable_by_key(|(knapsack, _)| *knapsack);
    rooms
}

struct Inquiry<'a> {
    problem: &'a Problem,
    /// One of each type.
    empty: Rooms,
    left: Rooms,
    homes: HashMap<ItemIndex, Knapsack>,
    group_fits: HashMap<u32, bool>,
}

impl Inquiry<'_> {
    fn weights(&self, item: ItemIndex) -> &[u64] {
        &self.problem.instance().items().weights(item)[..self.problem.catalog().resources()]
    }

    fn is_pinned_elsewhere(&self, item: ItemIndex, knapsack: Knapsack) -> bool {
        let rules = self.problem.catalog().rules(item.position());
        rules.is_some_and(|rules| rules.pinned.is_some())
            && self.homes.get(&item).is_some_and(|&home| home != knapsack)
    }

    fn fit_together(&self, members: &[ItemIndex]) -> bool {
        let instance = self.problem.instance();
        self.left.holding(self.weights(members[0])).any(|(knapsack, room)| {
            let mut room = room.clone();
            members.iter().all(|&item| {
                !self.is_pinned_elsewhere(item, *knapsack)
                    && room.try_put(instance, item, instance.items().count(item))
            })
        })
    }

    fn why(&self, item: ItemIndex) -> Why {
        let (instance, weights) = (self.problem.instance(), self.weights(item));
        let allows = |(_, room): &&(Knapsack, Room)| is_allowed(instance, item, room.kind());
        if self.empty.holding(weights).next().is_none() {
            return Why::TooHeavy(lack(&self.empty, weights));
        }
        if !self.empty.holding(weights).any(|it| allows(&it)) {
            return Why::NotAllowed;
        }
        let mut first_rule = None;
        for (knapsack, room) in self.left.holding(weights).filter(allows) {
            let rule = match room.obstacle(instance, item) {
                _ if self.is_pinned_elsewhere(item, *knapsack) => Why::Pinned,
                Some(Obstacle::Apart(group)) => Why::Apart(group),
                Some(Obstacle::Dimension(at)) if self.problem.dimension(at) == Dimension::Items => {
                    Why::MaxItems
                }
                _ => match instance.items().rules(item).together {
                    Some(group) if !self.group_fits[&group] => return Why::Together(group),
                    _ => return Why::PassedOver,
                },
            };
            first_rule.get_or_insert(rule);
        }
        first_rule.unwrap_or_else(|| {
            if instance.items().rules(item).allowed.is_empty() {
                return Why::NoRoom(lack(&self.left, weights));
            }
            let rooms: Vec<_> =
                self.left.all().iter().filter(allows).map(|it| it.1.left()).collect();
            let short = |at: usize| rooms.iter().filter(|left| left[at] < weights[at]).count();
            Why::NoRoom(Lack {
                is_restricted: true,
                ..commonest(weights.len(), rooms.len(), short)
            })
        })
    }
}

fn lack(rooms: &Rooms, weights: &[u64]) -> Lack {
    commonest(weights.len(), rooms.all().len(), |at| rooms.short_of(at, weights[at]))
}

/// `short` counts those of so many `rooms` that have too little of a resource.
fn commonest(resources: usize, rooms: usize, short: impl Fn(usize) -> usize) -> Lack {
    let (count, Reverse(resource)) =
        (0..resources).map(|at| (short(at), Reverse(at))).max().unwrap_or_default();
    Lack { resource: resource as u8, is_everywhere: count == rooms, is_restricted: false }
}
