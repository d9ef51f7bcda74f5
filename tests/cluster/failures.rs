//! Nodes and links that fail in mid-job cost time, or fail the job clearly.

use dmkp_rounds::Algorithm;
use serde_json::json;

use crate::harness::*;

/// A one-off job on seven processors that has stalled in mid-job, as p7's link is being held.
struct Stalled {
    job: Job,
    source: Process,
    address: String,
    relay: Relay,
    processors: Vec<Process>,
}

impl Stalled {
    fn tree(options: &str) -> Self {
        Self::new(Algorithm::TreeGreedy, 12, options)
    }

    fn new(algorithm: Algorithm, reads: usize, options: &str) -> Self {
        let (job, relay, solver) = (Job::new(60), Relay::new(), repeatable(algorithm));
        let source = job.solve(&format!("{solver} --listen 127.0.0.1:0 --processors 7 {options}"));
        let address = source.address();
        relay.point_at(&address);
        relay.hold_after(algorithm.name(), reads);
        let mut processors = processors(6, &address, "");
        processors.push(processor(7, &relay.address, ""));
        relay.wait_until_holding();
        Self { job, source, address, relay, processors }
    }

    fn strike(&self, number: usize, signal: &str) {
        self.processors[number - 1].signal(signal);
        self.relay.release();
    }
}

fn all_but(victim: usize) -> impl Iterator<Item = usize> {
    (1..=7).filter(move |&number| number != victim)
}

fn survives_the_death_of(victim: usize) {
    let run = Stalled::tree("--rejoin-timeout 200ms --min-processors 6 --trace trace.jsonl");
    run.strike(victim, "KILL");
    let result = run.source.end().json();
    assert_eq!(result["cluster"], json!({"attempts": 2, "lost": [format!("p{victim}")]}));
    run.job.assert_fault_free(&result, all_but(victim), &format!("{TREE} --trace calm.jsonl"));
    assert!(run.job.trace("trace.jsonl") == run.job.trace("calm.jsonl"));

    let survivors = (1..).zip(run.processors).filter(|(number, _)| *number != victim);
    for (seat, (_, processor)) in survivors.enumerate() {
        assert_eq!(processor.end().json()["items"], result["knapsacks"][seat]["items"]);
    }
}

#[test]
fn a_leaf_is_killed() {
    survives_the_death_of(5);
}

#[test]
fn an_inner_node_is_killed() {
    survives_the_death_of(2);
}

#[test]
fn the_root_is_killed() {
    survives_the_death_of(1);
}

#[test]
fn by_default_a_death_fails_the_job_and_nobody_prints() {
    let mut run = Stalled::tree("--rejoin-timeout 200ms");
    run.strike(3, "KILL");
    run.source.end().failed(3, r#"processor "p3" was lost"#);
    run.processors.remove(2);
    for processor in run.processors {
        assert_eq!(processor.end().succeeded().stdout, "");
    }
}

#[test]
fn every_algorithm_waits_for_a_processor_that_restarts() {
    for &algorithm in Algorithm::ALL {
        let run = Stalled::new(algorithm, 0, "--rejoin-timeout 2m");
        run.strike(2, "KILL");
        run.source.logs("processor lost");
        let _restarted = processor(2, &run.address, "");
        let result = run.source.end().json();
        assert_eq!(result["cluster"], json!({"attempts": 2, "lost": []}), "{algorithm}");
        run.job.assert_fault_free(&result, 1..=7, &repeatable(algorithm));
    }
}

#[test]
fn a_frozen_processor_is_left_behind() {
    let run = Stalled::tree("--failure-timeout 3s --rejoin-timeout 200ms --min-processors 6");
    run.strike(2, "STOP");
    assert!(run.source.logs("processor lost: it was silent for 3s").contains("p2"));
    run.job.assert_fault_free(&run.source.end().json(), all_but(2), TREE);
}

#[test]
fn a_frozen_processor_that_thaws_takes_part_again() {
    let run = Stalled::tree("--failure-timeout 3s --rejoin-timeout 2m");
    run.strike(3, "STOP");
    run.source.logs("processor lost");
    run.processors[2].signal("CONT");
    run.job.assert_fault_free(&run.source.end().json(), 1..=7, TREE);
}

#[test]
fn a_replacement_takes_the_name_of_a_frozen_processor() {
    let run = Stalled::tree("--failure-timeout 3s --rejoin-timeout 2m");
    run.strike(4, "STOP");
    let replacement = processor(4, &run.address, "");
    let result = run.source.end().json();
    run.job.assert_fault_free(&result, 1..=7, TREE);
    assert_eq!(replacement.end().json()["items"], result["knapsacks"][3]["items"]);
}

#[test]
fn sigterm_is_a_clean_stop_for_a_processor() {
    let mut run = Stalled::tree("--rejoin-timeout 0 --min-processors 6");
    run.processors[5].signal("TERM");
    assert_eq!(run.processors.remove(5).end().succeeded().stdout, "");
    run.relay.release();
    assert!(run.source.logs("processor lost: it was stopped").contains("p6"));
    run.job.assert_fault_free(&run.source.end().json(), all_but(6), TREE);
}

#[test]
fn an_interrupt_ends_the_job_with_a_packing_only_if_it_can_stop_early() {
    for &algorithm in Algorithm::ALL {
        let mut run = Stalled::new(algorithm, 0, "");
        run.source.signal("INT");
        if algorithm.is_anytime() {
            run.relay.release();
            let ended = run.source.end();
            assert_eq!(ended.code, Some(130), "{}", ended.stderr);
            run.job.assert_same_after_as_many_rounds(&ended.stdout.parse().unwrap(), 1..=7);
        } else {
            assert_eq!(run.processors.remove(0).end().succeeded().stdout, "");
            run.relay.release();
            run.source.end().failed(130, "interrupted");
        }
    }
}

#[test]
fn attempts_are_capped() {
    let run = Stalled::tree("--max-attempts 1 --min-processors 1");
    run.strike(4, "KILL");
    run.source.end().failed(3, r#"gave up after attempt 1, in which processor "p4" was lost"#);
}

/// Cuts the link between p2 and its only child p4 in mid-job. Both still reach the source.
fn cut_between_peers(options: &str) -> (Job, Process, Vec<Process>, Relay) {
    let (job, relay) = (Job::new(60), Relay::new());
    let timeouts = "--failure-timeout 2s --rejoin-timeout 0";
    let source =
        job.solve(&format!("{TREE} --listen 127.0.0.1:0 --processors 4 {timeouts} {options}"));
    let address = source.address();
    let behind_relay =
        processor(2, &address, &format!("--listen 127.0.0.1:0 --advertise {}", relay.address));
    relay.point_at(&behind_relay.address());
    relay.hold_after_callers(15);
    let mut nodes: Vec<_> = [1, 3, 4].map(|number| processor(number, &address, "")).into();
    nodes.push(behind_relay);
    relay.wait_until_holding();
    (job, source, nodes, relay)
}

#[test]
fn a_cut_between_two_peers_is_noticed_and_named() {
    let (_job, source, _nodes, _relay) = cut_between_peers("");
    let ended = source.end();
    ["the link from", r#""p2""#, r#""p4""#].iter().for_each(|word| ended.failed(3, word));
}

#[test]
fn a_cut_between_two_peers_costs_one_of_them() {
    let (job, source, _nodes, _relay) = cut_between_peers("--min-processors 3");
    let result = source.end().json();
    let lost = if result["cluster"]["lost"] == json!(["p2"]) { 2 } else { 4 };
    job.assert_fault_free(&result, (1..=4).filter(|&number| number != lost), TREE);
}

#[test]
fn processors_outlive_a_source_that_is_killed_in_mid_job() {
    let (job, relay) = (Job::new(60), Relay::new());
    let nodes = processors(3, &relay.address, "");
    let serve = || {
        let source = source("serve --listen 127.0.0.1:0 --processors 3");
        relay.point_at(&source.address());
        (job.solve(&format!("{TREE} --server {}", source.address())), source)
    };
    relay.hold_after("tree-greedy", 20);
    let (client, first) = serve();
    relay.wait_until_holding();
    first.signal("KILL");
    client.end().failed(3, "the connection broke");
    relay.release();

    let (client, _second) = serve();
    let result = client.end().json();
    job.assert_fault_free(&result, 1..=3, TREE);
    for (seat, node) in nodes.into_iter().enumerate() {
        node.prints(1);
        node.signal("TERM");
        assert_eq!(node.end().json()["items"], result["knapsacks"][seat]["items"]);
    }
}

/// A job on spawned processors that would take hours, once it is under way.
fn endless_spawned(options: &str) -> (Job, Process) {
    let job = Job::new(0);
    job.write("items.csv", "weight,quantity\n1,2000000\n");
    let source = job.solve(&format!("{TREE} --capacities 3x9 --spawn -v {options}"));
    source.logs_times("attempt started", 4);
    (job, source)
}

#[test]
fn spawned_processors_end_with_a_source_that_is_killed() {
    let (_job, source) = endless_spawned("");
    source.signal("KILL");
    // They share its standard error, which ends only with the last of them.
    assert_eq!(source.end().code, None);
}

#[cfg(target_os = "linux")]
#[test]
fn nobody_waits_for_a_spawned_processor_that_died() {
    let (_job, source) = endless_spawned("--rejoin-timeout 1h");
    let is_child = |process: &u32| {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
        status.contains(&format!("\nPPid:\t{}\n", source.id()))
    };
    let all = std::fs::read_dir("/proc").unwrap().flatten();
    let child = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).find(is_child);
    signal(child.unwrap(), "KILL");
    source.end().failed(3, "its process ended, signal: 9");
}
