//! `status`: a standing cluster's processors, their places in the tree, and its jobs.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::Context;
use dmkp_proto::args::{SecurityArgs, duration, failure_timeout};
use dmkp_proto::logging::Escaped;
use dmkp_proto::transport::Address;
use dmkp_proto::v1;
use serde_json::{Value, json};

use super::block_on;
use super::client::Server;
use crate::failure::Failure;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The address of `source-node serve`
    #[arg(long, env = "DMKP_SERVER", value_name = "ADDR")]
    server: Address,
    #[arg(short, long, value_name = "FORMAT", default_value = "table")]
    format: Format,
    /// Keep trying to reach the server for this long
    #[arg(long, env = "DMKP_JOIN_TIMEOUT", value_name = "TIME", default_value = "0s")]
    #[arg(value_parser = duration)]
    join_timeout: Duration,
    /// Silence after which the server counts as lost
    #[arg(long, env = "DMKP_FAILURE_TIMEOUT", value_name = "TIME", default_value = "5s")]
    #[arg(value_parser = failure_timeout)]
    failure_timeout: Duration,
    #[command(flatten)]
    security: SecurityArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let transport = args.security.transport()?;
    let server = Server { address: &args.server, transport, patience: args.failure_timeout };
    let status = block_on(async {
        let answer = server.connect(args.join_timeout).await?.status(v1::StatusRequest {}).await;
        answer.map(tonic::Response::into_inner).map_err(|status| server.refused(status))
    })?;
    let text = match args.format {
        Format::Table => tables(&status),
        Format::Json => format!("{:#}\n", to_json(&status)),
    };
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the status").map_err(Failure::Result),
    }
}

fn state(job: &v1::Job) -> String {
    job.state().as_str_name().trim_start_matches("STATE_").to_lowercase()
}

fn tables(status: &v1::StatusResponse) -> String {
    let processors = status.processors.iter().map(|processor| {
        let children: Vec<_> = processor.children.iter().map(u32::to_string).collect();
        [
            processor.number.to_string(),
            processor.name.clone(),
            processor.capacity.clone(),
            processor.address.clone(),
            if processor.parent == 0 { "(root)".into() } else { processor.parent.to_string() },
            children.join(", "),
        ]
    });
    let jobs = status.jobs.iter().map(|job| {
        let now = job.standing.as_ref();
        [
            job.job.to_string(),
            state(job),
            job.algorithm.clone(),
            job.items.to_string(),
            job.attempt.to_string(),
            now.map(|now| now.round.to_string()).unwrap_or_default(),
            now.map(|now| format!("{} of at most {}", now.profit, now.upper_bound))
                .unwrap_or_default(),
        ]
    });
    let v1::StatusResponse { processors_wanted, queue_limit, jobs_finished, jobs_failed, .. } =
        status;
    format!(
        "Processors: {} joined; jobs wait for {processors_wanted}\n{}\n\
         Jobs: {} active, {jobs_finished} finished, {jobs_failed} failed; {queue_limit} may queue\n{}",
        status.processors.len(),
        table(["Number", "Name", "Capacity", "Address", "Parent", "Children"], processors),
        status.jobs.len(),
        table(["Job", "State", "Algorithm", "Items", "Attempt", "Round", "Profit"], jobs),
    )
}

/// Nothing at all if there are no rows.
fn table<const N: usize>(heads: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut rows: Vec<_> = rows.map(|row| row.map(|cell| Escaped(&cell).to_string())).collect();
    if !rows.is_empty() {
        rows.insert(0, heads.map(str::to_owned));
    }
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}"));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The fields of the API's `StatusResponse`, whose decimals are strings.
fn to_json(status: &v1::StatusResponse) -> Value {
    let processors = status.processors.iter().map(|processor| {
        let v1::Processor { number, name, capacity, address, parent, children } = processor;
        json!({
            "number": number, "name": name, "capacity": capacity, "address": address,
            "parent": parent, "children": children,
        })
    });
    let jobs = status.jobs.iter().map(|job| {
        let standing = job.standing.as_ref().map(|v1::Standing { round, profit, upper_bound }| {
            json!({"round": round, "profit": profit, "upper_bound": upper_bound})
        });
        json!({
            "job": job.job, "state": state(job), "algorithm": job.algorithm, "items": job.items,
            "jobs_ahead": job.jobs_ahead, "attempt": job.attempt, "processors": job.processors,
            "standing": standing,
        })
    });
    json!({
        "version": status.version,
        "processors_wanted": status.processors_wanted,
        "processors": processors.collect::<Value>(),
        "jobs": jobs.collect::<Value>(),
        "queue_limit": status.queue_limit,
        "jobs_finished": status.jobs_finished,
        "jobs_failed": status.jobs_failed,
    })
}
