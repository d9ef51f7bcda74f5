//! The HTML report: one page that needs no other file, and whose size is bounded.
//!
//! `maud` escapes all text. Only the picture of the network is drawn by a script, which reads its
//! data from an attribute and writes it as text nodes.

mod chart;
mod gist;
mod lists;
mod loads;
mod network;
mod replay;
mod summary;

use dmkp_model::text::printable;
use dmkp_rounds::Settings;
use maud::{DOCTYPE, Markup, PreEscaped, html};

pub use self::replay::Replay;
use crate::figures::{counted, duration, ending};
use crate::output::{Plan, Solved};

const STYLE: PreEscaped<&str> = PreEscaped(include_str!("page.css"));
const NO_OUTSIDE_REQUESTS: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// `title` names the input.
pub fn page(title: &str, plan: &Plan, settings: &Settings, replay: Option<&Replay>) -> String {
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
                style { (STYLE) }
            }
            body {
                h1 { "Packing of " (title) }
                nav role="tablist" {
                    button #show-plan role="tab" aria-controls="plan" { "The plan" }
                    button #show-protocol role="tab" aria-controls="protocol" { "How it was found" }
                }
                div #plan role="tabpanel" { (the_plan(plan)) }
                div #protocol role="tabpanel" {
                    (run(plan.solved, settings))
                    (network::section(plan, settings, replay))
                    (chart::section(plan.solved))
                }
                footer { "Written by dmkp " (env!("CARGO_PKG_VERSION")) "." }
                script { (PreEscaped(include_str!("tabs.js"))) (PreEscaped(include_str!("network.js"))) }
            }
        }
    };
    page.into_string()
}

/// The plan alone, for a notebook. A frame keeps its style apart from the notebook's.
pub fn fragment(plan: &Plan, settings: &Settings) -> String {
    let page = html! { (DOCTYPE) style { (STYLE) } (the_plan(plan)) (run(plan.solved, settings)) };
    let style = "width:100%;height:520px;border:0;resize:vertical";
    html! { iframe title="The packing" sandbox style=(style) srcdoc=(page.into_string()) {} }
        .into_string()
}

fn the_plan(plan: &Plan) -> Markup {
    html! { (summary::section(plan)) (loads::section(plan)) (lists::left_out(plan)) }
}

fn run(Solved { outcome, elapsed, recovery, .. }: &Solved, settings: &Settings) -> Markup {
    let lost = recovery.as_ref().map(|recovery| recovery.lost.join(", ")).unwrap_or_default();
    html! {
        p #run {
            b { (settings.algorithm) }
            @if settings.swaps { " with swaps" }
            " " (ending(outcome.stopped_by)) " after " (counted(outcome.rounds, "round")) ", "
            (counted(outcome.counts.messages, "message")) " and " (duration(*elapsed)) "."
            @if !lost.is_empty() { " Lost on the way: " (printable(&lost)) "." }
        }
    }
}
