//! The options that choose an algorithm and say when it stops.

use std::num::{NonZeroU32, NonZeroUsize};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use dmkp_rounds::job::source::{MAX_WIDTH, Width};
use dmkp_rounds::{Algorithm, Settings};
use dmkp_runtime::args::{duration, threads};

use crate::solving::Request;
use crate::terminal::note;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Solving")]
pub struct SolverArgs {
    /// How to pack
    #[arg(short, long, env = "DMKP_ALGORITHM", value_name = "NAME")]
    #[arg(default_value_t, value_parser = algorithm_parser())]
    algorithm: Algorithm,
    #[command(flatten)]
    tuning: TuningArgs,
}

/// Options that only some algorithms use.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Solving")]
pub struct TuningArgs {
    /// Stop `best` and `pricing` after this long, as in 500ms, 2m or 10 (seconds) [default: 10s]
    #[arg(short, long, env = "DMKP_TIME_LIMIT", value_name = "TIME", value_parser = duration)]
    time_limit: Option<Duration>,
    /// Stop once the result is this close to its bound, as in 0.01% or 0.0001
    #[arg(long, env = "DMKP_GAP", value_parser = share)]
    gap: Option<f64>,
    /// Stop after N rounds; without --time-limit, this lifts the default one
    #[arg(long, env = "DMKP_MAX_ROUNDS", value_name = "N")]
    max_rounds: Option<u64>,
    /// The same seed, --width and --max-rounds give the same packing [default: 0]
    #[arg(long, env = "DMKP_SEED", value_name = "N")]
    seed: Option<u64>,
    /// How many searches `best` runs side by side; auto is the cores at hand [default: 2; auto on
    /// workers]
    #[arg(long, env = "DMKP_WIDTH", value_name = "N|auto", value_parser = width)]
    width: Option<Searches>,
    /// Threads of this process [default: all cores]
    #[arg(long, env = "DMKP_THREADS", value_name = "N", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Items per round in the mesh and the tree; the packing is the same [default: 1]
    #[arg(long, env = "DMKP_BATCH", value_name = "B")]
    batch: Option<NonZeroU32>,
    /// The share of each knapsack's optimum that `sequential` may give up [default: 0.01]
    #[arg(long, env = "DMKP_EPSILON", value_name = "E", value_parser = share)]
    epsilon: Option<f64>,
    /// Improve the algorithm's packing afterwards
    #[arg(long, env = "DMKP_IMPROVE", value_name = "METHOD")]
    improve: Option<Improvement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Improvement {
    Swaps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Searches {
    Auto,
    Exactly(NonZeroU32),
}

impl SolverArgs {
    pub fn threads(&self) -> Option<NonZeroUsize> {
        self.tuning.threads
    }

    /// Says which of the given options the algorithm has no use for.
    pub fn request(&self) -> Request {
        let Self { algorithm, tuning } = self;
        let anytime = algorithm.is_anytime();
        for (option, given, used) in [
            ("--time-limit", tuning.time_limit.is_some(), anytime),
            ("--gap", tuning.gap.is_some(), anytime),
            ("--max-rounds", tuning.max_rounds.is_some(), anytime),
            ("--seed", tuning.seed.is_some(), anytime),
            ("--width", tuning.width.is_some(), *algorithm == Algorithm::Best),
            ("--batch", tuning.batch.is_some(), algorithm.uses_batch()),
            ("--epsilon", tuning.epsilon.is_some(), algorithm.uses_epsilon()),
        ] {
            if given && !used {
                note(format_args!("{option} is ignored: {algorithm} has no use for it"));
            }
        }
        tuning.request(*algorithm)
    }
}

impl TuningArgs {
    /// The request for `algorithm`, without the options that it has no use for.
    pub fn request(&self, algorithm: Algorithm) -> Request {
        let swaps = self.improve == Some(Improvement::Swaps);
        let mut settings = Settings { algorithm, swaps, ..Settings::default() };
        let mut time_limit = None;
        if algorithm.uses_batch() {
            settings.batch = self.batch.unwrap_or(settings.batch);
        }
        if algorithm.uses_epsilon() {
            settings.epsilon = self.epsilon.unwrap_or(settings.epsilon);
        }
        if algorithm.is_anytime() {
            settings.gap = self.gap.unwrap_or(settings.gap);
            settings.seed = self.seed.unwrap_or(settings.seed);
            settings.max_rounds = self.max_rounds;
            time_limit = self.time_limit.or(settings.default_time_limit());
        }
        let width = match self.width.filter(|_| algorithm == Algorithm::Best) {
            None => Width::Unstated,
            Some(Searches::Auto) => Width::Auto,
            Some(Searches::Exactly(count)) => {
                settings.width = count;
                Width::Given
            }
        };
        Request { settings, time_limit, threads: self.threads, width }
    }
}

fn algorithm_parser() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name()))
        .try_map(|name| name.parse::<Algorithm>())
}

fn width(text: &str) -> Result<Searches, &'static str> {
    let count = text.parse().ok().filter(|count: &NonZeroU32| count.get() <= MAX_WIDTH);
    (count.map(Searches::Exactly).or((text == "auto").then_some(Searches::Auto)))
        .ok_or("expected auto, or a whole number from 1 to 1,024")
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |rest| (rest, 100.0));
    (number.trim().parse::<f64>().ok())
        .map(|number| number / whole)
        .filter(|share| (0.0..1.0).contains(share))
        .ok_or("expected a percentage below 100%, such as 1%, or a fraction below 1, such as 0.01")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_shares_are_read_with_and_without_a_unit() {
        assert_eq!(duration("1.5"), Ok(Duration::from_millis(1500)));
        assert_eq!(duration("0.5s"), Ok(Duration::from_millis(500)));
        assert_eq!(duration("2m"), Ok(Duration::from_secs(120)));
        assert_eq!(share("25%"), Ok(0.25));
        assert_eq!(share("0.25"), Ok(0.25));
        for bad in ["-1", "nan", "inf", "soon", ""] {
            assert!(duration(bad).is_err() && share(bad).is_err(), "{bad:?}");
        }
        assert!(share("1").is_err());
    }
}
