//! Reads a job from a client, within the server's limits.

use dmkp_model::{LimitError, Problem};
use dmkp_proto::api::{self, Upload, UploadReader};
use dmkp_proto::v1;
use dmkp_rounds::Algorithm;
use dmkp_rounds::job::source::Knapsacks;
use prost::Message;
use tonic::{Status, Streaming};

use super::errors::blocking;
use super::queue::{Place, STALL_TIMEOUT};

fn invalid(cause: impl ToString) -> Status {
    Status::invalid_argument(cause.to_string())
}

/// With `copy`, also gathers the encoded parts there, to be stored.
pub(super) async fn receive(
    mut requests: Streaming<v1::SolveRequest>,
    max_items: u64,
    place: &mut Place,
    mut copy: Option<&mut Vec<Vec<u8>>>,
) -> Result<Upload, Status> {
    let (mut reader, mut copied_bytes) = (UploadReader::default(), 0);
    loop {
        let part = (tokio::time::timeout(STALL_TIMEOUT, requests.message()).await)
            .map_err(|_| Status::deadline_exceeded("the upload stalled"))??
            .ok_or_else(|| Status::invalid_argument("the upload broke off before its `end`"))?;
        if let Some(copy) = &mut copy {
            copied_bytes += size_of::<Vec<u8>>() + part.encoded_len();
            copy.push(part.encode_to_vec());
        }
        let is_whole = reader.read(part).map_err(invalid)?;
        if reader.items_so_far() > max_items {
            let cause = format!("more items than this server's --max-items {max_items}");
            return Err(Status::invalid_argument(cause));
        }
        place.resize((reader.bytes() + copied_bytes) as u64)?;
        if is_whole {
            return blocking(|| admit(reader.finish().map_err(invalid)?)).await?;
        }
        // Chunks may be waiting by the dozen, and a job may be running beside this upload.
        tokio::task::yield_now().await;
    }
}

/// Refuses now what would otherwise fail at the job's turn, long after a client may have left.
fn admit(upload: Upload) -> Result<Upload, Status> {
    let job = &upload.job;
    if !api::is_textbook(job) && (job.settings.algorithm != Algorithm::Best || job.settings.swaps) {
        return Err(invalid(LimitError::BeyondThePaper));
    }
    if let Knapsacks::Brought(rows) = &job.knapsacks {
        let problem = Problem::new(job.catalog.clone(), rows.clone(), job.terms.clone());
        job.settings.admit(problem.map_err(invalid)?.instance()).map_err(invalid)?;
    }
    Ok(upload)
}
