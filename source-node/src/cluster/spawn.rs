//! `--spawn`: one `processor-node` process for each knapsack, which never outlives the source.

use std::collections::{HashMap, HashSet};
use std::io::{self, PipeWriter};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::{env, mem};

use anyhow::anyhow;
use dmkp_model::limits::MAX_SPAWNED_KNAPSACKS;
use dmkp_model::{KnapsackRow, Packing, Problem, Terms};
use dmkp_rounds::job::check_name;
use dmkp_rounds::job::source::Loss;
use dmkp_runtime::args::SecurityArgs;
use dmkp_runtime::logging::LogFormat;
use tracing::Level;

use crate::failure::Failure;
use crate::solving::Solved;

const PROGRAM: &str = "processor-node";

/// The processors to start, in the order of the knapsacks.
pub(super) struct Crew(Vec<KnapsackRow>);

impl Crew {
    /// Processors take their knapsacks' names, or numbers if those cannot tell them apart.
    pub fn plan(knapsacks: &[KnapsackRow]) -> Result<Self, Failure> {
        if knapsacks.len() > MAX_SPAWNED_KNAPSACKS {
            return Err(Failure::Input(anyhow!(
                "{} knapsacks are more than the limit of 512 for --spawn; \
                 without it, the same roles run in this process",
                knapsacks.len()
            )));
        }
        let (mut crew, mut seen) = (knapsacks.to_vec(), HashSet::new());
        if !knapsacks
            .iter()
            .all(|KnapsackRow { name, .. }| check_name(name).is_ok() && seen.insert(name))
        {
            (1..).zip(&mut crew).for_each(|(number, member)| member.name = format!("{number}"));
        }
        Ok(Self(crew))
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|member| member.name.clone()).collect()
    }

    /// Gives the result the names of the `knapsacks` that the crew was planned for.
    pub fn restore_names(
        &self,
        solved: &mut Solved,
        knapsacks: &[KnapsackRow],
    ) -> Result<(), Failure> {
        if self.0 == knapsacks {
            return Ok(());
        }
        let real: HashMap<_, _> = self.0.iter().map(|member| &member.name).zip(knapsacks).collect();
        let roster = solved.problem.stock().rows().iter().map(|member| real[&member.name].clone());
        solved.problem =
            Problem::new(solved.problem.catalog().clone(), roster.collect(), Terms::default())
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
        for KnapsackRow { name, capacity, .. } in &self.0 {
            let mut command = Command::new(&program);
            configure(&mut command, source, security);
            command.arg(format!("--name={name}")).arg(format!("--capacity={}", capacity[0]));
            let child = command.stdin(lifeline.try_clone().map_err(failed)?).spawn();
            processes.children.push((name.clone(), child.map_err(failed)?));
        }
        Ok(processes)
    }
}

/// Each knapsack as a row of its own.
pub(super) fn singles(problem: &Problem) -> Vec<KnapsackRow> {
    let single = |knapsack| {
        let row = &problem.stock().rows()[problem.row_of(knapsack)];
        KnapsackRow::single(problem.name_of(knapsack), row.capacity[0])
    };
    problem.knapsacks_to_list(&Packing::default()).into_iter().map(single).collect()
}

fn program() -> PathBuf {
    let name = format!("{PROGRAM}{}", env::consts::EXE_SUFFIX);
    let beside = env::current_exe().map(|own| own.with_file_name(&name));
    beside.ok().filter(|path| path.is_file()).unwrap_or_else(|| name.into())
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
