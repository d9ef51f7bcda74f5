//! The sentences and headings that the table, the workbook and the report share.
//!
//! They hold the user's words as they are, so they are to be escaped like them.

use std::collections::BTreeMap;

use dmkp_model::{Objective, Problem, Solution, Status, Value, explain};

use super::batch::Batch;
use super::plan::{Entry, Plan, copies};
use super::reason::Reason;
use crate::figures::{Amount, counted, grouped, percent};

/// Kinds of knapsack that a sentence lists.
const MAX_KINDS: usize = 12;

/// "Weight", or with several resources their names.
pub fn resource(plan: &Plan, at: usize) -> String {
    match (plan.resources().len(), plan.problem.resource_name(at)) {
        (1, _) => if plan.is_cut_list() { "Length" } else { "Weight" }.to_owned(),
        (_, "") => format!("Resource {}", at + 1),
        (_, name) => name.to_owned(),
    }
}

/// "Weight (kg)".
pub fn heading(name: &str, unit: Option<&str>) -> String {
    match unit {
        Some(unit) if !name.ends_with(&format!("({unit})")) => format!("{name} ({unit})"),
        _ => name.to_owned(),
    }
}

pub fn weight_heading(plan: &Plan, at: usize) -> String {
    heading(&resource(plan, at), plan.unit(at))
}

/// "1,200 kg".
pub fn weight(plan: &Plan, resource: usize, units: u128) -> String {
    plan.amount(resource, units).with_unit(plan.unit(resource))
}

/// What is left of a knapsack.
pub fn spare(plan: &Plan) -> &'static str {
    if plan.is_cut_list() { "offcut" } else { "spare" }
}

/// Of the objective's value.
pub fn value_unit<'a>(plan: &Plan<'a>) -> Option<&'a str> {
    match plan.problem.terms().objective {
        Objective::Profit => plan.origin.profit_unit.as_deref(),
        Objective::Fewest => None,
        Objective::Cost if plan.problem.stock().rows().iter().all(|row| row.cost.is_none()) => {
            plan.unit(0)
        }
        Objective::Cost => plan.origin.cost_unit.as_deref(),
    }
}

pub fn value(plan: &Plan, value: Value) -> String {
    Amount::from(plan.problem.value(value)).with_unit(value_unit(plan))
}

/// "37 × 6000 mm", with the name of their row if it has one. For one resource.
pub fn stock(plan: &Plan, batch: &Batch) -> String {
    let (row, count) = (plan.row(batch.load), grouped(batch.count()));
    let unit = plan.unit(0).map(|unit| format!(" {unit}")).unwrap_or_default();
    let name = match &*row.name {
        "" => String::new(),
        name if name == plan.name(batch.load) => format!(" ({})", batch.names(plan, 3)),
        name => format!(" ({name})"),
    };
    format!("{count} × {}{unit}{name}", row.capacity[0])
}

/// What to buy or rent under `fewest` and `cost`: "25 × 4800 mm, 3 × offcut". `None` where there
/// is no choice, or the list would be long.
pub fn stock_needed(plan: &Plan) -> Option<String> {
    let (problem, mut counts) = (plan.problem, BTreeMap::<usize, u64>::new());
    let rows = problem.stock().rows();
    if !problem.terms().objective.packs_all() || rows.len() < 2 {
        return None;
    }
    plan.loads().for_each(|load| *counts.entry(problem.row_of(load.knapsack)).or_default() += 1);
    let part = |(&row, count): (&usize, &u64)| {
        let size = |at: usize| Amount::from(rows[row].capacity[at]).with_unit(plan.unit(at));
        let name = match &*rows[row].name {
            "" => plan.resources().map(size).collect::<Vec<_>>().join(" / "),
            name => name.to_owned(),
        };
        format!("{} × {name}", grouped(count))
    };
    let is_short = (1..=MAX_KINDS).contains(&counts.len());
    is_short.then(|| counts.iter().map(part).collect::<Vec<_>>().join(", "))
}

/// "2 × 1850", with the id unless that only repeats the length.
pub fn piece(plan: &Plan, entry: Entry) -> String {
    let (catalog, id) = (plan.problem.catalog(), plan.id(entry.item));
    let length = catalog.weight(entry.item.position(), 0).to_string();
    match catalog.has_ids() && id != length {
        true => format!("{} × {length} ({id})", { entry.count }),
        false => format!("{} × {length}", { entry.count }),
    }
}

/// The id, with the count if that is not 1.
pub fn label(plan: &Plan, entry: Entry) -> String {
    let id = plan.id(entry.item);
    // In a list, an id with a comma would pass for two.
    let quote = if id.contains(',') { "\"" } else { "" };
    match entry.count {
        1 => format!("{quote}{id}{quote}"),
        count => format!("{quote}{id}{quote} ×{count}"),
    }
}

/// "runs out" only where something is left out for lack of it.
pub fn scarcity(plan: &Plan) -> &'static str {
    match plan.left_out_as(Reason::NoRoom).next() {
        Some(_) => "runs out first",
        None => "is the tightest",
    }
}

pub fn cause(problem: &Problem, solution: &Solution) -> Option<String> {
    solution.cause.as_ref().map(|cause| explain(problem, cause))
}

/// Why the packing does not hold all that it must; `None` if it does.
pub fn shortcoming(problem: &Problem, solution: &Solution) -> Option<String> {
    match solution.status {
        Status::Optimal | Status::Feasible => None,
        Status::Infeasible => {
            Some(format!("infeasible: {}", cause(problem, solution).unwrap_or_default()))
        }
        Status::Unknown => Some(
            "unknown: a limit came before all that must be packed was packed, or that was proved \
             impossible; allow more time or rounds, or add knapsacks"
                .to_owned(),
        ),
    }
}

/// What was packed, and how good that is.
pub fn verdict(plan: &Plan) -> String {
    let (problem, solution) = (plan.problem, plan.solution);
    let shown = |value: Value| match value_unit(plan) {
        None => problem.value(value).to_string(),
        Some(_) => self::value(plan, value),
    };
    let (packed, all) = (copies(plan.packed()), problem.catalog().copies());
    let knapsacks = counted(plan.loads().len() as u64, "knapsack");
    let outcome = match problem.terms().objective {
        Objective::Profit => format!("for a profit of {}", shown(solution.value)),
        Objective::Fewest => format!("in {knapsacks}"),
        Objective::Cost => format!("in {knapsacks} for a cost of {}", shown(solution.value)),
    };
    let start = format!("Packed {} of {} {outcome}", grouped(packed), counted(all, "item"));
    match shortcoming(problem, solution) {
        Some(shortcoming) => format!("{start}. The job is {shortcoming}."),
        None if solution.is_optimal() => format!("{start}, which is optimal."),
        None => {
            let (bound, gap) = (shown(solution.bound), percent(solution.gap()));
            format!("{start}. No packing beats {bound} (gap {gap}).")
        }
    }
}
