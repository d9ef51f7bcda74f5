//! The floors and peers that `scripts/benchmark.sh speed` measures dmkp against. Each job prints
//! the seconds that it took.

mod kernels;
mod tcp;

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use dmkp_model::{Instance, Item};
use dmkp_solver::generate::{self, Capacities, Class};

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let elapsed = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["tcp", items, processors] => tcp::source(&instance(items.parse()?, processors.parse()?)?)?,
        ["tcp-processor", source] => return tcp::processor(source),
        ["sort", items] => {
            let mut items = instance(items.parse()?, 1)?.items().scalars().to_vec();
            timed(|| sort_by_ratio(black_box(&mut items))).0
        }
        ["read", path] => succeeded(timed(|| dmkp_source_node::read_catalog(Path::new(path))))?,
        ["bare-csv", path] => succeeded(timed(|| bare_csv(path)))?,
        ["bitset", version] => kernels::bitset(version == "vector"),
        ["table", version] => kernels::table(version == "vector"),
        _ => {
            eprintln!("run these through scripts/benchmark.sh speed");
            return Ok(());
        }
    };
    println!("{}", elapsed.as_secs_f64());
    Ok(())
}

/// What `source-node generate --seed 1` gives.
fn instance(items: usize, knapsacks: usize) -> Result<Instance> {
    Ok(generate::random(items, knapsacks, Class::Uncorrelated, Capacities::Similar, 1)?)
}

fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let started = Instant::now();
    let result = black_box(work());
    (started.elapsed(), result)
}

fn succeeded<T>((elapsed, result): (Duration, Result<T>)) -> Result<Duration> {
    result.map(|_| elapsed)
}

/// The standard library's faster sort, comparing exactly.
fn sort_by_ratio(items: &mut [Item]) {
    let cross = |a: &Item, b: &Item| u128::from(a.profit.0) * u128::from(b.weight.0);
    items.sort_unstable_by(|a, b| cross(b, a).cmp(&cross(a, b)));
}

fn bare_csv(path: &str) -> Result<Vec<Item>> {
    let (mut reader, mut record) = (csv::Reader::from_path(path)?, csv::StringRecord::new());
    let mut items = Vec::new();
    while reader.read_record(&mut record)? {
        items.push(Item::new(record[1].parse()?, record[2].parse()?));
    }
    Ok(items)
}
