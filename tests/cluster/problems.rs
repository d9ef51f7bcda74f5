//! A standing cluster takes every problem, and answers as the embedded mode does.

use serde_json::Value;

use crate::harness::*;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
const REPEATABLE: &str = "--width 3 --max-rounds 8";

/// A source with two workers, and its address.
fn on_workers() -> ([Process; 3], String) {
    let hub = source("serve --listen 127.0.0.1:0 --processors 2");
    let address = hub.address();
    let worker = || lone_processor(&format!("--source {address} --threads 1"));
    ([worker(), worker(), hub], address)
}

/// What `solve` gives here, with a client that waits, and as a detached job.
fn three_ways(job: &Job, address: &str, input: &str, output: &str) -> [Ended; 3] {
    let run = |arguments: String| Process::start(job.command(&arguments)).end();
    let solve = |place: &str| run(format!("solve {input} {output} {REPEATABLE} {place}"));
    let server = format!("--server {address}");
    let number = solve(&format!("{server} --detach")).succeeded().stdout;
    [solve(""), solve(&server), run(format!("result {number} --wait {output} {server}"))]
}

#[test]
fn objectives_resources_rules_and_starts_travel_whole() {
    let (job, (_nodes, address)) = (Job::new(40), on_workers());
    let earlier = job.solve("--capacities 2x900 --max-rounds 2").end().succeeded();
    job.write("earlier.json", &earlier.stdout);
    for (input, code, status) in [
        (format!("{EXAMPLES}/services.json"), 0, None),
        (format!("{EXAMPLES}/shelves.json"), 0, None),
        ("items.csv -c 2000 --objective fewest --kerf 2.5 --items-per-knapsack 5".into(), 0, None),
        ("items.csv -c 3x1000 --start earlier.json --keep".into(), 0, None),
        ("items.csv -c 2x700 --objective cost".into(), 4, Some("infeasible")),
    ] {
        let [here, waited, detached] = three_ways(&job, &address, &input, "-f json").map(|ended| {
            assert_eq!(ended.code, Some(code), "{input}: {}", ended.stderr);
            ended.stdout.parse::<Value>().unwrap()
        });
        assert!(status.is_none_or(|status| here["status"] == status && here["cause"].is_string()));
        assert_same(&waited, &here, &input);
        assert_same(&detached, &here, &input);
    }
}

#[test]
fn a_detached_job_gives_back_the_items_own_columns() {
    let (job, (_nodes, address)) = (Job::new(1), on_workers());
    job.write("items.csv", "id,weight,remark\na,4,fragile\nb,7,this side up\n");
    let [here, waited, detached] =
        three_ways(&job, &address, "items.csv -c 9", "-f csv --keep-columns")
            .map(|ended| ended.succeeded().stdout);
    assert!(here.contains("this side up"), "{here}");
    assert_eq!([&waited, &detached], [&here; 2]);
}
