//! `serve`, as its users and its operators see it.

use dmkp_rounds::Algorithm;
use serde_json::{Value, json};

use crate::harness::*;

fn status(address: &str) -> Value {
    source(&format!("status --server {address} --format json")).end().json()
}

/// A source that waits for a processor that is not there, so that jobs stay in its queue.
fn idle_source(options: &str) -> (Process, String) {
    let source = source(&format!("serve --listen 127.0.0.1:0 --join-timeout 1h {options}"));
    let address = source.address();
    (source, address)
}

#[test]
fn clients_at_once_each_get_their_own_result_from_empty_knapsacks() {
    let cluster = Cluster::start(3, "");
    let submit = |(at, &algorithm): (usize, &Algorithm)| {
        let (job, options) = (Job::new(20 + at), repeatable(algorithm));
        (job.solve(&format!("{options} --server {}", cluster.address)), job, options)
    };
    let clients: Vec<_> = Algorithm::ALL.iter().enumerate().map(submit).collect();
    for (client, job, options) in clients {
        job.assert_fault_free(&client.end().json(), 1..=3, &options);
    }
    assert_eq!(cluster.processors[0].prints(Algorithm::ALL.len()).len(), Algorithm::ALL.len());
    assert_eq!(status(&cluster.address)["jobs_finished"], Algorithm::ALL.len());
}

#[test]
fn a_job_uses_the_processors_that_are_there() {
    let (job, mut cluster) =
        (Job::new(20), Cluster::start(2, "--min-processors 1 --rejoin-timeout 0"));
    let solve = || job.solve(&format!("{TREE} --server {}", cluster.address)).end().json();
    let late = processor(3, &cluster.address, "");
    cluster.source.logs_times("processor joined", 3);
    job.assert_fault_free(&solve(), 1..=3, TREE);

    drop((late, cluster.processors.remove(0)));
    cluster.source.logs_times("processor lost", 2);
    job.assert_fault_free(&solve(), [2], TREE);
}

#[test]
fn status_shows_the_tree() {
    let cluster = Cluster::start(4, "");
    let second = status(&cluster.address)["processors"][1].take();
    let (capacity, address) = (capacity(2).to_string(), cluster.processors[1].address());
    let expected = json!({
        "number": 2, "name": "p2", "capacity": capacity, "address": address,
        "parent": 1, "children": [4],
    });
    assert_eq!(second, expected);
    let table = source(&format!("status --server {}", cluster.address)).end().succeeded().stdout;
    let row = table.lines().find(|line| line.contains("p2")).unwrap();
    assert_eq!(
        row.split_whitespace().collect::<Vec<_>>(),
        ["p2", "2", &capacity, &address, "1", "4"]
    );
}

#[test]
fn a_full_queue_says_so_and_a_client_that_goes_away_frees_its_place() {
    let (job, (source, address)) = (Job::new(5), idle_source("--max-queue 1"));
    let submit = || job.solve(&format!("{TREE} --server {address}"));
    let first = submit();
    first.logs("waiting for processors");
    let second = submit();
    second.logs("waiting in the queue");
    submit().end().failed(3, "the queue is full");
    let jobs = status(&address)["jobs"].take();
    assert_eq!([&jobs[0]["state"], &jobs[1]["state"]], ["waiting", "queued"]);

    drop(first);
    source.logs("job cancelled");
    let (third, _node) = (submit(), processor(1, &address, ""));
    for client in [second, third] {
        job.assert_fault_free(&client.end().json(), [1], TREE);
    }
}

#[test]
fn a_frozen_client_frees_its_job() {
    let (job, (source, address)) = (Job::new(5), idle_source("--failure-timeout 1s"));
    let client = job.solve(&format!("--server {address}"));
    client.logs("waiting for processors");
    client.signal("STOP");
    source.logs("job cancelled");
}

#[test]
fn a_client_notices_a_frozen_source() {
    let (job, (source, address)) = (Job::new(5), idle_source(""));
    let client = job.solve(&format!("--server {address} --failure-timeout 2s"));
    client.logs("waiting for processors");
    source.signal("STOP");
    client.end().failed(3, &format!("the source at {address}"));
}

#[test]
fn an_interrupt_cancels_a_job() {
    let (job, (source, address)) = (Job::new(5), idle_source(""));
    let client = job.solve(&format!("--server {address}"));
    client.logs("waiting for processors");
    client.signal("INT");
    client.end().failed(130, "interrupted");
    source.logs("job cancelled");
}

#[test]
fn sigterm_is_a_clean_stop_for_the_source() {
    let (job, (source, address)) = (Job::new(5), idle_source("--processors 2"));
    let (client, node) = (job.solve(&format!("--server {address}")), processor(1, &address, ""));
    client.logs("waiting for processors");
    node.logs("joined the source");
    source.signal("TERM");
    source.end().succeeded();
    client.end().failed(3, "the source is stopping");
    node.logs("it is stopping");
}

#[test]
fn a_job_over_the_servers_limit_is_bad_input() {
    let (job, (_source, address)) = (Job::new(100_000), idle_source("--max-items 10"));
    job.solve(&format!("--server {address}")).end().failed(2, "--max-items 10");
}

#[test]
fn metrics_and_health_pages_follow_the_cluster() {
    let (job, (source, address)) = (Job::new(9), idle_source("--metrics 127.0.0.1:0"));
    let pages = source.logged_address("metrics at http://");
    assert!(http_get(&pages, "/healthz").starts_with("HTTP/1.1 200"));
    assert!(http_get(&pages, "/readyz").starts_with("HTTP/1.1 503"));

    let node = processor(1, &address, "--metrics 127.0.0.1:0");
    let result = job.solve(&format!("{TREE} --server {address}")).end().json();
    assert!(http_get(&pages, "/readyz").starts_with("HTTP/1.1 200"));
    let metrics = http_get(&pages, "/metrics");
    for line in [
        "dmkp_processors 1",
        "dmkp_jobs_active 0",
        r#"dmkp_jobs_total{outcome="finished"} 1"#,
        r#"dmkp_jobs_total{outcome="failed"} 0"#,
        "dmkp_rounds_total 9",
        &format!("dmkp_messages_total {}", result["stats"]["messages"]),
    ] {
        assert!(metrics.lines().any(|found| found == line), "no {line} in {metrics}");
    }
    node.prints(1);
    let metrics = http_get(&node.logged_address("metrics at http://"), "/metrics");
    assert!(metrics.contains("\ndmkp_processor_messages_sent_total 9\n"), "{metrics}");
}

#[test]
fn logs_as_json_name_the_job_the_round_and_the_processor() {
    let cluster = Cluster::start(1, "--log-format json -vv");
    cluster.assert_serving();
    let line = |text| cluster.source.logs(text).parse::<Value>().unwrap();
    assert_eq!(line("processor joined")["processor"], "p1");
    assert_eq!([&line("round opened")["job"], &line("job finished")["job"]], [1, 1]);
    assert!(line("round opened")["round"].is_u64());
}

#[test]
fn sigterm_has_the_running_job_return_its_best_packing() {
    let (job, cluster) = (Job::endless(), Cluster::start(2, ""));
    let submit = || job.solve(&format!("-t 1h --server {}", cluster.address));
    let running = submit();
    wait_for_a_packing(&cluster.address);
    let queued = submit();
    queued.logs("waiting in the queue");
    cluster.source.signal("TERM");
    cluster.source.end().succeeded();
    queued.end().failed(3, "the source is stopping");
    let ended = running.end();
    assert_eq!(ended.code, Some(130), "{}", ended.stderr);
    assert!(job.verified(ended, 1..=2)["profit"].as_f64().unwrap() > 0.0);
}

#[test]
fn the_queue_is_limited_in_bytes() {
    let (job, (source, address)) = (Job::new(15_000), idle_source("--max-queue-bytes 1MB"));
    let submit = |job: &Job| job.solve(&format!("--server {address}"));
    let first = submit(&job);
    first.logs("waiting for processors");
    submit(&job).end().failed(3, "the queue is full (--max-queue-bytes 1000000)");
    drop(first);
    source.logs("job cancelled");
    submit(&Job::new(30_000)).end().failed(2, "over this server's --max-queue-bytes");
    submit(&job).logs("waiting for processors");
}

#[test]
fn a_flag_beats_the_variable_of_an_option_that_it_excludes() {
    let (job, cluster) = (Job::new(20), Cluster::start(1, ""));
    let server = format!("--server {}", cluster.address);
    let spawn = format!("--spawn {}", job.knapsacks([1]));
    for (name, value, flags) in [
        ("DMKP_LISTEN", "127.0.0.1:0", &server),
        ("DMKP_SPAWN", "true", &server),
        ("DMKP_SERVER", &cluster.address, &spawn),
    ] {
        let mut command = job.command(&format!("solve items.csv --format json {TREE} {flags}"));
        command.env(name, value);
        job.assert_fault_free(&Process::start(command).end().json(), [1], TREE);
    }
    job.solve(&format!("{server} --spawn")).end().failed(2, "cannot be used with");
}

#[test]
fn counts_beyond_32_bits_come_back_whole() {
    let (job, cluster) = (Job::new(1), Cluster::start(1, ""));
    job.write("items.csv", "weight,profit,quantity\n0.0000001,1,20000000000\n");
    let result = job.solve(&format!("--server {}", cluster.address)).end().json();
    assert_eq!(result["profit"], capacity(1) * 10_000_000);
}
