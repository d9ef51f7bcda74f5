//! Processes that host many seats, as workers or as owners, give the embedded mode's result.

use dmkp_rounds::Algorithm;
use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn the_result_does_not_depend_on_the_number_of_processes() {
    let job = Job::new(60);
    for &algorithm in Algorithm::ALL {
        let width = if algorithm == Algorithm::Best { "--width 3" } else { "" };
        let options = format!("{} {width} {}", repeatable(algorithm), job.knapsacks(1..=7));
        let embedded = job.solve(&format!("{options} --trace one.jsonl")).end().json();
        for processes in [1, 3, 9] {
            let place = format!("--spawn --processes {processes} --trace many.jsonl");
            assert_same(
                &job.solve(&format!("{options} {place}")).end().json(),
                &embedded,
                &options,
            );
            assert!(job.trace("many.jsonl") == job.trace("one.jsonl"), "{options} {place}");
        }
    }
}

#[test]
fn sixty_four_seats_agree_on_one_four_and_sixty_four_processes() {
    let (job, options) = (Job::new(200), format!("{TREE} --capacities 32x900,32x1300"));
    let embedded = job.solve(&options).end().json();
    for processes in [1, 4, 64] {
        let place = format!("--spawn --processes {processes} --failure-timeout 2m");
        assert_same(&job.solve(&format!("{options} {place}")).end().json(), &embedded, &place);
    }
}

#[test]
fn workers_take_more_knapsacks_than_a_cluster_has_processes() {
    let (job, options) = (Job::new(6000), "--capacities 5000x500 --max-rounds 3 --width 2");
    let result = job.solve(&format!("{options} --spawn --processes 2 --failure-timeout 2m"));
    assert_same(&result.end().json(), &job.solve(options).end().json(), options);
}

#[test]
fn the_width_is_the_workers_threads_unless_it_is_given() {
    let (job, source) = (Job::new(30), source("serve --listen 127.0.0.1:0 --processors 3"));
    let _workers = workers(3, &source.address());
    let server = format!("--server {}", source.address());
    for (options, width) in [
        (server.clone(), 3),
        (format!("{server} --width 5"), 5),
        ("--width auto --threads 7".into(), 7),
    ] {
        let result = job.solve(&format!("-c 3x900 --max-rounds 5 {options}")).end().json();
        assert_eq!(result["stats"]["width"], width, "{options}");
    }
}

#[test]
fn a_job_runs_on_the_kind_of_processor_that_it_needs() {
    let (job, cluster) = (Job::new(20), Cluster::start(2, "--join-timeout 3s"));
    job.write("both.json", r#"{"weights": [3, 5], "capacities": [99, 4, 1]}"#);
    let server = format!("{TREE} --server {}", cluster.address);
    let count = |ended: Ended| ended.json()["knapsacks"].as_array().unwrap().len();
    job.solve(&format!("{server} -c 5")).end().failed(2, "needs workers");

    let workers = workers(1, &cluster.address);
    cluster.source.logs_times("processor joined", 3);
    assert_eq!(count(job.solve(&format!("{server} -c 5x5")).end()), 5);
    assert_eq!(count(job.solve_file("both.json", &server).end()), 2);
    cluster.assert_serving();

    drop(cluster.processors);
    cluster.source.logs_times("processor lost", 2);
    let _second = lone_processor(&format!("--source {}", cluster.address));
    cluster.source.logs_times("processor joined", 4);
    assert_eq!(count(job.solve_file("both.json", &server).end()), 3);
    job.solve(&server).end().failed(2, "only workers have joined");
    workers[0].signal("TERM");
    assert!(workers.into_iter().all(|worker| worker.end().succeeded().stdout.is_empty()));
}

#[test]
fn an_owner_of_many_prints_each_of_its_knapsacks() {
    let job = Job::new(40);
    job.write("b.csv", "name,capacity\nvan,700\ntruck,2100.5\n");
    job.write("all.csv", "name,capacity,quantity\na,900,3\nvan,700,1\ntruck,2100.5,1\nc,1000,1\n");
    for algorithm in [Algorithm::MeshGreedy, Algorithm::TreeGreedy, Algorithm::Best] {
        let options = repeatable(algorithm);
        let source = job.solve(&format!("{options} --listen 127.0.0.1:0 --expect-knapsacks 6"));
        let owners =
            ["a --capacities 3x900", "b --knapsacks b.csv", "c --capacity 1000"].map(|own| {
                let mut command = Process::command(
                    PROCESSOR,
                    &format!("--source {} --name {own}", source.address()),
                );
                command.current_dir(job.command("").get_current_dir().unwrap());
                Process::start(command)
            });
        let result = source.end().json();
        assert_same(&result, &job.solve(&format!("{options} -k all.csv")).end().json(), &options);
        assert_printed(owners, &result);
    }
}

#[track_caller]
fn assert_printed(owners: impl IntoIterator<Item = Process>, result: &Value) {
    let outputs: Vec<_> = owners.into_iter().map(|owner| owner.end().succeeded().stdout).collect();
    let lines: Vec<Value> =
        outputs.iter().flat_map(|it| it.lines()).map(|it| it.parse().unwrap()).collect();
    assert_eq!(lines.len(), result["knapsacks"].as_array().unwrap().len());
    for (at, line) in lines.iter().enumerate() {
        assert_eq!(line["processor"], at + 1);
        for field in ["name", "capacity", "weight", "items"] {
            assert_eq!(line[field], result["knapsacks"][at][field], "{field}");
        }
    }
}

#[test]
fn too_few_knapsacks_exit_3() {
    let (job, cluster) = (Job::new(5), Cluster::start(2, "--join-timeout 200ms"));
    let ended = job.solve(&format!("--server {} --expect-knapsacks 3", cluster.address)).end();
    ended.failed(3, "only 2 of the 3 expected knapsacks");
}

#[test]
fn an_owners_capacity_is_read_with_names_and_units() {
    let (job, source) = (Job::new(0), source("serve --listen 127.0.0.1:0"));
    let address = source.address();
    let _owner = lone_processor(&format!("--source {address} --capacity cpu=64,memory=2GiB"));
    source.logs("capacity=cpu=64,memory=");
    job.write("items.csv", "id,memory,gpu\na,1500MiB,1\nb,548MiB,1\nc,1MiB,1\n");
    let result = job.solve(&format!("--server {address} --resources memory")).end().json();
    let knapsack = &result["knapsacks"][0];
    assert_eq!(knapsack["weight"], knapsack["capacity"]);
    assert_eq!(knapsack["items"], json!([{"id": "a", "count": 1}, {"id": "b", "count": 1}]));
    let ended = job.solve(&format!("--server {address} --resources gpu")).end();
    ended.failed(2, r#"has no capacity for "gpu""#);

    for (options, cause) in [
        ("--capacity cpu=1,2", "such as cpu=64,memory=256GiB"),
        ("--capacity cpu=1,cpu=2", "a name of its own"),
        ("--capacity 5 --capacities 6", "cannot be used with"),
        ("--knapsacks nowhere.csv", "nowhere.csv"),
        ("--label T4", "--capacity"),
    ] {
        lone_processor(&format!("--source {address} {options}")).end().failed(2, cause);
    }
}

/// Two resources and rules, for machines that are named after their owners.
fn services() -> Job {
    let job = Job::new(0);
    let row = |n: usize| {
        let (cpu, memory) = (1 + n * 7 % 11, 2 + n * 13 % 29);
        let (apart, allowed) = (n % 9, if n.is_multiple_of(8) { "T4" } else { "" });
        format!("s{n},{cpu},{memory}GiB,{},g{apart},{allowed}\n", 5 + n * 31 % 47)
    };
    let rows: String = (1..=24).map(row).collect();
    job.write("items.csv", &format!("id,cpu,memory,profit,apart,allowed\n{rows}"));
    let machines = "name,cpu,memory,quantity,labels\ngpu,40,128GiB,1,T4\nrack,32,64GiB,6,\n";
    job.write("machines.csv", machines);
    job
}

#[test]
fn every_objective_and_rule_runs_in_every_mode() {
    let (job, standing) = (services(), source("serve --listen 127.0.0.1:0 --processors 2"));
    let (_workers, server) = (workers(2, &standing.address()), standing.address());
    for objective in ["profit", "fewest", "cost"] {
        let options = format!(
            "--objective {objective} --resources cpu,memory --rules --max-rounds 4 --width 3"
        );
        let brought = format!("{options} --knapsacks machines.csv");
        let embedded = job.solve(&brought).end().json();
        for place in ["--spawn", "--spawn --processes 2", &format!("--server {server}")] {
            assert_same(&job.solve(&format!("{brought} {place}")).end().json(), &embedded, place);
        }
        let source = job.solve(&format!("{options} --listen 127.0.0.1:0 --processors 2"));
        let owners = [
            "--name gpu --capacity memory=128GiB,cpu=40 --label T4",
            "--name rack --capacities 6x32/64GiB --resources cpu,memory",
        ]
        .map(|own| lone_processor(&format!("--source {} {own}", source.address())));
        let result = source.end().json();
        assert_same(&result, &embedded, "owners");
        assert_printed(owners, &result);
    }
}
