//! Every message of each algorithm on a tiny input. `INSTA_UPDATE=always cargo test` rewrites them.

use std::fmt::Write;

use dmkp_rounds::{Algorithm, Settings};

use crate::reference;
use crate::support::{instance, settings, trace};

#[test]
fn each_algorithm_says_what_its_transcript_says() {
    let instance = instance(&[(6, 30), (5, 20), (4, 12), (9, 25), (3, 3)], &[9, 10, 4]);
    for &algorithm in Algorithm::ALL {
        let (messages, outcome) =
            trace(&instance, &Settings { max_rounds: Some(3), ..settings(algorithm) });
        let mut text = String::new();
        for round in messages.chunk_by(|a, b| a.round == b.round) {
            writeln!(text, "round {}", round[0].round).unwrap();
            for sent in round {
                let message = serde_json::to_value(&sent.message).unwrap();
                let line = format!("{} {}", message["kind"], message["content"])
                    .replace('"', "")
                    .replace("null", "⊥");
                writeln!(text, "  {} -> {}  {line}", sent.from.number(), sent.to.number()).unwrap();
            }
        }
        let owners = reference::numbers(&instance, &outcome.solution.packing);
        writeln!(
            text,
            "knapsacks {owners:?}, profit {}, bound {}",
            outcome.solution.value, outcome.solution.bound
        )
        .unwrap();
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(algorithm.name(), text);
        });
    }
}
