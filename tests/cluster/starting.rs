//! A cluster that cannot form says why, and options reach it in every way.

use std::net::TcpListener;

use crate::harness::*;

#[test]
fn a_processor_that_never_joins_fails_the_job() {
    let job = Job::new(3);
    let source = job.solve("--listen 127.0.0.1:0 --processors 2 --join-timeout 100ms");
    source.end().failed(3, "only 0 of 2 processors joined within 100ms");
}

#[test]
fn a_processor_gives_up_on_the_source_only_if_told_to() {
    let relay = Relay::new();
    let ended = processor(1, &relay.address, "--join-timeout 100ms").end();
    ended.failed(3, &format!("cannot join the source at {}", relay.address));
}

#[test]
fn the_second_processor_of_a_name_is_refused() {
    let cluster = Cluster::start(2, "");
    processor(2, &cluster.address, "").end().failed(3, r#"the name "p2" is taken"#);
    cluster.assert_serving();
}

#[test]
fn a_port_in_use_is_named() {
    let (job, taken) = (Job::new(3), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = taken.local_addr().unwrap().to_string();
    for process in [
        job.solve(&format!("--listen {address} --processors 1")),
        source(&format!("serve --listen {address}")),
        source(&format!("serve --listen 127.0.0.1:0 --metrics {address}")),
        processor(1, &address, &format!("--listen {address}")),
    ] {
        process.end().failed(3, &format!("cannot listen on {address}"));
    }
}

#[test]
fn a_node_at_the_wrong_kind_of_port_is_told_so() {
    let (job, cluster) = (Job::new(3), Cluster::start(1, ""));
    let peer_port = cluster.processors[0].address();
    processor(2, &peer_port, "").end().failed(3, "this port is a processor's");
    job.solve(&format!("--server {peer_port}")).end().failed(3, "it takes no jobs");
    cluster.assert_serving();
}

#[test]
fn bad_usage_is_refused_before_any_network_is_used() {
    let (job, relay) = (Job::new(3), Relay::new());
    for (options, cause) in [
        ("--listen 127.0.0.1:0", "--processors"),
        ("--listen 7070 --processors 1", "expected host:port"),
        ("--listen 127.0.0.1:0 --processors 2049", "limit of 2,048"),
        ("--listen 127.0.0.1:0 --processors 257 --algorithm mesh-greedy", "limit of 256"),
        ("--spawn --capacities 513x5", "limit of 512"),
        ("--spawn --capacities 5 --processes 513", "limit of 512"),
        ("--capacities 5 --width 1025", "1 to 1,024"),
        ("--spawn --capacities 257x5 --algorithm mesh-greedy", "limit of 256"),
        ("--spawn --capacities 5 --min-processors 2", "--min-processors 2 is more"),
        ("--spawn --capacities 5 --failure-timeout 0", "at least 100ms"),
    ] {
        job.solve(options).end().failed(2, cause);
    }
    lone_processor(&format!("--source {} --capacity -3", relay.address))
        .end()
        .failed(2, "negative");
}

#[test]
fn spawn_says_what_is_missing() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (alone, items) = (folder.path().join("source-node"), folder.path().join("items.csv"));
    std::fs::hard_link(SOURCE, &alone).unwrap();
    std::fs::write(items, "weight\n1\n").unwrap();
    let mut command =
        Process::command(alone.to_str().unwrap(), "solve items.csv --capacities 1 --spawn");
    command.current_dir(&folder).env("PATH", folder.path());
    Process::start(command).end().failed(3, "needs processor-node beside source-node");
}

#[test]
fn the_environment_sets_up_a_processor() {
    let job = Job::new(0);
    job.write("both.json", r#"{"weights": [3, 5], "profits": [4, 6], "capacities": [99]}"#);
    let source =
        job.solve_file("both.json", &format!("{TREE} --listen localhost:0 --processors 1"));
    let mut command = Process::command(PROCESSOR, "");
    command.envs([("DMKP_SOURCE", &*source.address()), ("DMKP_CAPACITY", "5.5")]);
    let node = Process::start(command);
    source.logs("the capacities inside ITEMS are ignored");

    let knapsack = source.end().json()["knapsacks"][0].take();
    assert_eq!((&knapsack["capacity"], &knapsack["profit"]), (&5.5.into(), &6.into()));
    assert!(knapsack["name"].as_str().unwrap().ends_with(&format!("-{}", node.id())));
    node.end().succeeded();
}

#[test]
fn ipv6_works_where_the_machine_has_it() {
    if TcpListener::bind("[::1]:0").is_err() {
        return eprintln!("skipped: this machine has no IPv6 loopback");
    }
    let job = Job::new(10);
    let source = job.solve(&format!("{TREE} --listen [::1]:0 --processors 3"));
    let _nodes = processors(3, &source.address(), "");
    job.assert_fault_free(&source.end().json(), 1..=3, TREE);
}
