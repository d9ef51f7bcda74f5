//! Jobs that outlive their client and their source.

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use std::{env, thread};

use dmkp_solver::random::Rng;
use serde_json::Value;
use tempfile::TempDir;

use crate::authority::Certificates;
use crate::harness::*;

/// A source with a state folder, which can be started again at its address.
struct Durable {
    source: Process,
    address: String,
    arguments: String,
    _state: TempDir,
}

impl Durable {
    fn start(options: &str) -> Self {
        Self::start_with(options, source)
    }

    fn start_with(options: &str, start: impl Fn(&str) -> Process) -> Self {
        let state = TempDir::new().unwrap();
        let arguments = format!("serve -v --state {} {options} --listen", state.path().display());
        let source = start(&format!("{arguments} 127.0.0.1:0"));
        let address = source.address();
        Self { arguments: format!("{arguments} {address}"), source, address, _state: state }
    }

    fn restart_after(self, signal: &str) -> Self {
        self.source.signal(signal);
        let ended = self.source.end();
        let is_as_asked = ended.code == (signal == "TERM").then_some(0);
        assert!(is_as_asked && !ended.stderr.contains("cannot resume"), "{}", ended.stderr);
        Self { source: source(&self.arguments), ..self }
    }
}

fn ask(address: &str, command: &str) -> Ended {
    source(&format!("{command} --server {address} --join-timeout 1m")).end()
}

fn result(address: &str, job: u64, options: &str) -> Ended {
    ask(address, &format!("result {job} --format json {options}"))
}

fn try_detach(job: &Job, address: &str, options: &str) -> Ended {
    job.solve(&format!("--detach --server {address} {options}")).end()
}

fn detach(job: &Job, address: &str, options: &str) -> u64 {
    try_detach(job, address, options).succeeded().stdout.parse().unwrap()
}

fn profit(result: &Value) -> f64 {
    result["profit"].as_f64().unwrap()
}

#[test]
fn a_detached_job_gives_what_a_client_that_waits_gets() {
    let (job, Cluster { address, processors: _nodes, source: _hub }) =
        (Job::new(40), Cluster::start(3, ""));
    let ended = try_detach(&job, &address, TREE).succeeded();
    assert!(ended.stdout == "1" && ended.stderr.contains("no --state"), "{}", ended.stderr);
    for options in ["--wait", ""] {
        job.assert_fault_free(&result(&address, 1, options).json(), 1..=3, TREE);
    }
    result(&address, 2, "").failed(2, "job 2 is not kept here");
    ask(&address, "cancel 1").failed(2, "neither queued nor running");
}

#[test]
fn a_job_without_a_packing_says_so_and_a_failed_one_says_why() {
    let (job, hub) = (Job::new(5), Durable::start("--join-timeout 1h"));
    let number = detach(&job, &hub.address, "");
    result(&hub.address, number, "").failed(3, "no packing yet");
    ask(&hub.address, &format!("cancel {number}")).succeeded();
    let hub = hub.restart_after("KILL");
    result(&hub.address, number, "--wait").failed(3, "the job was cancelled");

    let hub = Durable::start("--join-timeout 0");
    let number = detach(&job, &hub.address, "");
    result(&hub.address, number, "--wait").failed(3, "only 0 of 1 processors joined");
}

#[test]
fn time_limits_are_capped_and_old_results_go() {
    let (job, cluster) = (Job::endless(), Cluster::start(2, "--max-time-limit 200ms"));
    let ended = try_detach(&job, &cluster.address, "--max-rounds 1000000000").succeeded();
    assert!(ended.stderr.contains("lowers the time limit to 0.2 s"), "{}", ended.stderr);
    assert_eq!(result(&cluster.address, 1, "--wait").json()["stopped_by"], "time");
    let waited = job.solve(&format!("-t 1h --server {}", cluster.address)).end().json();
    assert_eq!(waited["stopped_by"], "time");

    let hub = Durable::start("--keep-results 0");
    ask(&hub.address, &format!("cancel {}", detach(&job, &hub.address, ""))).succeeded();
    result(&hub.address, 1, "").failed(2, "--keep-results");
}

#[test]
fn sigterm_stores_the_best_packing_and_the_next_source_goes_on() {
    let (job, hub) = (Job::endless(), Durable::start("--processors 2"));
    let nodes = processors(2, &hub.address, "");
    let number = detach(&job, &hub.address, "-t 1h");
    let queued = detach(&job, &hub.address, TREE);
    wait_for_a_packing(&hub.address);
    hub.source.signal("TERM");
    assert!(hub.source.end().succeeded().stderr.contains("saved the best packing"));
    drop(nodes);
    let hub = Durable { source: source(&hub.arguments), ..hub };

    let so_far = result(&hub.address, number, "");
    assert!(so_far.stderr.contains("has not ended"), "{}", so_far.stderr);
    let so_far = job.verified(so_far, 1..=2);
    let _nodes = processors(2, &hub.address, "");
    wait_for_a_packing(&hub.address);
    ask(&hub.address, &format!("cancel {number}")).succeeded();
    let last = job.verified(result(&hub.address, number, ""), 1..=2);
    assert!(profit(&so_far) > 0.0 && profit(&last) >= profit(&so_far));
    assert_eq!(last["cluster"]["attempts"], 2);
    job.assert_fault_free(&result(&hub.address, queued, "--wait").json(), 1..=2, TREE);
}

#[test]
fn a_running_job_shows_its_best_packing_and_keeps_it_through_a_kill() {
    let (job, hub) = (Job::endless(), Durable::start("--processors 2"));
    let nodes = processors(2, &hub.address, "");
    let number = detach(&job, &hub.address, "-t 1h");
    hub.source.logs("saved the best packing");
    let running = result(&hub.address, number, "");
    assert!(running.stderr.contains("has not ended"), "{}", running.stderr);
    job.verified(running, 1..=2);
    let hub = hub.restart_after("KILL");
    drop(nodes);
    let saved = job.verified(result(&hub.address, number, ""), 1..=2);
    ask(&hub.address, &format!("cancel {number}")).succeeded();
    let last = result(&hub.address, number, "--wait");
    assert!(!last.stderr.contains("has not ended"), "{}", last.stderr);
    assert!(profit(&job.verified(last, 1..=2)) >= profit(&saved));
}

#[test]
fn one_who_waits_for_a_result_outlasts_a_restart() {
    let (job, hub) = (Job::new(20), Durable::start(""));
    let number = detach(&job, &hub.address, TREE);
    let client = source(&format!("result {number} --wait -f json --server {}", hub.address));
    client.logs("waiting for processors");
    let hub = hub.restart_after("KILL");
    let _node = processor(1, &hub.address, "");
    job.assert_fault_free(&client.end().json(), [1], TREE);
}

/// `DMKP_TEST_KILLS` is how often.
#[test]
fn a_source_that_is_killed_at_random_moments_loses_no_job() {
    let kills: usize = env::var("DMKP_TEST_KILLS").map_or(10, |count| count.parse().unwrap());
    let mut hub = Durable::start("--processors 2 --max-queue 8");
    let (address, done) = (hub.address.clone(), AtomicBool::new(false));
    let _nodes = processors(2, &address, "");
    let kinds = [
        (Job::new(20), TREE),
        (Job::new(2000), "--algorithm tree-greedy --batch 64"),
        (Job::endless(), "--time-limit 50ms"),
    ];
    let submit_until_done = || {
        let turns = (0..kinds.len()).cycle().take_while(|_| !done.load(SeqCst));
        let submit = |kind: usize| {
            let options = format!("{} --join-timeout 1s", kinds[kind].1);
            let ended = try_detach(&kinds[kind].0, &address, &options);
            assert!(matches!(ended.code, Some(0 | 3)), "{}", ended.stderr);
            ended.stdout.parse::<u64>().ok().map(|number| (number, kind))
        };
        turns.filter_map(submit).collect::<Vec<_>>()
    };
    let (hub, printed) = thread::scope(|scope| {
        let (clients, stop) = ([(); 2].map(|()| scope.spawn(submit_until_done)), Raise(&done));
        let mut rng = Rng::with_seed(1);
        for _ in 0..kills {
            // One in four comes while the source is still opening its state, and the others once
            // the processors are back and jobs run.
            let is_early = rng.u64(..4) == 0;
            if !is_early {
                hub.source.logs("attempt started");
            }
            thread::sleep(Duration::from_millis(rng.u64(..if is_early { 50 } else { 500 })));
            hub = hub.restart_after("KILL");
        }
        hub.source.logs("job accepted");
        drop(stop);
        (hub, clients.map(|client| client.join().unwrap()).concat())
    });

    let by_number: BTreeMap<_, _> = printed.iter().copied().collect();
    assert!(!printed.is_empty() && by_number.len() == printed.len(), "{printed:?}");
    for (number, kind) in by_number {
        kinds[kind].0.verified(result(&hub.address, number, "--wait"), 1..=2);
    }
    println!("{} jobs outlived {kills} kills", printed.len());
}

/// Sets its flag when it is dropped, also by a panic.
struct Raise<'a>(&'a AtomicBool);

impl Drop for Raise<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
    }
}

#[test]
fn a_full_disk_refuses_new_jobs_and_loses_no_old_one() {
    // A limit on the size of files stands in for the disk.
    let cramped = |arguments: &str| {
        let mut shell = Command::new("sh");
        let script = format!("trap '' XFSZ; ulimit -f 6000; exec {SOURCE} {arguments}");
        shell.arg("-c").arg(script).env_clear();
        Process::start(shell)
    };
    let hub = Durable::start_with("--join-timeout 1h --max-queue 1000", cramped);
    let options = "--algorithm tree-greedy --batch 100000";
    let (job, mut numbers) = (Job::new(20_000), Vec::new());
    let refusal = loop {
        let ended = try_detach(&job, &hub.address, options);
        match ended.stdout.parse::<u64>() {
            Ok(number) => numbers.push(number),
            Err(_) => break ended,
        }
        assert!(numbers.len() < 100, "the limit does not hold");
    };
    assert!(refusal.stderr.contains("the job store: "), "{}", refusal.stderr);
    refusal.failed(3, "File too large");
    assert!(numbers.len() > 1);

    drop(hub.source);
    let hub = Durable { source: cramped(&hub.arguments), ..hub };
    let _node = processor(1, &hub.address, "");
    let expected = job.solve(&format!("{options} {}", job.knapsacks([1]))).end().json();
    let check_all = |hub: &Durable| {
        for &number in &numbers {
            assert_same(&result(&hub.address, number, "--wait").json(), &expected, options);
        }
    };
    check_all(&hub);
    let hub = hub.restart_after("KILL");
    check_all(&hub);
    assert!(detach(&job, &hub.address, options) > *numbers.last().unwrap());
}

#[test]
fn a_client_neither_cancels_nor_reads_the_job_of_another() {
    let (job, certificates) = (Job::new(5), Certificates::new());
    let tls = |name| certificates.options(name);
    let hub = Durable::start(&format!("--join-timeout 1h {}", tls("source")));
    let [first, second] = [(); 2].map(|()| detach(&job, &hub.address, &tls("ana")));
    let hub = hub.restart_after("KILL");
    hub.source.address();
    let waiting = job.solve(&format!("--server {} {}", hub.address, tls("ana")));
    waiting.logs("waiting in the queue");
    let run = |verb: &str, job, name| ask(&hub.address, &format!("{verb} {job} {}", tls(name)));
    for (verb, job) in [("result", first), ("cancel", first), ("cancel", second + 1)] {
        run(verb, job, "bo").failed(3, "belongs to another client");
    }
    // A certificate without a role may do all.
    for (job, name) in [(first, "ana"), (second, "local"), (second + 1, "ana")] {
        run("cancel", job, name).succeeded();
    }
    waiting.end().failed(3, "the job was cancelled");
}
