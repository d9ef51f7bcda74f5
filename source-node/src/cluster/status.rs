//! `status`: a standing cluster's processors, their places in the tree, and its jobs.

use std::io::{self, Write};

use dmkp_proto::v1;
use serde_json::{Value, json};

use super::client::ServerArgs;
use crate::failure::Failure;
use crate::output::destination::Destination;
use dmkp_formats::output::grid::Grid;
use dmkp_model::text::printable;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[arg(short, long, value_name = "FORMAT", default_value = "table")]
    format: Format,
    #[command(flatten)]
    server: ServerArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let status = args.server.server()?.status()?;
    Destination::write_whole(None, |out| match args.format {
        Format::Table => tables(out, &status),
        Format::Json => writeln!(out, "{:#}", to_json(&status)),
    })
}

fn state(job: &v1::Job) -> String {
    job.state().as_str_name().trim_start_matches("STATE_").to_lowercase()
}

fn describe(now: &v1::Standing) -> String {
    let v1::Standing { profit, upper_bound, cost, lower_bound, .. } = now;
    match now {
        _ if now.incomplete => "no packing yet".to_owned(),
        _ if cost.is_empty() => format!("{profit} of at most {upper_bound}"),
        _ => format!("cost {cost}, at least {lower_bound}"),
    }
}

fn tables(out: &mut impl Write, status: &v1::StatusResponse) -> io::Result<()> {
    let has_tree = match &status.processors[..] {
        [only] => only.knapsacks == 1,
        all => all.iter().any(|processor| processor.parent > 0),
    };
    let processors = status.processors.iter().map(|processor| {
        let children: Vec<_> = processor.children.iter().map(u32::to_string).collect();
        [
            processor.name.clone(),
            processor.number.to_string(),
            processor.capacity.clone(),
            processor.address.clone(),
            match processor.parent {
                0 if has_tree => "(root)".into(),
                0 => String::new(),
                parent => parent.to_string(),
            },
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
            now.map(describe).unwrap_or_default(),
        ]
    });
    let v1::StatusResponse { processors_wanted, queue_limit, jobs_finished, jobs_failed, .. } =
        status;
    writeln!(out, "Processors: {} joined; jobs wait for {processors_wanted}", processors.len())?;
    table(out, ["Name", "Number", "Capacity", "Address", "Parent", "Children"], processors)?;
    for v1::Processor { name, set_aside, .. } in &status.processors {
        if !set_aside.is_empty() {
            writeln!(out, "{}", printable(&format!("{name:?} is set aside: {set_aside}")))?;
        }
    }
    writeln!(
        out,
        "\nJobs: {} active, {jobs_finished} finished, {jobs_failed} failed; {queue_limit} may queue",
        jobs.len()
    )?;
    table(out, ["Job", "State", "Algorithm", "Items", "Attempt", "Round", "Profit"], jobs)
}

/// Nothing at all if there are no rows.
fn table<const N: usize>(
    out: &mut impl Write,
    heads: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let mut rows: Vec<_> = rows.map(|row| row.map(|cell| printable(&cell).into_owned())).collect();
    if !rows.is_empty() {
        rows.insert(0, heads.map(str::to_owned));
    }
    let grid = Grid::fitting(&rows);
    rows.iter().try_for_each(|row| grid.write(out, row, ""))
}

/// The fields of the API's `StatusResponse`, whose decimals are strings.
fn to_json(status: &v1::StatusResponse) -> Value {
    let processors = status.processors.iter().map(|processor| {
        let v1::Processor { number, name, capacity, address, parent, children, .. } = processor;
        let mut fields = json!({
            "number": number, "name": name, "capacity": capacity, "address": address,
            "parent": parent, "children": children,
        });
        if processor.knapsacks != 1 {
            (fields["knapsacks"], fields["threads"]) =
                (processor.knapsacks.into(), processor.threads.into());
        }
        if !processor.set_aside.is_empty() {
            fields["set_aside"] = processor.set_aside.as_str().into();
        }
        fields
    });
    let jobs = status.jobs.iter().map(|job| {
        let standing = job.standing.as_ref().map(|now| {
            let v1::Standing { round, profit, upper_bound, cost, lower_bound, incomplete } = now;
            let mut fields = match cost.is_empty() {
                true => json!({"round": round, "profit": profit, "upper_bound": upper_bound}),
                false => json!({"round": round, "cost": cost, "lower_bound": lower_bound}),
            };
            fields["incomplete"] = json!(incomplete);
            fields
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
