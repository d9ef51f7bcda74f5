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
mod store;
mod support;

use anyhow::anyhow;
use dmkp_client::UNNUMBERED;
use dmkp_model::Problem;
use dmkp_rounds::network::Observer;

pub use self::args::ClusterArgs;
use self::args::Place;
pub use self::client::ServerArgs;
use crate::failure::Failure;
use crate::input::Input;
use crate::solving::{Request, Solved};
use crate::terminal::note;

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
        Place::Embedded => {
            crate::embedded::solve(crate::input::into_problem(input)?, request, observer)
        }
        Place::Spawn => spawned(args, crate::input::into_problem(input)?, request, observer),
        Place::Listen(address, processors) => {
            let site = one_off::Site::Listen(address, processors);
            one_off::solve(args, site, catalog(input), request, observer)
        }
        Place::Server(address) => {
            if request.threads.is_some() {
                note("--threads is ignored: the server has its own");
            }
            let job = request.job(UNNUMBERED, catalog(input), observer.wants_messages());
            client::solve(args, address, &job, observer)
        }
    }
}

/// Leaves the job with the server that `args` name, and gives its number.
pub fn detach(args: &ClusterArgs, input: Input, request: &Request) -> Result<u64, Failure> {
    let Place::Server(address) = args.place() else {
        return Err(Failure::Input(anyhow!("--detach needs --server")));
    };
    client::detach(args, address, &request.job(UNNUMBERED, input.catalog, false))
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
