//! `--spawn`: `processor-node` processes on this machine, which never outlive the source.

use std::collections::{HashMap, HashSet};
use std::io::{self, PipeWriter};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::{env, mem, thread};

use anyhow::anyhow;
use dmkp_model::limits::MAX_SPAWNED_KNAPSACKS;
use dmkp_model::{KnapsackRow, Packing, Problem};
use dmkp_rounds::job::source::{Job, Knapsacks, Loss, Width};
use dmkp_rounds::job::{JobId, check_name};
use dmkp_runtime::args::SecurityArgs;
use dmkp_runtime::logging::LogFormat;
use tracing::Level;

use crate::failure::Failure;
use crate::solving::{Request, Solved};

const PROGRAM: &str = "processor-node";

/// The processors to start.
pub(super) enum Crew {
    /// One for each knapsack: its name, and its knapsack.
    Owners(Vec<(String, KnapsackRow)>),
    Workers {
        count: usize,
        threads: usize,
        width: Width,
    },
}

impl Crew {
    /// Without a number of `processes`, the paper's problem gets one for each knapsack, and any
    /// other one for each search.
    pub fn plan(
        problem: &Problem,
        processes: Option<usize>,
        request: &Request,
    ) -> Result<Self, Failure> {
        let cores = request.threads.or(thread::available_parallelism().ok()).map_or(1, Into::into);
        let (count, width) = match (processes, request.width) {
            (Some(count), width) => (count, width),
            (None, _) if problem.is_textbook() => return Self::owners(singles(problem)),
            (None, Width::Auto) => (cores, Width::Auto),
            (None, _) => (cores.min(request.settings.width.get() as usize), Width::Given),
        };
        Ok(Self::Workers {
            count: count.min(MAX_SPAWNED_KNAPSACKS),
            threads: (cores / count).max(1),
            width,
        })
    }

    /// They take their knapsacks' names, or numbers if those cannot tell them apart.
    fn owners(knapsacks: Vec<KnapsackRow>) -> Result<Self, Failure> {
        if knapsacks.len() > MAX_SPAWNED_KNAPSACKS {
            return Err(Failure::Input(anyhow!(
                "{} knapsacks are more than the limit of 512 for --spawn, which starts a process \
                 for each; --processes 4 spreads them over four",
                knapsacks.len()
            )));
        }
        let mut seen = HashSet::new();
        let are_fit =
            knapsacks.iter().all(|row| check_name(&row.name).is_ok() && seen.insert(&row.name));
        let name = |(number, row): (usize, KnapsackRow)| {
            (if are_fit { row.name.clone() } else { number.to_string() }, row)
        };
        Ok(Self::Owners((1..).zip(knapsacks).map(name).collect()))
    }

    pub fn job(&self, problem: &Problem, request: &Request) -> Job {
        let mut job = request.job(JobId(1), problem.catalog().clone(), false);
        job.terms = problem.terms().clone();
        match *self {
            Self::Workers { width, .. } => {
                (job.knapsacks, job.width) =
                    (Knapsacks::Brought(problem.stock().rows().to_vec()), width);
            }
            // They share this machine's cores, however many they are.
            Self::Owners(_) if job.width == Width::Auto => {
                let cores = request.threads.or(thread::available_parallelism().ok());
                let cores = cores.and_then(|cores| cores.try_into().ok());
                (job.settings.width, job.width) =
                    (cores.unwrap_or(job.settings.width), Width::Given);
            }
            Self::Owners(_) => {}
        }
        job
    }

    pub fn names(&self) -> Vec<String> {
        match self {
            Self::Owners(owners) => owners.iter().map(|(name, _)| name.clone()).collect(),
            Self::Workers { count, .. } => {
                (1..=*count).map(|number| format!("worker-{number}")).collect()
            }
        }
    }

    /// Gives the result the names of the knapsacks, where the owners went by numbers.
    pub fn restore_names(&self, solved: &mut Solved) -> Result<(), Failure> {
        let Self::Owners(owners) = self else { return Ok(()) };
        if owners.iter().all(|(name, row)| *name == row.name) {
            return Ok(());
        }
        let real: HashMap<_, _> = owners.iter().map(|(name, row)| (name, row)).collect();
        let (catalog, terms) = (solved.problem.catalog().clone(), solved.problem.terms().clone());
        let roster = solved.problem.stock().rows().iter().map(|member| real[&member.name].clone());
        solved.problem = Problem::new(catalog, roster.collect(), terms)
            .map_err(|limit| Failure::Input(limit.into()))?;
        for name in solved.recovery.iter_mut().flat_map(|recovery| &mut recovery.lost) {
            *name = real[&*name].name.clone();
        }
        Ok(())
    }

    pub fn start(&self, source: SocketAddr, security: &SecurityArgs) -> Result<Processes, Failure> {
        let program = program();
        let failed = |error: io::Error| {
            Failure::Cluster(match error.kind() {
                io::ErrorKind::NotFound => anyhow!(
                    "--spawn needs {PROGRAM} beside source-node or on the PATH; \
                     `cargo build` and `cargo install` make both, `cargo run` only one"
                ),
                _ => anyhow!("cannot start {}: {error}", program.display()),
            })
        };
        let (lifeline, _lifeline) = io::pipe().map_err(failed)?;
        let mut processes = Processes { children: Vec::new(), _lifeline };
        for (at, name) in self.names().into_iter().enumerate() {
            let mut command = Command::new(&program);
            configure(&mut command, source, security);
            command.arg(format!("--name={name}")).arg(match self {
                Self::Owners(owners) => format!("--capacity={}", owners[at].1.capacity[0]),
                Self::Workers { threads, .. } => format!("--threads={threads}"),
            });
            // Hundreds of owners must not start a thread for each core.
            if matches!(self, Self::Owners(owners) if owners.len() > 1) {
                command.arg("--threads=1");
            }
            let child = command.stdin(lifeline.try_clone().map_err(failed)?).spawn();
            processes.children.push((name, child.map_err(failed)?));
        }
        Ok(processes)
    }
}

/// Each knapsack as a row of its own.
fn singles(problem: &Problem) -> Vec<KnapsackRow> {
    let single = |knapsack| {
        let row = &problem.stock().rows()[problem.row_of(knapsack)];
        KnapsackRow::single(problem.name_of(knapsack), row.capacity[0])
    };
    problem.knapsacks_to_list(&Packing::default()).into_iter().map(single).collect()
}

fn program() -> PathBuf {
    let name = format!("{PROGRAM}{}", env::consts::EXE_SUFFIX);
    let beside = dmkp_runtime::invocation::folder().map(|folder| folder.join(&name));
    beside.filter(|path| path.is_file()).unwrap_or_else(|| name.into())
}

fn configure(command: &mut Command, source: SocketAddr, security: &SecurityArgs) {
    command.arg(format!("--source={source}")).arg("--exit-with-stdin").stdout(Stdio::null());
    let SecurityArgs { tls_cert, tls_key, tls_ca, .. } = security;
    for (option, path) in [("--tls-cert", tls_cert), ("--tls-key", tls_key), ("--tls-ca", tls_ca)] {
        path.iter().for_each(|path| _ = command.arg(option).arg(path));
    }
    // Such as DMKP_METRICS, which is meant for the source alone.
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("DMKP_"))
    {
        command.env_remove(name);
    }
    if LogFormat::in_use() == LogFormat::Json {
        command.arg("--log-format=json");
    }
    if env::var_os("RUST_LOG").is_none() {
        command
            .env("RUST_LOG", if tracing::enabled!(Level::DEBUG) { "dmkp=debug" } else { "error" });
    }
    // Ctrl-C goes to a process group, and the job may still need its processors to end well.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
}

/// Dropping it kills the processes.
pub(super) struct Processes {
    children: Vec<(String, Child)>,
    /// Their standard input. They exit when it closes, as it does even if the source is killed.
    _lifeline: PipeWriter,
}

impl Processes {
    /// Those that have ended since this was last asked.
    pub fn exits(&mut self) -> Vec<Loss> {
        let mut exits = Vec::new();
        self.children.retain_mut(|(name, child)| {
            let Ok(Some(status)) = child.try_wait() else { return true };
            exits.push(Loss {
                name: mem::take(name),
                cause: format!("its process ended, {status}"),
            });
            false
        });
        exits
    }
}

impl Drop for Processes {
    fn drop(&mut self) {
        self.children.iter_mut().for_each(|(_, child)| _ = child.kill());
        self.children.iter_mut().for_each(|(_, child)| _ = child.wait());
    }
}
