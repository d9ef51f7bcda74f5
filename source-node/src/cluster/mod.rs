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
use dmkp_formats::output::Recovery;
use dmkp_rounds::job::source::{Job, Knapsacks, Shortfall};
use dmkp_rounds::network::Observer;

use self::args::Place;
pub use self::args::{ClusterArgs, OnListening};
pub use self::client::ServerArgs;
use self::one_off::{OneOff, Site};
use crate::failure::Failure;
use crate::input::{Input, into_problem};
use crate::solving::{Request, Solved};
use crate::terminal::{note, warning};

/// Runs the job where `args` say: in this process, unless they name a cluster. `brings_knapsacks`
/// says that the input's knapsacks come from an option, and not from inside ITEMS.
pub fn solve(
    args: &ClusterArgs,
    (input, brings_knapsacks): (Input, bool),
    request: &Request,
    observer: &mut (dyn Observer + Send),
) -> Result<Solved, Failure> {
    let offers_knapsacks = input.knapsacks.is_some() && !brings_knapsacks;
    let traced = observer.wants_messages();
    let job = |input| Job { traced, ..job(args, (input, brings_knapsacks), request) };
    let solved = match args.place() {
        Place::Embedded => return crate::embedded::solve(into_problem(input)?, request, observer),
        Place::Spawn => spawned(args, input, request, observer)?,
        Place::Listen(address, processors) => {
            let site = Site::Listen(address, processors, &args.on_listening);
            OneOff::of(args, request)?.solve(site, job(input), observer)?
        }
        Place::Server(address) => {
            if request.threads.is_some() {
                note("--threads is ignored: the server has its own");
            }
            client::solve(args, address, &job(input), observer)?
        }
    };
    let on_owners = solved.recovery.as_ref().is_some_and(|recovery| !recovery.on_workers);
    if offers_knapsacks && on_owners && !matches!(args.place(), Place::Spawn) {
        note("the capacities inside ITEMS are ignored: the processors bring their own");
    }
    warn_of_missing_knapsacks(&solved);
    Ok(solved)
}

/// Leaves the job with the server that `args` name, and gives its number.
pub fn detach(
    args: &ClusterArgs,
    input: (Input, bool),
    request: &Request,
    attachment: &[u8],
) -> Result<u64, Failure> {
    let Place::Server(address) = args.place() else {
        return Err(Failure::Input(anyhow!("--detach needs --server")));
    };
    client::detach(args, address, &job(args, input, request), attachment)
}

/// Says so if a result, and with it its bound, is about fewer knapsacks than the user may think.
pub fn warn_of_missing_knapsacks(solved: &Solved) {
    let Some(Recovery { on_workers: false, shortfall, lost, .. }) = &solved.recovery else {
        return;
    };
    if let Some(Shortfall { processors, expected }) = shortfall {
        warning(format_args!(
            "the result has the knapsacks of only {processors} of the {expected} expected \
             processors; --expect-knapsacks N would wait for all"
        ));
    }
    if let [first, others @ ..] = &lost[..] {
        let more =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        warning(format_args!("the job lost processor {first:?}{more}"));
    }
}

fn job(args: &ClusterArgs, (input, brings_knapsacks): (Input, bool), request: &Request) -> Job {
    let knapsacks = match input.knapsacks {
        Some(rows) if brings_knapsacks => Knapsacks::Brought(rows),
        Some(rows) => Knapsacks::Offered(rows),
        None => Knapsacks::Owned,
    };
    let (terms, expect_knapsacks) = (input.terms, args.expect_knapsacks);
    Job { terms, knapsacks, expect_knapsacks, ..request.job(UNNUMBERED, input.catalog, false) }
}

fn spawned(
    args: &ClusterArgs,
    input: Input,
    request: &Request,
    observer: &mut dyn Observer,
) -> Result<Solved, Failure> {
    let problem = into_problem(input)?;
    request.settings.admit(problem.instance()).map_err(|limit| Failure::Input(limit.into()))?;
    let crew = spawn::Crew::plan(&problem, args.processes, request)?;
    let job = Job { traced: observer.wants_messages(), ..crew.job(&problem, request) };
    let site = Site::Spawn(&crew, &args.security);
    let mut solved = OneOff::of(args, request)?.solve(site, job, observer)?;
    crew.restore_names(&mut solved)?;
    Ok(solved)
}
