//! A cluster gives the embedded mode's packing, rounds, messages and trace.

use dmkp_rounds::Algorithm;
use serde_json::{Value, json};

use crate::harness::*;

fn spawned_agrees(rows: usize, count: usize, options: &str) {
    let job = Job::new(rows);
    for &algorithm in Algorithm::ALL {
        let options = format!("{} {options} {}", repeatable(algorithm), job.knapsacks(1..=count));
        let result = job.solve(&format!("{options} --spawn")).end().json();
        assert_same(&result, &job.solve(&options).end().json(), &options);
        assert_eq!(result["cluster"], json!({"attempts": 1, "lost": []}));
    }
}

#[test]
fn with_one_processor() {
    spawned_agrees(30, 1, "");
}

#[test]
fn with_two_processors() {
    spawned_agrees(30, 2, "");
}

#[test]
fn with_seven_processors() {
    spawned_agrees(40, 7, "");
}

#[test]
fn with_twelve_processors() {
    spawned_agrees(50, 12, "");
}

#[test]
fn with_fewer_items_than_processors() {
    spawned_agrees(3, 7, "");
}

#[test]
fn with_no_items() {
    spawned_agrees(0, 3, "");
}

#[test]
fn with_batches_and_swaps() {
    spawned_agrees(40, 5, "--batch 7 --improve swaps");
}

#[test]
fn with_messages_and_results_that_travel_in_parts() {
    // Unoptimised and on a crowded machine, one chunk of an upload can take seconds.
    let patient = "--failure-timeout 2m";
    let (job, cluster) = (Job::new(150_000), Cluster::start(1, patient));
    let roomy = "--name p2 --capacity 40000000";
    let roomy = lone_processor(&format!("--source {} {roomy}", cluster.address));
    cluster.source.logs_times("processor joined", 2);
    job.write("knapsacks.csv", &format!("name,capacity\np1,{}\np2,40000000\n", capacity(1)));
    let options = format!("{TREE} --batch 1000000");
    let result =
        job.solve(&format!("{options} {patient} --server {}", cluster.address)).end().json();
    let embedded = job.solve(&format!("{options} --knapsacks knapsacks.csv")).end().json();
    assert_same(&result, &embedded, &options);
    assert!(roomy.prints(1)[0]["items"] == result["knapsacks"][1]["items"]);
}

#[test]
fn a_time_limit_only_picks_the_round_to_stop_at() {
    let (job, cluster) = (Job::new(40), Cluster::start(7, ""));
    for &algorithm in Algorithm::ALL {
        let options =
            format!("--algorithm {algorithm} --time-limit 0 --server {}", cluster.address);
        let result = job.solve(&options).end().json();
        job.assert_same_after_as_many_rounds(&result, 1..=7);
        let embedded = format!("--algorithm {algorithm} --time-limit 0 {}", job.knapsacks(1..=7));
        assert_eq!(result["stopped_by"], job.solve(&embedded).end().json()["stopped_by"]);
    }
}

#[test]
fn traces_agree_in_every_mode() {
    // More rounds than the source keeps before it hands a trace on.
    let (job, cluster) = (Job::new(70), Cluster::start(4, ""));
    let (knapsacks, server) = (job.knapsacks(1..=4), format!("--server {}", cluster.address));
    for &algorithm in Algorithm::ALL {
        let [embedded, spawned, served] = [knapsacks, &format!("{knapsacks} --spawn"), &server]
            .map(|place| {
                let options = format!("{} {place} --trace trace.jsonl", repeatable(algorithm));
                let (result, trace) = (job.solve(&options).end().json(), job.trace("trace.jsonl"));
                assert_eq!(result["stats"]["messages"], trace.len(), "{options}");
                trace
            });
        assert!(spawned == embedded && served == embedded, "{algorithm}");
    }
}

#[test]
fn processors_started_by_hand_are_numbered_by_name_and_print_their_items() {
    let (job, relay) = (Job::new(30), Relay::new());
    let roster = [2, 9, 10, 11];
    let by_name = relay.address.replace("127.0.0.1", "localhost");
    let nodes = [11, 2, 10, 9].map(|number| (number, processor(number, &by_name, "")));
    nodes.iter().for_each(|(_, node)| drop(node.logs("waiting for the source")));

    let source = job.solve(&format!("{TREE} --listen 127.0.0.1:0 --processors 4"));
    relay.point_at(&source.address());
    let result = source.end().json();
    job.assert_fault_free(&result, roster, TREE);
    for (number, node) in nodes {
        let (line, seat) = (node.end().json(), roster.binary_search(&number).unwrap());
        assert_eq!(line["processor"], seat + 1);
        for field in ["name", "capacity", "weight", "profit", "items"] {
            assert_eq!(line[field], result["knapsacks"][seat][field]);
        }
    }
}

#[test]
fn spawned_processors_keep_the_order_and_the_names_of_the_file() {
    let job = Job::new(12);
    for names in [["z", "-x y", "a"], ["van", "van", "a"]] {
        let rows = names.iter().zip(["700.5", "700.5", "90"]).map(|(n, c)| format!("{n},{c}\n"));
        job.write("knapsacks.csv", &format!("name,capacity\n{}", rows.collect::<String>()));
        let options = format!("{TREE} --knapsacks knapsacks.csv");
        let [spawned, embedded]: [Value; 2] =
            ["--spawn", ""].map(|place| job.solve(&format!("{options} {place}")).end().json());
        assert_same(&spawned, &embedded, &options);
    }
}

#[test]
fn control_messages_are_counted() {
    let job = Job::new(5);
    let options = format!("{TREE} --capacities 3x500 --spawn --failure-timeout 1h");
    // For each processor: join, welcome, start, ready, collect, counts and contents. For each of
    // the two links between them: a greeting each way.
    assert_eq!(job.solve(&options).end().json()["stats"]["control_messages"], 3 * 7 + 2 * 2);
}
