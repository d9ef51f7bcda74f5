//! The report's picture of the source and the processors, which `network.js` draws.

use dmkp_rounds::Settings;
use dmkp_rounds::topology::Topology;
use maud::{Markup, html};
use serde_json::json;

use super::lists::shortened;
use super::replay::{MAX_DRAWN_PROCESSORS, Replay};
use crate::figures::grouped;
use crate::output::Plan;

pub fn section(plan: &Plan, settings: &Settings, replay: Option<&Replay>) -> Markup {
    let (solved, problem) = (plan.solved, plan.problem);
    let count = Settings { width: solved.width, ..*settings }.seats(problem.instance());
    // Only in the paper's problem is a processor a knapsack.
    let has_rings = problem.is_textbook() && count == plan.loads().len();
    let (topology, links) = match settings.topology() {
        Topology::Star => ("star", "Each processor talks only to the source."),
        Topology::Tree => {
            ("tree", "Each processor talks to its parent, its children and the source.")
        }
        Topology::Mesh => ("mesh", "Each processor can talk to every other, and to the source."),
    };
    let loads: Vec<_> = plan.loads().take(MAX_DRAWN_PROCESSORS).filter(|_| has_rings).collect();
    let processor = |at: usize| match loads.get(at) {
        Some(&load) => {
            json!({"name": shortened(&plan.name(load)), "fill": plan.usage(load, 0).share()})
        }
        None => json!({"name": (at + 1).to_string(), "fill": 0}),
    };
    let processors: Vec<_> = (0..count.min(MAX_DRAWN_PROCESSORS)).map(processor).collect();
    let rounds = replay.map(|replay| replay.rounds(problem, count)).unwrap_or_default();
    let last = rounds.last().map(|round| round.number);
    let is_cut = replay.is_some_and(Replay::is_cut);
    let data = json!({"topology": topology, "processors": processors, "rounds": rounds});
    html! {
        section #network data-network=(data) {
            h2 { "The " (topology) }
            p.remark {
                (links)
                span hidden[!has_rings] {
                    " A ring shows how full its knapsack is " span #rings { "in the end" } "."
                }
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
