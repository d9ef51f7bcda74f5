//! A loss costs a round and not the job, and a result from too few knapsacks says so.

use dmkp_rounds::Algorithm;
use serde_json::json;

use crate::harness::*;

/// A one-off job on four workers, of which `w0` has been held up in mid-job.
fn held_on_workers(
    job: &Job,
    options: &str,
    marker: &str,
    reads: usize,
) -> (Process, Vec<Process>, Relay) {
    let source = job.solve(&format!("{options} --listen 127.0.0.1:0 --processors 4"));
    let (relay, mut workers) = (Relay::new(), workers(3, &source.address()));
    relay.point_at(&source.address());
    relay.hold_after(marker, reads);
    workers.push(lone_processor(&format!("--source {} --name w0 --threads 1", relay.address)));
    relay.wait_until_holding();
    (source, workers, relay)
}

#[test]
fn the_seats_of_a_killed_worker_move_and_nothing_else_changes() {
    for &algorithm in Algorithm::ALL {
        let (job, reads) = match algorithm {
            Algorithm::Best | Algorithm::Pricing => (Job::endless(), 4),
            Algorithm::Sequential => (Job::new(90), 1),
            _ => (Job::new(90), 3),
        };
        let width = if algorithm == Algorithm::Best { "--width 4" } else { "" };
        let options =
            format!("{} {width} -c 3x100,3x301,3x1502 --failure-timeout 2m", repeatable(algorithm));
        let (source, workers, relay) = held_on_workers(&job, &options, algorithm.name(), reads);
        workers[3].signal("KILL");
        relay.release();
        let result = source.end().json();
        assert_eq!(result["cluster"], json!({"attempts": 1, "lost": ["w0"]}), "{algorithm}");
        assert_same(&result, &job.solve(&options).end().json(), &options);
    }
}

#[test]
fn a_time_limit_ends_a_job_whose_worker_has_frozen_unnoticed() {
    let source = source("serve --listen 127.0.0.1:0 --processors 2 --failure-timeout 1h");
    let (job, address) = (Job::endless(), source.address());
    let workers = workers(2, &address);
    let client = job.solve(&format!("{} --time-limit 8s --server {address}", job.knapsacks(1..=3)));
    wait_for_a_packing(&address);
    workers[0].signal("STOP");
    assert_eq!(job.verified(client.end().succeeded(), 1..=3)["stopped_by"], "time");
}

#[test]
fn a_job_that_has_lost_all_its_workers_keeps_its_packing() {
    let (job, source) = (Job::endless(), source("serve --listen 127.0.0.1:0 --rejoin-timeout 0"));
    let (address, knapsacks) = (source.address(), job.knapsacks(1..=3));
    let worker = workers(1, &address);
    let client = job.solve(&format!("{knapsacks} --time-limit 1h --server {address}"));
    wait_for_a_packing(&address);
    drop(worker);
    source.logs("attempt given up");
    client.signal("INT");
    let result = job.verified(client.end(), 1..=3);
    assert!(result["profit"].as_f64().unwrap() > 0.0);
    assert_eq!(result["cluster"]["lost"], json!(["w1"]));
}

#[test]
fn ctrl_c_while_an_owner_is_awaited_writes_the_best_packing() {
    let (job, cluster) = (Job::endless(), Cluster::start(3, "--rejoin-timeout 1h"));
    let client = job.solve(&format!("--time-limit 1h --server {}", cluster.address));
    wait_for_a_packing(&cluster.address);
    cluster.processors[1].signal("KILL");
    cluster.source.logs("attempt given up");
    client.signal("INT");
    let ended = client.end();
    assert_eq!(ended.code, Some(130), "{}", ended.stderr);
    assert!(ended.stderr.contains(r#"warning: the job lost processor "p2""#), "{}", ended.stderr);
    assert_eq!(job.verified(ended, 1..=3)["stopped_by"], "interrupt");
}

#[test]
fn the_time_limit_covers_the_wait_for_a_lost_owner() {
    let (job, cluster) =
        (Job::endless(), Cluster::start(3, "--rejoin-timeout 1h --min-processors 2"));
    let client = job.solve(&format!("--time-limit 6s --server {}", cluster.address));
    wait_for_a_packing(&cluster.address);
    cluster.processors[1].signal("KILL");
    let result = job.verified(client.end().succeeded(), [1, 3]);
    assert_eq!(result["cluster"], json!({"attempts": 2, "lost": ["p2"]}));
}

/// Three owners know of each other, and their source has restarted. `p1` is back, and the relay
/// leads the other two nowhere.
fn restarted(options: &str) -> (Process, Vec<Process>, [Relay; 2]) {
    let serve = || source(&format!("serve --listen 127.0.0.1:0 --min-processors 1 {options}"));
    let (first, relays) = (serve(), [Relay::new(), Relay::new()]);
    relays.iter().for_each(|relay| relay.point_at(&first.address()));
    let owners = (1..=3).map(|n| processor(n, &relays[usize::from(n > 1)].address, "")).collect();
    first.logs_times("processor joined", 3);
    Job::new(3).solve(&format!("{TREE} --server {}", first.address())).end().succeeded();
    let second = serve();
    relays[0].point_at(&second.address());
    drop(first);
    second.logs("processor joined");
    (second, owners, relays)
}

#[test]
fn a_restarted_source_waits_for_the_owners_that_it_had() {
    let (job, (source, _owners, relays)) = (Job::new(30), restarted("--rejoin-timeout 2m"));
    let client = job.solve(&format!("{TREE} --server {}", source.address()));
    source.logs("job accepted");
    relays[1].point_at(&source.address());
    let result = client.end().json();
    assert_eq!(result["cluster"], json!({"attempts": 1, "lost": []}));
    job.assert_fault_free(&result, 1..=3, TREE);
}

#[test]
fn a_result_from_fewer_owners_than_there_were_says_so() {
    let (job, (source, _owners, _relays)) = (Job::new(30), restarted("--rejoin-timeout 0"));
    let ended = job.solve(&format!("{TREE} --server {}", source.address())).end();
    assert!(ended.stderr.contains("warning: the result has the knapsacks of only 1 of the 3"));
    let cluster = json!({"attempts": 1, "lost": [], "processors": 1, "expected": 3});
    assert_eq!(ended.json()["cluster"], cluster);
}

#[test]
fn an_extra_processor_that_its_peers_cannot_reach_is_set_aside() {
    let (job, cluster) = (Job::new(30), Cluster::start(3, "--rejoin-timeout 1h"));
    // It hangs up on every caller.
    let dead_end = Relay::new();
    let options = format!("--listen 127.0.0.1:0 --advertise {}", dead_end.address);
    let _extra = processor(0, &cluster.address, &options);
    cluster.source.logs_times("processor joined", 4);
    let solve = || job.solve(&format!("{TREE} --server {}", cluster.address)).end().json();
    let (first, second) = (solve(), solve());
    assert_eq!(first["cluster"]["lost"], json!(["p0"]));
    assert_eq!(
        second["cluster"],
        json!({"attempts": 1, "lost": [], "processors": 3, "expected": 4})
    );
    [first, second].iter().for_each(|result| job.assert_fault_free(result, 1..=3, TREE));

    let status = source(&format!("status --server {}", cluster.address)).end().succeeded().stdout;
    let why = status.lines().find(|line| line.starts_with(r#""p0" is set aside: the link from"#));
    assert!(why.is_some_and(|why| why.contains(&dead_end.address)), "{status}");
}
