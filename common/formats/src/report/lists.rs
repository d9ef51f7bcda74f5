//! The report's lists of items: a knapsack's load, and what was left out.

use std::cmp::Reverse;

use dmkp_model::text::printable;
use maud::{Markup, PreEscaped, html};

use crate::figures::{counted, grouped};
use crate::output::plan::{Entry, Plan, copies};
use crate::output::reason::Reason;
use crate::output::wording::{self, heading};

/// For each reason that items are left out for, where all five occur.
const BYTES_PER_REASON: usize = 240_000;
/// No row takes less, so no more rows than a budget has room for need sorting.
const MIN_ROW_BYTES: usize = 40;
/// More would not fit across a page. The meters show every resource.
const MAX_RESOURCE_COLUMNS: usize = 6;
const MAX_LABEL_CHARS: usize = 80;

pub fn left_out(plan: &Plan) -> Markup {
    let has = |&reason: &Reason| plan.left_out_as(reason).next().is_some();
    let reasons: Vec<_> = Reason::ALL.into_iter().filter(has).collect();
    let bytes = BYTES_PER_REASON * Reason::ALL.len() / reasons.len().max(1);
    let has_details = !plan.problem.is_textbook();
    html! {
        @if !reasons.is_empty() {
            section #unplaced {
                h2 { "Left out" }
                @for reason in reasons {
                    @let all: Vec<_> = plan.left_out_as(reason).collect();
                    @let entries: Vec<_> = all.iter().map(|it| it.0).collect();
                    @let detail = |entry: Entry| {
                        all[all.partition_point(|it| it.0.item < entry.item)].1.detail(plan.problem)
                    };
                    div.reason.detailed[has_details] data-reason=(reason.name()) {
                        h3 { (counted(copies(&entries), "item")) ": " (reason.explanation()) }
                        (table(plan, &entries, bytes, has_details.then_some(&detail)))
                    }
                }
            }
        }
    }
}

/// The heaviest first, for as long as `bytes` last; the others are summed up in one row.
pub fn table(
    plan: &Plan,
    entries: &[Entry],
    bytes: usize,
    detail: Option<&dyn Fn(Entry) -> String>,
) -> Markup {
    let resources = 0..plan.resources().len().min(MAX_RESOURCE_COLUMNS);
    let (is_cut_list, has_profits) = (plan.is_cut_list(), plan.has_profits());
    let line = |name: &str, entries: &[Entry], entry: Option<Entry>| {
        html! {
            tr {
                td { (printable(name)) }
                td { (grouped(copies(entries))) }
                @if is_cut_list {
                    td { @if let Some(it) = entry { (grouped(plan.amount(0, plan.unit_weight(it.item, 0).into()))) } }
                }
                @for at in resources.clone() { td { (grouped(plan.amount(at, plan.weight(entries, at)))) } }
                @if has_profits { td { (grouped(plan.profit(entries))) } }
                @if let Some(detail) = detail { td { (printable(&entry.map(detail).unwrap_or_default())) } }
            }
        }
    };
    let mut sorted = heaviest_first(plan, entries, bytes / MIN_ROW_BYTES);
    let (mut rows, mut listed) = (String::new(), 0);
    while listed < sorted.len() && rows.len() < bytes {
        let entry = sorted[listed];
        rows.push_str(&line(&plan.id(entry.item), &[entry], Some(entry)).0);
        listed += 1;
    }
    let rest = sorted.split_off(listed);
    html! {
        table {
            thead { tr {
                th { "Item" } th { "Count" }
                @for at in resources.clone() { th { (shortened(&wording::weight_heading(plan, at))) } }
                @if is_cut_list { th { "In all" } }
                @if has_profits { th { (shortened(&heading("Profit", wording::value_unit(plan)))) } }
                @if detail.is_some() { th { "Why" } }
            } }
            tbody { (PreEscaped(rows)) }
            tfoot {
                @if !rest.is_empty() { (line("Others (--output plan.xlsx lists them)", &rest, None)) }
                @if entries.len() > 1 { (line("Total", entries, None)) }
            }
        }
    }
}

/// Only the first `limit` are in order.
pub fn heaviest_first(plan: &Plan, entries: &[Entry], limit: usize) -> Vec<Entry> {
    let key = |entry: &Entry| (Reverse(plan.unit_weight(entry.item, 0)), entry.item);
    let (mut entries, limit) = (entries.to_vec(), limit.min(entries.len()));
    if limit < entries.len() {
        entries.select_nth_unstable_by_key(limit, key);
    }
    entries[..limit].sort_unstable_by_key(key);
    entries
}

/// The user's text, for a place that has little room.
pub fn shortened(text: &str) -> String {
    let text = printable(text);
    match text.char_indices().nth(MAX_LABEL_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into_owned(),
    }
}
