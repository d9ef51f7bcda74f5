//! Starts clusters, and says what they should give: the embedded mode's result.

mod process;
mod relay;

use std::fmt::Write as _;
use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::time::{Duration, Instant};

use dmkp_proto::transport::{Connection, Expect, Transport};
use dmkp_rounds::Algorithm;
use dmkp_solver::random::Rng;
use serde_json::Value;
use tempfile::TempDir;

pub use self::process::{Ended, Process, signal};
pub use self::relay::Relay;

pub const SOURCE: &str = env!("CARGO_BIN_EXE_source-node");
pub const PROCESSOR: &str = env!("CARGO_BIN_EXE_processor-node");
pub const TREE: &str = "--algorithm tree-greedy";
/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub fn source(arguments: &str) -> Process {
    Process::start(Process::command(SOURCE, arguments))
}

pub fn lone_processor(arguments: &str) -> Process {
    Process::start(Process::command(PROCESSOR, arguments))
}

pub fn capacity(number: usize) -> usize {
    900 + number * 370 % 1100
}

/// The processor `p<number>`.
pub fn processor(number: usize, source: &str, options: &str) -> Process {
    let capacity = capacity(number);
    lone_processor(&format!("--source {source} --name p{number} --capacity {capacity} {options}"))
}

pub fn processors(count: usize, source: &str, options: &str) -> Vec<Process> {
    (1..=count).map(|number| processor(number, source, options)).collect()
}

/// The workers `w1` and so on, with one thread each.
pub fn workers(count: usize, source: &str) -> Vec<Process> {
    let worker =
        |number| lone_processor(&format!("--source {source} --name w{number} --threads 1"));
    (1..=count).map(worker).collect()
}

/// Options under which `algorithm` gives the same packing on every run.
pub fn repeatable(algorithm: Algorithm) -> String {
    let rounds = if algorithm.is_anytime() { "--max-rounds 25" } else { "" };
    format!("--algorithm {algorithm} {rounds}")
}

/// A standing source, once its processors have joined.
pub struct Cluster {
    pub source: Process,
    pub address: String,
    pub processors: Vec<Process>,
}

impl Cluster {
    pub fn start(count: usize, options: &str) -> Self {
        let source = source(&format!("serve --listen 127.0.0.1:0 --processors {count} {options}"));
        let address = source.address();
        let processors = processors(count, &address, "");
        source.logs_times("processor joined", count);
        Self { source, address, processors }
    }

    /// It still solves a job, with the processors that it started with.
    pub fn assert_serving(&self) {
        let job = Job::new(20);
        let result = job.solve(&format!("{TREE} --server {}", self.address)).end().json();
        job.assert_fault_free(&result, 1..=self.processors.len(), TREE);
    }
}

const UNIT: u64 = 100_000_000_000_000;

/// Those of [`Job::endless`], with 14 decimal places.
pub fn endless_weights() -> Vec<u64> {
    let mut rng = Rng::with_seed(1);
    (0..200).map(|_| rng.u64(20 * UNIT..60 * UNIT)).collect()
}

/// Until the first job of the source at `address` has packed something.
pub fn wait_for_a_packing(address: &str) {
    let began = Instant::now();
    loop {
        let command = format!("status --server {address} --join-timeout 1m --format json");
        let status = source(&command).end().json();
        if status["jobs"][0]["standing"]["profit"].as_str().is_some_and(|profit| profit != "0") {
            return;
        }
        assert!(began.elapsed() < PATIENCE, "{status}");
    }
}

/// A list of items, in a folder of its own.
pub struct Job(TempDir);

impl Job {
    /// So many rows. Every tenth has two copies, and the profits have decimals.
    pub fn new(rows: usize) -> Self {
        let mut csv = "id,weight,profit,quantity\n".to_owned();
        for row in 1..=rows {
            let weight = 50 + row * 7919 % 613;
            let (profit, copies) = (weight + row * 104_729 % 97, 1 + usize::from(row % 10 == 0));
            writeln!(csv, "item {row},{weight},{profit}.{},{copies}", row % 10).unwrap();
        }
        let job = Self(TempDir::new().unwrap());
        job.write("items.csv", &csv);
        job
    }

    /// One that `best` cannot finish: only an exact fit would meet the bound, and the weights have
    /// too many digits to find one.
    pub fn endless() -> Self {
        let mut csv = "weight\n".to_owned();
        for units in endless_weights() {
            writeln!(csv, "{}.{:014}", units / UNIT, units % UNIT).unwrap();
        }
        let job = Self(TempDir::new().unwrap());
        job.write("items.csv", &csv);
        job
    }

    /// The result that `ended` printed, which `verify` has accepted for these processors.
    #[track_caller]
    pub fn verified(&self, ended: Ended, roster: impl IntoIterator<Item = usize>) -> Value {
        assert!(ended.stdout.starts_with('{'), "{}", ended.stderr);
        self.write("result.json", &ended.stdout);
        let arguments = format!("verify result.json items.csv {}", self.knapsacks(roster));
        Process::start(self.command(&arguments)).end().succeeded();
        ended.stdout.parse().unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn solve(&self, options: &str) -> Process {
        self.solve_file("items.csv", options)
    }

    pub fn solve_file(&self, name: &str, options: &str) -> Process {
        Process::start(self.command(&format!("solve {name} --format json {options}")))
    }

    /// `source-node`, in its folder.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Process::command(SOURCE, arguments);
        command.current_dir(self.0.path());
        command
    }

    /// The option that gives the knapsacks of these processors.
    pub fn knapsacks(&self, roster: impl IntoIterator<Item = usize>) -> &'static str {
        let rows = roster.into_iter().map(|number| format!("p{number},{}\n", capacity(number)));
        self.write("knapsacks.csv", &format!("name,capacity\n{}", rows.collect::<String>()));
        "--knapsacks knapsacks.csv"
    }

    #[track_caller]
    pub fn assert_fault_free(
        &self,
        result: &Value,
        roster: impl IntoIterator<Item = usize>,
        options: &str,
    ) {
        let embedded = self.solve(&format!("{options} {}", self.knapsacks(roster))).end().json();
        assert_same(result, &embedded, options);
    }

    /// For a job that was stopped at a round that no test can choose.
    #[track_caller]
    pub fn assert_same_after_as_many_rounds(
        &self,
        result: &Value,
        roster: impl IntoIterator<Item = usize>,
    ) {
        let (algorithm, rounds) =
            (result["algorithm"].as_str().unwrap(), &result["stats"]["rounds"]);
        let options = format!("--algorithm {algorithm} --max-rounds {rounds}");
        let mut embedded =
            self.solve(&format!("{options} {}", self.knapsacks(roster))).end().json();
        embedded["stopped_by"] = result["stopped_by"].clone();
        assert_same(result, &embedded, &options);
    }

    /// The messages of a trace, each link's in the order they were sent.
    #[track_caller]
    pub fn trace(&self, name: &str) -> Vec<Value> {
        let text = fs::read_to_string(self.0.path().join(name)).unwrap();
        let mut lines: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();
        assert!(lines.is_sorted_by_key(|line| line["round"].as_u64()), "rounds out of order");
        lines.sort_by_key(|line| ["round", "from", "to"].map(|key| line[key].as_u64()));
        lines
    }
}

/// Equal in all but what depends on where a job runs.
#[track_caller]
pub fn assert_same(result: &Value, embedded: &Value, context: &str) {
    let [found, expected] = [result, embedded].map(|result| {
        let mut result = result.clone();
        result.as_object_mut().unwrap().remove("cluster");
        let stats = result["stats"].as_object_mut().unwrap();
        stats.retain(|key, _| key != "seconds" && key != "control_messages");
        result
    });
    assert!(
        found == expected,
        "{context}:\n{:.3000}\n{:.3000}",
        found.to_string(),
        expected.to_string()
    );
}

pub fn http_get(address: &str, path: &str) -> String {
    let (mut socket, mut response) = (TcpStream::connect(address).unwrap(), String::new());
    write!(socket, "GET {path} HTTP/1.1\r\nHost: {address}\r\n\r\n").unwrap();
    socket.read_to_string(&mut response).unwrap();
    response
}

pub async fn connect(address: &str) -> Connection {
    let address = address.parse().unwrap();
    Connection::open(&address, &Transport::Loopback, Expect::Source, Some(PATIENCE)).await.unwrap()
}
