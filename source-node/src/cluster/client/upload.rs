//! Cuts a job into the messages of an upload.

use std::iter;

use dmkp_model::Catalog;
use dmkp_proto::v1;
use dmkp_proto::v1::solve_request::Part;

use crate::solving::Request;

/// With at most 30 bytes of numbers a row, a chunk stays well below gRPC's 4 MiB.
const ROWS_PER_CHUNK: usize = 1 << 14;
const ID_BYTES_PER_CHUNK: usize = 1 << 20;

/// A chunk is made only when the one before it has been sent.
pub(super) fn parts(
    catalog: Catalog,
    request: &Request,
    trace: bool,
) -> impl Iterator<Item = v1::SolveRequest> + Send + use<> {
    let options = v1::Options {
        settings: Some(request.settings.into()),
        time_limit_seconds: Some(
            request.time_limit.map_or(f64::INFINITY, |time| time.as_secs_f64()),
        ),
        trace,
    };
    let (rows, mut sent) = (catalog.row_count(), 0);
    let chunks = iter::from_fn(move || {
        let items = (sent < rows).then(|| chunk(&catalog, sent))?;
        sent += items.weights.len();
        Some(Part::Items(items))
    });
    iter::once(Part::Options(options))
        .chain(chunks)
        .chain([Part::End(v1::EndOfItems { rows: rows as u64 })])
        .map(|part| v1::SolveRequest { part: Some(part) })
}

fn chunk(catalog: &Catalog, first: usize) -> v1::Items {
    let mut items = v1::Items {
        weight_places: catalog.weight_places(0).into(),
        profit_places: catalog.profit_places().into(),
        ..v1::Items::default()
    };
    let mut id_bytes = 0;
    for row in (first..catalog.row_count()).take(ROWS_PER_CHUNK) {
        let item = catalog.scalars()[row];
        items.weights.push(item.weight.0);
        items.profits.push(item.profit.0);
        items.quantities.push(catalog.count(row));
        if catalog.has_ids() {
            let id = catalog.id(row).into_owned();
            id_bytes += id.len();
            items.ids.push(id);
            if id_bytes >= ID_BYTES_PER_CHUNK {
                break;
            }
        }
    }
    items
}
