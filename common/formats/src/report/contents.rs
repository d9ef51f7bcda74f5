//! The report's sections on what went where, and on what was left out.

use std::cmp::Reverse;

use dmkp_model::Weight;
use maud::{Markup, html};

use crate::figures::{counted, fullness, grouped};
use crate::output::plan::{Entry, Group, Knapsack, Plan, Reason, Tally};
use dmkp_model::text::printable;

const MAX_KNAPSACKS: usize = 100;
/// Shared evenly among the knapsacks that are shown.
const MAX_PACKED_ENTRIES: usize = 1500;
/// For each reason.
const MAX_UNPLACED_ENTRIES: usize = 100;
/// Longer lists start folded, and more knapsacks than this get a histogram.
const FEW: usize = 20;
const MAX_LABEL_CHARS: usize = 80;

pub fn knapsacks(plan: &Plan) -> Markup {
    let (count, capacities) = (plan.knapsacks().len(), &plan.capacities);
    let shown = count.min(MAX_KNAPSACKS);
    let largest = capacities[..shown].iter().copied().max().unwrap_or_default();
    // Each row is laid out alone, so their columns line up only if told their widths.
    let widest =
        |width: fn(&Knapsack) -> usize| plan.named[..shown].iter().map(width).max().unwrap_or(0);
    let places = usize::from(plan.problem.catalog().weight_places(0));
    let widths = format!(
        "--name:{}ch;--load:{}ch",
        widest(|knapsack| knapsack.name.chars().count()).min(16) + 1,
        widest(|knapsack| 2 * grouped(knapsack.capacity).len()) + places + 3,
    );
    html! {
        section #knapsacks style=(widths) {
            h2 { "Knapsacks" }
            @if count > FEW { (histogram(plan)) }
            p.remark {
                "A bar is as long as the capacity, and a block as the weight. Open a row for its items."
                @if count > shown { " These are the first " (shown) " of " (grouped(count)) "." }
            }
            div.scroll[count > FEW] {
                @for ((knapsack, group), &capacity) in plan.knapsacks().zip(capacities).take(shown) {
                    (row(plan, knapsack, group, [capacity, largest], MAX_PACKED_ENTRIES / shown))
                }
            }
        }
    }
}

fn row(
    plan: &Plan,
    knapsack: &Knapsack,
    group: Group,
    [capacity, largest]: [Weight; 2],
    limit: usize,
) -> Markup {
    let problem = plan.problem;
    let listed = top(group.entries(), limit, |entry| entry.weight().0);
    let all =
        Tally { items: group.item_count(), weight: group.load.weight, profit: group.load.profit };
    let rest = all.without(&listed);
    let width = |part: Weight, whole: Weight| {
        format!("width:{:.3}%", 100.0 * part.0 as f64 / whole.0.max(1) as f64)
    };
    // Blocks too thin to tell apart are drawn as one.
    let (blocks, _) = listed.split_at(listed.partition_point(|it| it.weight().0 > capacity.0 / 50));
    let small = all.without(blocks);
    html! {
        details.knapsack {
            summary {
                @let name = shortened(&printable(&knapsack.name));
                span.name title=(name) { (name) }
                span.track {
                    span.bar style=(width(capacity, largest)) {
                        @for &entry in blocks {
                            @let label = shortened(&plan.label(entry));
                            span.block style=(width(entry.weight(), capacity)) title=(label) { (label) }
                        }
                        @if small.weight.0 > 0 {
                            span.block style=(width(small.weight, capacity)) {
                                (counted(small.items, "smaller item"))
                            }
                        }
                    }
                }
                span.load {
                    (grouped(problem.weight(0, all.weight))) " / " (grouped(knapsack.capacity))
                }
                span.share { (fullness(all.weight, capacity)) "%" }
            }
            (table(plan, &listed, rest, all))
        }
    }
}

/// How many knapsacks are how full, in steps of a tenth.
fn histogram(plan: &Plan) -> Markup {
    let mut counts = [0u64; 11];
    let capacities = &plan.capacities;
    for ((_, group), &capacity) in plan.knapsacks().zip(capacities) {
        counts[fullness(group.load.weight, capacity) as usize / 10] += 1;
    }
    let tallest = counts.iter().copied().max().unwrap_or(1) as f64;
    html! {
        p.remark { "The number of knapsacks by how full they are." }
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

pub fn left_out(plan: &Plan) -> Markup {
    html! {
        section #unplaced {
            h2 { "Left out" }
            @if plan.unplaced().item_count() == 0 { p { "Nothing: every item is packed." } }
            @for reason in Reason::ALL {
                @let all = Tally::of(plan.left_out(reason));
                @let listed = top(plan.left_out(reason), MAX_UNPLACED_ENTRIES, |it| it.profit().0);
                @if all.items > 0 {
                    details.reason data-reason=(reason.name()) open[listed.len() <= FEW] {
                        summary { b { (counted(all.items, "item")) } ": " (reason.explanation()) }
                        (table(plan, &listed, all.without(&listed), all))
                    }
                }
            }
        }
    }
}

fn table(plan: &Plan, listed: &[Entry], rest: Tally, all: Tally) -> Markup {
    let line = |name: &str, tally: Tally| {
        let problem = plan.problem;
        html! {
            tr {
                td { (name) }
                td { (grouped(tally.items)) }
                td { (grouped(problem.weight(0, tally.weight))) }
                td { (grouped(problem.profit(tally.profit))) }
            }
        }
    };
    html! {
        table {
            thead { tr { th { "Item" } th { "Count" } th { "Weight" } th { "Profit" } } }
            tbody {
                @for &entry in listed {
                    (line(&shortened(&printable(&plan.id(entry))), Tally::of([entry].into_iter())))
                }
            }
            tfoot {
                @if rest.items > 0 { (line("Others (--output FILE.csv lists them)", rest)) }
                @if listed.len() != 1 || rest.items > 0 { (line("Total", all)) }
            }
        }
    }
}

/// The `limit` entries with the highest `key`, highest first, in memory for only twice as many.
fn top(entries: impl Iterator<Item = Entry>, limit: usize, key: fn(Entry) -> u64) -> Vec<Entry> {
    let cut = |kept: &mut Vec<Entry>| {
        kept.sort_by_key(|&entry| Reverse(key(entry)));
        kept.truncate(limit);
    };
    let (mut kept, mut floor) = (Vec::new(), None);
    for entry in entries {
        if Some(key(entry)) > floor {
            kept.push(entry);
        }
        if kept.len() == 2 * limit {
            cut(&mut kept);
            floor = kept.last().map(|&last| key(last));
        }
    }
    cut(&mut kept);
    kept
}

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_LABEL_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
