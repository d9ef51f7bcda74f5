//! Jobs on a cluster of processes.
//!
//! One [`hub`] drives the source's state machine, both for a [`one_off`] `solve` and for
//! [`serve`], where the [`service`] feeds it jobs. The [`client`] is the other end of that service.

mod args;
mod client;
mod hub;
mod metrics;
mod one_off;
pub mod serve;
mod service;
mod spawn;
mod spool;
pub mod status;

use std::io;
use std::time::Duration;

use anyhow::anyhow;
use dmkp_model::{Problem, Value};
use dmkp_proto::transport::{NetworkError, TlsError};
use dmkp_rounds::network::Observer;
use dmkp_rounds::role::{Halt, Progress};

pub use self::args::ClusterArgs;
use self::args::Place;
use crate::failure::Failure;
use crate::input::Input;
use crate::solving::{Request, Solved};
use crate::terminal::note;

/// How often a job's progress is passed on, and its observer is asked whether to stop.
const PROGRESS_PERIOD: Duration = Duration::from_millis(50);

/// Runs the job where `args` say: in this process, unless they name a cluster.
pub fn solve(
    args: &ClusterArgs,
    input: Input,
    request: &Request,
    observer: &mut (dyn Observer + Send),
) -> Result<Solved, Failure> {
    let catalog = |input: Input| {
        if input.knapsacks.is_some() {
            note("the capacities inside ITEMS are ignored: the processors bring their own");
        }
        input.catalog
    };
    match args.place() {
        Place::Embedded => crate::embedded::solve(input.into_problem()?, request, observer),
        Place::Spawn => spawned(args, input.into_problem()?, request, observer),
        Place::Listen(address, processors) => {
            let site = one_off::Site::Listen(address, processors);
            one_off::solve(args, site, catalog(input), request, observer)
        }
        Place::Server(address) => client::solve(args, address, catalog(input), request, observer),
    }
}

fn spawned(
    args: &ClusterArgs,
    problem: Problem,
    request: &Request,
    observer: &mut dyn Observer,
) -> Result<Solved, Failure> {
    let knapsacks = spawn::singles(&problem);
    let crew = spawn::Crew::plan(&knapsacks)?;
    let site = one_off::Site::Spawn(&crew);
    let mut solved = one_off::solve(args, site, problem.catalog().clone(), request, observer)?;
    crew.restore_names(&mut solved, &knapsacks)?;
    Ok(solved)
}

/// Asks `observer` whether the user wants to stop. `progress` is `None` before the first round.
fn is_interrupted(observer: &mut dyn Observer, progress: Option<Progress>) -> bool {
    let nothing = Progress { round: 0, value: None, bound: Value(0) };
    observer.between_rounds(progress.unwrap_or(nothing)) == Some(Halt::Interrupt)
}

fn block_on<T>(future: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    dmkp_proto::process::block_on(future).map_err(cannot_start)?
}

fn cannot_start(error: io::Error) -> Failure {
    Failure::Cluster(anyhow!("cannot start the network: {error}"))
}

impl From<NetworkError> for Failure {
    fn from(error: NetworkError) -> Self {
        match error {
            NetworkError::PlainText(_) => Self::Input(error.into()),
            _ => Self::Cluster(error.into()),
        }
    }
}

impl From<TlsError> for Failure {
    fn from(error: TlsError) -> Self {
        Self::Input(error.into())
    }
}
