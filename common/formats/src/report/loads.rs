//! The report's knapsacks: a picture and a load list for each, with equal ones shown once.

use std::cmp::Reverse;

use dmkp_model::Objective;
use dmkp_model::text::printable;
use maud::{Markup, PreEscaped, html};

use super::lists::{self, heaviest_first, shortened};
use crate::figures::{counted, grouped};
use crate::output::batch::{Batch, batches};
use crate::output::plan::{Load, Plan, Usage, copies};
use crate::output::wording;

/// For all knapsacks, and for the list of one.
const SECTION_BYTES: usize = 3_000_000;
const LIST_BYTES: usize = 600_000;
/// With more knapsacks there is a histogram, and they are printed in two columns.
const FEW: usize = 20;
/// A longer list may be split over pages.
const ROWS_ON_A_PAGE: usize = 30;
/// A block that is narrower than this share of its bar is joined with others.
const MAX_BLOCKS: u128 = 50;
/// Runs of names that a batch lists.
const MAX_NAMES: usize = 100;

pub fn section(plan: &Plan) -> Markup {
    let (mut batches, is_cut_list) = (batches(plan), plan.is_cut_list());
    batches
        .sort_by_key(|it| (it.load.entries.is_empty(), is_cut_list.then(|| Reverse(it.count()))));
    let longest = batches.iter().map(|it| plan.usage(it.load, 0).capacity).max().unwrap_or(0);
    let (mut cards, mut shown) = (String::new(), 0);
    for batch in &batches {
        let card = card(plan, batch, is_cut_list.then_some(longest)).0;
        if cards.len() + card.len() > SECTION_BYTES {
            break;
        }
        cards.push_str(&card);
        shown += batch.count();
    }
    let (all, is_narrow) = (plan.loads().len() as u64, !is_cut_list && plan.resources().len() <= 3);
    html! {
        section #knapsacks .cuts[is_cut_list] {
            h2 { @if is_cut_list { "Cutting plan" } @else { "Load lists" } }
            @if batches.len() > FEW { (histogram(plan)) }
            @if shown < all {
                p.alert {
                    "This page has room for " (grouped(shown)) " of the " (counted(all, "knapsack"))
                    ". --output plan.xlsx lists them all."
                }
            }
            div.loads.many[is_narrow && batches.len() > FEW] { (PreEscaped(cards)) }
        }
    }
}

/// Stock lengths are drawn to the scale of the `longest`.
fn card(plan: &Plan, batch: &Batch, longest: Option<u128>) -> Markup {
    let (load, usage) = (batch.load, plan.usage(batch.load, 0));
    let is_single = plan.resources().len() == 1;
    let title = match (longest, batch.count()) {
        (Some(_), _) => wording::stock(plan, batch),
        (None, 1) => plan.name(load).into_owned(),
        (None, count) => format!("{} × ({})", grouped(count), batch.names(plan, 2)),
    };
    let shown = |units| wording::weight(plan, 0, units);
    let mut remarks = Vec::new();
    match longest {
        _ if load.entries.is_empty() => remarks.push("not used".to_owned()),
        Some(_) => remarks.push(format!("offcut {}", shown(usage.spare()))),
        None if is_single => remarks.push(of(plan, 0, usage) + &format!(", {}%", usage.percent())),
        None => {}
    }
    if plan.problem.terms().objective == Objective::Cost && plan.row(load).cost.is_some() {
        let each = if batch.count() > 1 { " each" } else { "" };
        remarks
            .push(format!("cost {}{each}", plan.cost(load).with_unit(wording::value_unit(plan))));
    }
    let names = batch.names(plan, MAX_NAMES);
    html! {
        div.knapsack.long[load.entries.len() > ROWS_ON_A_PAGE] {
            h3 { b { (printable(&title)) } span { (shortened(&remarks.join(", "))) } }
            @if longest.is_none() && !title.contains(&names) { p.names { (printable(&names)) } }
            @if is_single {
                div.bar style=[longest.map(|longest| width(usage.capacity, longest))] {
                    (blocks(plan, load, longest.is_some()))
                }
            } @else {
                (meters(plan, |at| plan.usage(load, at), None))
            }
            @if !load.entries.is_empty() { (lists::table(plan, load.entries, LIST_BYTES, None)) }
        }
    }
}

fn width(part: u128, whole: u128) -> String {
    format!("width:{:.2}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// "900 of 1,200 kg".
fn of(plan: &Plan, resource: usize, usage: Usage) -> String {
    let capacity = wording::weight(plan, resource, usage.capacity);
    format!("{} of {capacity}", grouped(plan.amount(resource, usage.weight)))
}

/// A block for each copy that is wide enough, then for each row, then one for all the rest.
fn blocks(plan: &Plan, load: Load, is_cut: bool) -> Markup {
    let (usage, kerf) = (plan.usage(load, 0), u128::from(plan.kerf(0)));
    let is_wide = |units: u128| units * MAX_BLOCKS > usage.capacity;
    let (mut blocks, mut rest) = (Vec::new(), Vec::new());
    for entry in heaviest_first(plan, load.entries, MAX_BLOCKS as usize) {
        let one = u128::from(plan.unit_weight(entry.item, 0));
        let all = (one + kerf) * u128::from(entry.count);
        let name =
            || if is_cut { plan.amount(0, one).to_string() } else { plan.id(entry.item).into() };
        if is_wide(one + kerf) {
            blocks.extend((0..entry.count).map(|_| (one + kerf, name())));
        } else if is_wide(all) {
            blocks.push((all, format!("{} × {}", grouped(entry.count), name())));
        } else {
            rest.push(entry);
        }
    }
    let small = plan.weight(&rest, 0) + kerf * u128::from(copies(&rest));
    blocks.extend((small > 0).then(|| (small, counted(copies(&rest), "smaller item"))));
    // No cut follows the last piece.
    blocks.last_mut().into_iter().for_each(|last| last.0 -= kerf);
    html! {
        @for (units, label) in blocks {
            span.block style=(width(units, usage.capacity)) { (shortened(&label)) }
        }
    }
}

/// How much of each resource is taken. The `scarce` one stands out.
pub fn meters(plan: &Plan, usage: impl Fn(usize) -> Usage, scarce: Option<usize>) -> Markup {
    html! {
        div.meters {
            @for (at, usage) in plan.resources().map(|at| (at, usage(at))) {
                b { (shortened(&wording::resource(plan, at))) }
                div.bar.scarce[scarce == Some(at)] {
                    i.block style=(width(usage.weight + usage.kerf, usage.capacity)) {}
                }
                span { (shortened(&of(plan, at, usage))) }
                span { @if usage.capacity > 0 { (usage.percent()) "%" } }
            }
        }
    }
}

/// How many knapsacks are how full of the scarcest resource, in steps of a tenth.
fn histogram(plan: &Plan) -> Markup {
    let (mut counts, resource) = ([0u64; 11], plan.scarcest());
    let usages = plan.loads().map(|load| plan.usage(load, resource));
    for usage in usages.filter(|usage| usage.capacity > 0) {
        counts[usage.percent() as usize / 10] += 1;
    }
    let tallest = counts.iter().copied().fold(1, u64::max) as f64;
    html! {
        p.remark.screen {
            "The number of knapsacks by how full they are"
            @if plan.resources().len() > 1 { " of " (shortened(&wording::resource(plan, resource))) }
            "."
        }
        div.histogram {
            @for (tenth, &count) in counts.iter().enumerate() {
                div {
                    b { @if count > 0 { (grouped(count)) } }
                    i style=(format!("height:{:.1}px", 70.0 * count as f64 / tallest)) {}
                    span { @if tenth == 10 { "full" } @else { (10 * tenth) "%+" } }
                }
            }
        }
    }
}
