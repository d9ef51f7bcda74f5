//! Times the library on items that a file holds: `million WEIGHTS PROFITS CAPACITY KNAPSACKS`.
//! Each file is eight-byte numbers in the machine's order, as numpy's `tofile` writes them.

use std::time::Instant;

fn main() -> anyhow::Result<()> {
    // `cargo bench` adds a flag of its own.
    let words: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let [weights, profits, capacity, knapsacks] = &words[..] else {
        anyhow::bail!("usage: million WEIGHTS PROFITS CAPACITY KNAPSACKS");
    };
    let read = |path| -> std::io::Result<Vec<u64>> {
        Ok(std::fs::read(path)?.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect())
    };
    let (weights, profits) = (read(weights)?, read(profits)?);
    let capacities = vec![capacity.parse()?; knapsacks.parse()?];
    for _ in 0..9 {
        let started = Instant::now();
        let items = weights.iter().copied().zip(profits.iter().copied());
        let instance = dmkp::Instance::new(items, capacities.iter().copied())?;
        let solution = dmkp::solve(&instance, &dmkp::Options::default())?;
        println!("{} {}", started.elapsed().as_secs_f64(), solution.profit());
    }
    Ok(())
}
