//! Cuts a job into the parts of an upload.

use std::iter;
use std::sync::Arc;

use dmkp_model::{Catalog, ItemRules, Start, StartEntry, Terms};
use dmkp_rounds::job::source::{Job, Knapsacks, Width};
use prost::Message;

use super::chunks::{CHUNK_BYTES, in_chunks};
use super::job::{REVISION, is_textbook, own_knapsacks};
use super::knapsacks;
use crate::v1;
use crate::v1::solve_request::Part;

/// A number in a packed column takes at most so many.
const NUMBER_BYTES: usize = 10;

/// A part is made only when it is asked for. For a textbook job without knapsacks, they are all
/// of kinds that every release knows.
pub fn upload(job: &Job) -> impl Iterator<Item = v1::SolveRequest> + Send + use<> {
    upload_with(job, &[])
}

/// With an `attachment`, which the server keeps and does not read.
pub fn upload_with(
    job: &Job,
    attachment: &[u8],
) -> impl Iterator<Item = v1::SolveRequest> + Send + use<> {
    let attachment: Vec<_> = attachment.chunks(CHUNK_BYTES).map(<[u8]>::to_vec).collect();
    let (catalog, mut sent) = (job.catalog.clone(), 0);
    let end = v1::EndOfItems { rows: catalog.row_count() as u64 };
    let items = iter::from_fn(move || {
        let items = (sent < catalog.row_count()).then(|| items(&catalog, sent))?;
        sent += items.weights.len();
        Some(items)
    });
    let terms = (job.terms != Terms::default() || !is_textbook(job)).then(|| terms(job));
    iter::once(Part::Options(options(job)))
        .chain(terms.map(Part::Terms))
        .chain(items.map(Part::Items))
        .chain(
            own_knapsacks(job)
                .map(<[_]>::to_vec)
                .into_iter()
                .flat_map(knapsack_rows)
                .map(Part::Knapsacks),
        )
        .chain(job.terms.start.clone().into_iter().flat_map(start).map(Part::Start))
        .chain(attachment.into_iter().map(Part::Attachment))
        .chain([Part::End(end)])
        .map(|part| v1::SolveRequest { part: Some(part) })
}

/// An empty list is a chunk too, as it differs from none.
fn knapsack_rows(rows: Vec<dmkp_model::KnapsackRow>) -> impl Iterator<Item = v1::KnapsackRows> {
    rows.is_empty().then(Default::default).into_iter().chain(knapsacks::encode(rows))
}

fn options(job: &Job) -> v1::Options {
    let mut settings = v1::Settings::from(job.settings);
    settings.width = settings.width.filter(|_| job.width == Width::Given);
    v1::Options {
        settings: Some(settings),
        time_limit_seconds: Some(job.time_limit.map_or(f64::INFINITY, |time| time.as_secs_f64())),
        trace: job.traced,
        revision: REVISION,
        auto_width: job.width == Width::Auto,
        expect_knapsacks: job.expect_knapsacks.unwrap_or(0),
        prefer_owned_knapsacks: matches!(job.knapsacks, Knapsacks::Offered(_)),
    }
}

fn terms(job: &Job) -> v1::Terms {
    let Terms { objective, resources, kerf, items_per_knapsack, start } = &job.terms;
    let resource = |at: usize| {
        let resource = resources.get(at).cloned().unwrap_or_default();
        v1::Resource { name: resource.name, unit: resource.unit }
    };
    let count = job.catalog.resources();
    v1::Terms {
        objective: objective.name().to_owned(),
        resources: (0..if count == 1 { resources.len() } else { count }).map(resource).collect(),
        kerf: kerf.to_string(),
        items_per_knapsack: *items_per_knapsack,
        keep: start.as_ref().is_some_and(|start| start.keep),
    }
}

/// The chunk that begins with row `first`.
fn items(catalog: &Catalog, first: usize) -> v1::Items {
    let column = |resource| v1::WeightColumn {
        weights: Vec::new(),
        places: catalog.weight_places(resource).into(),
    };
    let mut items = v1::Items {
        weight_places: catalog.weight_places(0).into(),
        profit_places: catalog.profit_places().into(),
        more_weights: (1..catalog.resources()).map(column).collect(),
        ..v1::Items::default()
    };
    let mut bytes = 0;
    for row in first..catalog.row_count() {
        let item = catalog.scalars()[row];
        items.weights.push(item.weight.0);
        items.profits.push(item.profit.0);
        items.quantities.push(catalog.count(row));
        for (column, resource) in items.more_weights.iter_mut().zip(1..) {
            column.weights.push(catalog.weight_units(row, resource));
        }
        bytes += NUMBER_BYTES * (catalog.resources() + 3);
        if catalog.has_ids() {
            let id = catalog.id(row).into_owned();
            bytes += id.len();
            items.ids.push(id);
        }
        if let Some(rules) = catalog.rules(row) {
            let ItemRules { allowed, apart, together, required, pinned } = rules.clone();
            let at = (row - first) as u32;
            let rules = v1::ItemRules { at, allowed, apart, together, required, pinned };
            bytes += rules.encoded_len();
            items.rules.push(rules);
        }
        if bytes >= CHUNK_BYTES {
            break;
        }
    }
    items
}

fn start(start: Arc<Start>) -> impl Iterator<Item = v1::Start> {
    let is_empty = start.entries.is_empty();
    let entries = (0..start.entries.len()).map(move |at| start.entries[at].clone());
    let chunks = in_chunks(entries, |entry| entry.knapsack.len()).map(|entries| {
        let mut chunk = v1::Start::default();
        for StartEntry { row, knapsack, count } in entries {
            chunk.rows.push(row.try_into().unwrap_or(u32::MAX));
            chunk.knapsacks.push(knapsack);
            chunk.counts.push(count);
        }
        chunk
    });
    is_empty.then(Default::default).into_iter().chain(chunks)
}
