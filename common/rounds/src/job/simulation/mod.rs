//! Seeded simulations of whole clusters of owners and of workers, with delays, overtaking, cut
//! links, crashes, hangs, rejoins and restarts of the source.
//!
//! A failure names its seed, and `DMKP_SIMULATION_SEED=N cargo test simulation` runs that one.
//! `DMKP_SIMULATIONS=N` sets how many run.

mod record;
mod scenario;
mod verdict;
mod wires;
mod world;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::scenario::Scenario;
use self::verdict::Ending;
use self::world::{Sabotage, World};

const SEEDS: u64 = 10_000;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect(name))
}

fn simulate(seed: u64, sabotage: Option<Sabotage>) -> Result<Vec<Ending>, String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let scenario = Scenario::new(&mut rng);
    let record = World::run(&scenario, rng, sabotage);
    verdict::check(&scenario, &record).map_err(|complaint| {
        let jobs: Vec<_> = scenario.jobs.iter().map(|job| (job.settings, job.time_limit)).collect();
        let (layout, count) = (scenario.layout, scenario.processors.len());
        format!("seed {seed}: {complaint}\n{count} {layout:?}: {jobs:?}\n{:?}", record.faults)
    })
}

#[test]
fn every_job_ends_in_the_fault_free_result_or_in_a_clear_failure() {
    if let Some(seed) = setting("DMKP_SIMULATION_SEED") {
        return println!("{:?}", simulate(seed, None).unwrap_or_else(|fault| panic!("{fault}")));
    }
    let seeds = setting("DMKP_SIMULATIONS").unwrap_or(SEEDS);
    let (endings, faults): (Vec<_>, Vec<_>) =
        (0..seeds).into_par_iter().map(|seed| simulate(seed, None)).partition(Result::is_ok);
    let first: Vec<_> = faults.iter().take(8).filter_map(|fault| fault.clone().err()).collect();
    assert!(faults.is_empty(), "{} failed:\n{}", faults.len(), first.join("\n\n"));
    let mut tally = BTreeMap::<Ending, u64>::new();
    for ending in endings.into_iter().flatten().flatten() {
        *tally.entry(ending).or_default() += 1;
    }
    println!("{tally:?}");
    // Faults that missed the jobs would prove nothing.
    assert!(tally.len() == 6 && tally.values().all(|&jobs| jobs > seeds / 200), "{tally:?}");
}

#[test]
fn a_broken_recovery_is_caught() {
    for sabotage in Sabotage::ALL {
        let is_caught =
            |&seed: &u64| simulate(seed, Some(sabotage)).is_err() && simulate(seed, None).is_ok();
        let seed = (0..10 * SEEDS).find(is_caught);
        println!(
            "{sabotage:?}: seed {}",
            seed.unwrap_or_else(|| panic!("{sabotage:?} went unnoticed"))
        );
    }
}
