//! The HTML report: one page that needs no other file, and whose size is bounded.
//!
//! `maud` escapes all text. Only the picture of the network is drawn by a script, which reads its
//! data from an attribute and writes it as text nodes.

mod chart;
mod contents;
mod gist;
mod replay;

use dmkp_rounds::Settings;
use dmkp_rounds::topology::Topology;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::json;

use self::replay::MAX_DRAWN_PROCESSORS;
pub use self::replay::Replay;
use crate::figures::{counted, duration, ending, fullness, grouped, percent};
use crate::output::Solved;
use crate::output::plan::Plan;
use dmkp_model::text::printable;

const NO_OUTSIDE_REQUESTS: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub fn page(title: &str, plan: &Plan, settings: &Settings, replay: Option<&Replay>) -> String {
    let solved = plan.solved;
    // The folder is of no use to a reader, and may be private.
    let title = printable(title.rsplit(['/', '\\']).next().unwrap_or(title));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(NO_OUTSIDE_REQUESTS);
                link rel="icon" href="data:,";
                title { "Packing of " (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "Packing of " (title) }
                (summary(solved, plan, settings))
                main {
                    div { (contents::knapsacks(plan)) (contents::left_out(plan)) }
                    div { (network(solved, plan, settings, replay)) (chart::section(solved)) }
                }
                footer { "Written by dmkp " (env!("CARGO_PKG_VERSION")) "." }
                script { (PreEscaped(include_str!("network.js"))) }
            }
        }
    };
    page.into_string()
}

/// The plan alone, for a notebook. A frame keeps its style apart from the notebook's.
pub fn fragment(plan: &Plan, settings: &Settings) -> String {
    let page = html! {
        (DOCTYPE)
        style { (PreEscaped(include_str!("page.css"))) }
        (summary(plan.solved, plan, settings)) (contents::knapsacks(plan)) (contents::left_out(plan))
    };
    let style = "width:100%;height:520px;border:0;resize:vertical";
    html! { iframe title="The packing" sandbox style=(style) srcdoc=(page.into_string()) {} }
        .into_string()
}

fn summary(solved: &Solved, plan: &Plan, settings: &Settings) -> Markup {
    let Solved { problem, outcome, elapsed, recovery, .. } = solved;
    let (items, capacity) = (problem.catalog().copies(), plan.total_capacity());
    let packed = items - plan.unplaced().item_count();
    let weight = plan.knapsacks().map(|(_, group)| group.load.weight).sum();
    let lost = recovery.iter().flat_map(|recovery| &recovery.lost).map(|name| printable(name));
    let lost = lost.collect::<Vec<_>>().join(", ");
    let figure = |id: &str, name: &str, value: String, remark: String| {
        html! { div { dt { (name) } dd id=(id) { (value) } dd.remark { (remark) } } }
    };
    let (verdict, remark) = match outcome.solution.is_optimal() {
        true => ("optimal".to_owned(), "no packing is better".to_owned()),
        false => (
            percent(outcome.solution.gap()),
            format!("no packing beats {}", grouped(problem.value(outcome.solution.bound))),
        ),
    };
    html! {
        p #run {
            b { (settings.algorithm) }
            @if settings.swaps { " with swaps" }
            " " (ending(outcome.stopped_by)) " after " (counted(outcome.rounds, "round")) ", "
            (counted(outcome.counts.messages, "message")) " and " (duration(*elapsed)) "."
            @if !lost.is_empty() { " Lost on the way: " (lost) "." }
        }
        dl.figures {
            (figure("profit", "Profit", grouped(problem.value(outcome.solution.value)), "of the packed items".into()))
            (figure("gap", "Gap", verdict, remark))
            (figure("packed", "Packed", grouped(packed), format!("of {}", counted(items, "item"))))
            (figure(
                "fullness",
                "Full",
                format!("{}%", fullness(weight, capacity)),
                format!("{} of {}", grouped(problem.weight(0, weight)), grouped(problem.weight(0, capacity))),
            ))
        }
    }
}

fn network(solved: &Solved, plan: &Plan, settings: &Settings, replay: Option<&Replay>) -> Markup {
    let (problem, count) = (&solved.problem, solved.problem.instance().knapsacks().len());
    let (topology, links) = match settings.topology() {
        Topology::Star => ("star", "Each processor talks only to the source."),
        Topology::Tree => {
            ("tree", "Each processor talks to its parent, its children and the source.")
        }
        Topology::Mesh => ("mesh", "Each processor can talk to every other, and to the source."),
    };
    let drawn = plan.knapsacks().zip(&plan.capacities);
    let processors: Vec<_> = (drawn.take(MAX_DRAWN_PROCESSORS))
        .map(|((knapsack, group), capacity)| {
            let fill = group.load.weight.0 as f64 / capacity.0.max(1) as f64;
            json!({"name": contents::shortened(&printable(&knapsack.name)), "fill": fill})
        })
        .collect();
    let rounds = replay.map(|replay| replay.rounds(problem)).unwrap_or_default();
    let last = rounds.last().map(|round| round.number);
    let is_cut = replay.is_some_and(Replay::is_cut);
    let data = json!({"topology": topology, "processors": processors, "rounds": rounds});
    html! {
        section #network data-network=(data) {
            h2 { "The " (topology) }
            p.remark {
                (links) " A ring shows how full its knapsack is " span #rings { "in the end" } "."
                @if count > MAX_DRAWN_PROCESSORS {
                    " These are the first " (MAX_DRAWN_PROCESSORS) " of " (grouped(count)) "."
                }
            }
            svg #picture role="img" aria-label="The source and the processors" {}
            noscript { p { "The picture needs JavaScript." } }
            @if let Some(last) = last {
                (controls(rounds.len()))
                @if is_cut { p.remark { "This page stops at round " (last) "; --trace has them all." } }
            } @else if solved.outcome.counts.messages > 0 {
                p.remark { "This run is too large to step through; --trace writes its messages." }
            }
        }
    }
}

fn controls(rounds: usize) -> Markup {
    html! {
        div.controls {
            button #previous title="Previous message (←)" { "◀ Back" }
            button #next title="Next message (→)" { "Next ▶" }
            button #play { "Play" }
            input #round type="range" min="1" max=(rounds) value="1" aria-label="Round";
            output #position {}
        }
        p #caption aria-live="polite" {}
        ol #messages {}
    }
}
