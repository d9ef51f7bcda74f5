//! Puts a job's progress and result into the events of an answer.

use dmkp_model::{Decimal, Knapsack, Objective, Placement, Problem, Profit, Value, explain};
use dmkp_rounds::job::source::{Finished, Shortfall};
use dmkp_rounds::role::Progress;
use prost::Message;

use super::chunks::in_chunks;
use super::knapsacks;
use super::upload_reader::Upload;
use crate::v1;
use crate::v1::solve_response::Event;

/// `places` are those of the objective's values.
pub fn standing(progress: Progress, objective: Objective, places: u8) -> v1::Standing {
    let [value, bound] = [progress.value.unwrap_or_default(), progress.bound]
        .map(|Value(units)| Decimal::new(units, places).to_string());
    let (round, incomplete) = (progress.round, progress.value.is_none());
    let standing = v1::Standing { round, incomplete, ..v1::Standing::default() };
    match objective.packs_all() {
        true => v1::Standing { cost: value, lower_bound: bound, ..standing },
        false => v1::Standing { profit: value, upper_bound: bound, ..standing },
    }
}

/// The result of `upload`, which ends with its summary. `unfinished` marks a best packing so far.
pub fn answer(upload: &Upload, finished: &Finished, unfinished: bool) -> Vec<Event> {
    let Finished { problem, outcome, .. } = finished;
    let listed = problem.knapsacks_to_list(&outcome.solution.packing);
    let mut placements = outcome.solution.packing.sorted();
    let loads = listed.iter().map(|&knapsack| {
        let contents = &placements[placements.partition_point(|it| it.knapsack < knapsack)..];
        load(problem, knapsack, &contents[..contents.partition_point(|it| it.knapsack == knapsack)])
    });

    let mut summary = v1::Summary { unfinished, ..summary(upload, finished) };
    let mut events = Vec::new();
    if upload.revision == 0 {
        summary.knapsacks = loads.collect();
    } else {
        if !finished.on_workers {
            let rows = problem.stock().rows();
            events.extend(knapsacks::encode(rows.to_vec()).map(Event::Owned));
        }
        let chunks = in_chunks(loads, Message::encoded_len);
        events.extend(chunks.map(|knapsacks| Event::Loads(v1::Loads { knapsacks })));
    }

    placements.sort_unstable_by_key(|placed| (placed.item, placed.knapsack));
    for placements in in_chunks(placements.into_iter(), |_| 0) {
        let mut chunk = v1::Placements::default();
        for Placement { knapsack, item, count } in placements {
            chunk.rows.push(upload.positions.in_upload(item.0));
            chunk.knapsacks.push(listed.partition_point(|&other| other < knapsack) as u32);
            match upload.revision {
                // Such an upload has no quantity beyond 32 bits.
                0 => chunk.counts.push(count as u32),
                _ => chunk.wide_counts.push(count),
            }
        }
        events.push(Event::Placements(chunk));
    }
    events.push(Event::Summary(summary));
    events
}

fn load(problem: &Problem, knapsack: Knapsack, contents: &[Placement]) -> v1::Knapsack {
    let (catalog, row) = (problem.catalog(), problem.row_of(knapsack));
    let total = |each: &dyn Fn(usize) -> u64| {
        contents.iter().map(|placed| each(placed.item.position()) * placed.count).sum()
    };
    let mut weights = (0..catalog.resources()).map(|resource| {
        let units = total(&|item| catalog.weight_units(item, resource));
        Decimal::new(units, catalog.weight_places(resource)).to_string()
    });
    let mut capacities = problem.stock().rows()[row].capacity.iter().map(ToString::to_string);
    v1::Knapsack {
        name: problem.name_of(knapsack).into_owned(),
        capacity: capacities.next().unwrap_or_default(),
        weight: weights.next().unwrap_or_default(),
        profit: problem.profit(Profit(total(&|item| catalog.scalars()[item].profit.0))).to_string(),
        row: row as u32,
        more_capacities: capacities.collect(),
        more_weights: weights.collect(),
    }
}

fn summary(upload: &Upload, finished: &Finished) -> v1::Summary {
    let Finished { problem, outcome, elapsed, attempts, lost, width, shortfall, .. } = finished;
    let (solution, objective) = (&outcome.solution, problem.terms().objective);
    let standing = |progress| standing(progress, objective, problem.value_places());
    let v1::Standing { profit, upper_bound, cost, lower_bound, .. } =
        standing(Progress { round: 0, value: Some(solution.value), bound: solution.bound });
    v1::Summary {
        algorithm: upload.job.settings.algorithm.name().to_owned(),
        objective: objective.name().to_owned(),
        stopped_by: outcome.stopped_by.name().to_owned(),
        status: solution.status.name().to_owned(),
        optimal: solution.is_optimal(),
        cause: solution.cause.as_ref().map(|cause| explain(problem, cause)).unwrap_or_default(),
        profit,
        upper_bound,
        cost,
        lower_bound,
        rounds: outcome.rounds,
        messages: outcome.counts.messages,
        control_messages: outcome.counts.control_messages,
        seconds: elapsed.as_secs_f64(),
        attempts: *attempts,
        lost: lost.clone(),
        history: outcome.history.iter().copied().map(standing).collect(),
        width: width.get(),
        shortfall: shortfall.map(|Shortfall { processors, expected }| v1::Shortfall {
            processors: processors as u32,
            expected: expected as u32,
        }),
        ..v1::Summary::default()
    }
}
