//! A cause of infeasibility as a sentence that a user can act on.

use crate::cause::Cause;
use crate::fit::{Obstacle, Room, is_allowed};
use crate::problem::{Dimension, Problem};
use crate::stock::Supply;
use crate::units::{ItemIndex, Weight};

/// Items that a sentence names before it counts the rest.
const MAX_NAMED: usize = 5;

/// The sentence holds the user's ids as they are, so it is to be escaped like them.
pub fn explain(problem: &Problem, cause: &Cause) -> String {
    let listed = |items| listed(problem, items);
    match cause {
        Cause::Reported(sentence) => sentence.clone(),
        Cause::FitsNowhere { items } => fits_nowhere(problem, items),
        &Cause::Kept { item, knapsack, obstacle } => {
            let why = match obstacle {
                Obstacle::NotAllowed => "it is not allowed there".to_owned(),
                Obstacle::Dimension(at) => {
                    format!("what stays there passes its {}", limit(problem, at))
                }
                Obstacle::Apart(group) => {
                    format!("the members of {} must be apart", problem.apart_group(group))
                }
            };
            let (id, name) = (problem.catalog().id(item.position()), problem.name_of(knapsack));
            format!("{id} must stay in {name}, but {why}")
        }
        Cause::Torn { items } => {
            format!("{} must be together, but are pinned to different knapsacks", listed(items))
        }
        Cause::TooFewKnapsacks { items, group, copies, knapsacks } => {
            let rule = match group {
                Some(_) => "must be apart",
                None => "are too large to share a knapsack",
            };
            let (plural, verb) = if *knapsacks == 1 { ("", "allows") } else { ("s", "allow") };
            let items = listed(items);
            format!(
                "{copies} copies of {items} {rule}, and only {knapsacks} knapsack{plural} {verb} it{}",
                on_supply(problem)
            )
        }
        Cause::Shortage { items, dimension, missing } => {
            let amount = match problem.dimension(*dimension) {
                Dimension::Items => format!("places for {missing} more items"),
                Dimension::Resource(at) => {
                    let name = Some(problem.resource_name(at)).filter(|name| !name.is_empty());
                    let missing = problem.weight(at, Weight(*missing));
                    format!("{missing} more {}", name.unwrap_or("capacity"))
                }
            };
            let (items, supply) = (listed(items), on_supply(problem));
            format!("to hold {items}, the knapsacks that can take them need {amount}{supply}")
        }
        Cause::Exhausted { items } => {
            format!(
                "no way to pack {} fits these knapsacks; add one, or take something out",
                listed(items)
            )
        }
    }
}

/// A list without quantities is often meant as the kinds to choose from.
fn on_supply(problem: &Problem) -> &'static str {
    let rows = problem.stock().rows();
    let are_single = !rows.is_empty() && rows.iter().all(|row| row.supply == Supply::Limited(1));
    if are_single && problem.terms().objective.packs_all() {
        "; each knapsack is there once, so add --unlimited, or give the knapsacks a quantity"
    } else {
        ""
    }
}

fn fits_nowhere(problem: &Problem, items: &[ItemIndex]) -> String {
    let (instance, names) = (problem.instance(), listed(problem, items));
    let Some(&item) = items.first() else { return "an item fits in no knapsack".to_owned() };
    if let Some(group) = instance.items().rules(item).together {
        let group = problem.together_group(group);
        return format!("the group {group} ({names}) must be together, and fits in no knapsack");
    }
    let kinds = (0..instance.knapsacks().len() as u32).filter(|&at| is_allowed(instance, item, at));
    let obstacles: Vec<_> =
        kinds.map(|kind| Room::empty(instance, kind).obstacle(instance, item)).collect();
    let is_limited = !instance.items().rules(item).allowed.is_empty();
    let which = if is_limited { "knapsack that allows it" } else { "knapsack" };
    match obstacles.first() {
        None => format!("{names} is allowed in no knapsack"),
        _ if obstacles.contains(&None) => {
            format!("{names} fits in no {which}, beside the items that must stay there")
        }
        Some(&first @ Some(Obstacle::Dimension(at))) if obstacles.iter().all(|&it| it == first) => {
            format!("{names} passes the {} of every {which}", limit(problem, at))
        }
        _ => format!("{names} fits in no {which}: each has too little of some resource"),
    }
}

fn limit(problem: &Problem, dimension: usize) -> String {
    match problem.dimension(dimension) {
        Dimension::Items => "limit on items".to_owned(),
        Dimension::Resource(at) => format!("{} capacity", problem.resource_name(at)).trim().into(),
    }
}

fn listed(problem: &Problem, items: &[ItemIndex]) -> String {
    let catalog = problem.catalog();
    if items.len() == catalog.row_count() && items.len() > MAX_NAMED {
        return "all the items".to_owned();
    }
    let name = |item: &ItemIndex| match catalog.has_ids() {
        true => catalog.id(item.position()).into_owned(),
        false => format!("item {}", catalog.id(item.position())),
    };
    let mut names: Vec<_> = items.iter().take(MAX_NAMED).map(name).collect();
    names.extend((items.len() > MAX_NAMED).then(|| format!("{} more", items.len() - MAX_NAMED)));
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
