//! Reads a job from a client. Only an upload that says it is whole becomes a job.

use std::time::Duration;

use dmkp_model::{Catalog, CatalogBuilder, Decimal};
use dmkp_proto::v1;
use dmkp_proto::v1::solve_request::Part;
use dmkp_rounds::Settings;
use tonic::{Status, Streaming};

use super::STALL_TIMEOUT;
use crate::solving::Request;

/// With `--max-items`, this bounds the memory of a job's ids.
const MAX_MEAN_ID_BYTES: u64 = 64;

pub(super) struct Upload {
    pub catalog: Catalog,
    pub request: Request,
    pub traced: bool,
    /// Where each of the catalog's rows stood in the upload, which may have rows of no copies.
    pub positions: Vec<u32>,
}

pub(super) async fn receive(
    mut requests: Streaming<v1::SolveRequest>,
    max_items: u64,
) -> Result<Upload, Status> {
    let mut next = async || match tokio::time::timeout(STALL_TIMEOUT, requests.message()).await {
        Ok(request) => (request?.and_then(|request| request.part))
            .ok_or_else(|| Status::invalid_argument("the upload broke off before its `end`")),
        Err(_) => Err(Status::deadline_exceeded("the upload stalled")),
    };
    let Part::Options(options) = next().await? else {
        return Err(Status::invalid_argument("an upload starts with `options`"));
    };
    let (traced, request) = (options.trace, request(options).map_err(Status::invalid_argument)?);
    let mut rows = Rows { max_items, ..Rows::default() };
    loop {
        match next().await? {
            Part::Items(items) => rows.extend(items).map_err(Status::invalid_argument)?,
            Part::End(end) if end.rows == rows.count => break,
            Part::End(end) => {
                let cause = format!("`end` says {} rows, but {} arrived", end.rows, rows.count);
                return Err(Status::invalid_argument(cause));
            }
            Part::Options(_) => return Err(Status::invalid_argument("`options` came twice")),
        }
        // Chunks may be waiting by the dozen, and a job may be running beside this upload.
        tokio::task::yield_now().await;
    }
    let Rows { builder, positions, .. } = rows;
    let catalog = tokio::task::spawn_blocking(|| builder.finish()).await;
    let catalog = catalog.map_err(|panic| Status::internal(panic.to_string()))?;
    Ok(Upload { catalog, request, traced, positions })
}

fn request(options: v1::Options) -> Result<Request, String> {
    let settings = Settings::try_from(options.settings.unwrap_or_default());
    let settings = settings.map_err(|cause| cause.to_string())?;
    let time_limit = match options.time_limit_seconds {
        None => settings.default_time_limit(),
        Some(seconds) if seconds >= 0.0 => Duration::try_from_secs_f64(seconds).ok(),
        Some(seconds) => return Err(format!("time_limit_seconds cannot be {seconds}")),
    };
    Ok(Request { settings, time_limit, threads: None, width: Default::default() })
}

#[derive(Default)]
struct Rows {
    builder: CatalogBuilder,
    positions: Vec<u32>,
    count: u64,
    id_bytes: u64,
    max_items: u64,
}

impl Rows {
    fn extend(&mut self, items: v1::Items) -> Result<(), String> {
        let v1::Items { weights, profits, quantities, ids, weight_places, profit_places } = items;
        for (column, length) in
            [("profits", profits.len()), ("quantities", quantities.len()), ("ids", ids.len())]
        {
            if length != 0 && length != weights.len() {
                return Err(format!(
                    "a chunk has {} weights, but {length} {column}",
                    weights.len()
                ));
            }
        }
        let places = |places| u8::try_from(places).map_err(|_| "places must be at most 255");
        let (weight_places, profit_places) = (places(weight_places)?, places(profit_places)?);
        for (at, &weight) in weights.iter().enumerate() {
            let weight = Decimal::new(weight, weight_places);
            let profit =
                profits.get(at).map_or(weight, |&units| Decimal::new(units, profit_places));
            let (id, quantity) = (ids.get(at).map_or("", String::as_str), quantities.get(at));
            let pushed = self.push(id, (weight, profit), quantity.copied().unwrap_or(1));
            pushed.map_err(|cause| format!("row {}: {cause}", self.count))?;
            self.count += 1;
        }
        Ok(())
    }

    fn push(&mut self, id: &str, item: (Decimal, Decimal), quantity: u64) -> Result<(), String> {
        self.builder.push(id, item.0, item.1, quantity).map_err(|limit| limit.to_string())?;
        self.id_bytes += id.len() as u64;
        if self.count >= self.max_items || self.builder.copies() > self.max_items {
            return Err(format!("more items than this server's --max-items {}", self.max_items));
        }
        if self.id_bytes > (1 << 20) + MAX_MEAN_ID_BYTES * self.max_items {
            return Err(
                "the ids take more than 64 bytes for each of this server's --max-items".into()
            );
        }
        if quantity > 0 {
            self.positions.push(self.count as u32);
        }
        Ok(())
    }
}
