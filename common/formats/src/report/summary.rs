//! The head of the report: the figures that matter most, and each resource's use.

use dmkp_model::Objective;
use dmkp_model::text::printable;
use maud::{Markup, html};

use super::lists::shortened;
use super::loads::meters;
use crate::figures::{counted, grouped, percent};
use crate::output::plan::{Plan, copies};
use crate::output::wording;

pub fn section(plan: &Plan) -> Markup {
    let (solution, scarcest) = (plan.solution, plan.scarcest());
    let figure = |id: &str, name: &str, value: &str, remark: &str| {
        html! { div { dt { (shortened(name)) } dd id=(id) { (shortened(value)) } dd.remark { (shortened(remark)) } } }
    };
    let in_use = plan.loads().filter(|load| !load.entries.is_empty()).count() as u64;
    let within = format!("in {}", counted(in_use, "knapsack"));
    let (id, name, remark) = match plan.problem.terms().objective {
        Objective::Profit => ("profit", "Profit", within.as_str()),
        Objective::Fewest => ("cost", "Knapsacks", "in use"),
        Objective::Cost => ("cost", "Cost", within.as_str()),
    };
    let (gap, bound) = match solution.status {
        _ if solution.is_optimal() => ("optimal".to_owned(), "no packing is better".to_owned()),
        status if status.is_complete() => (
            percent(solution.gap()),
            format!("no packing beats {}", wording::value(plan, solution.bound)),
        ),
        status => (status.name().to_owned(), "this is the fullest packing found".to_owned()),
    };
    let (usage, is_single) = (plan.total_usage(scarcest), plan.resources().len() == 1);
    let shown = |units| wording::weight(plan, scarcest, units);
    let (full, used) = match plan.is_cut_list() {
        true if usage.kerf > 0 => {
            ("Used", format!("offcut {}, kerf {}", shown(usage.spare()), shown(usage.kerf)))
        }
        true => ("Used", format!("offcut {}", shown(usage.spare()))),
        false => ("Full", format!("{} of {}", shown(usage.weight), shown(usage.capacity))),
    };
    let resource = wording::resource(plan, scarcest);
    let full = if is_single { full.to_owned() } else { format!("Use of {resource}") };
    let items = counted(plan.problem.catalog().copies(), "item");
    html! {
        @if let Some(shortcoming) = wording::shortcoming(plan.problem, solution) {
            p.alert #cause { "The job is " (printable(&shortcoming)) "." }
        }
        dl.figures {
            (figure(id, name, &wording::value(plan, solution.value), remark))
            (figure("gap", if solution.status.is_complete() { "Gap" } else { "Status" }, &gap, &bound))
            (figure("packed", "Packed", &grouped(copies(plan.packed())), &format!("of {items}")))
            (figure("fullness", &full, &format!("{}%", usage.percent()), &used))
        }
        @if let Some(needed) = wording::stock_needed(plan) {
            p #needed { b { "Needed: " } (printable(&needed)) }
        }
        @if !is_single {
            section #resources {
                h2 { "Resources" }
                p { b #scarcest { (shortened(&resource)) } " " (wording::scarcity(plan)) "." }
                (meters(plan, |at| plan.total_usage(at), Some(scarcest)))
            }
        }
    }
}
