//! Reads a job from a client, within the server's limits.

use dmkp_proto::api::{Upload, UploadReader};
use dmkp_proto::{Malformed, v1};
use prost::Message;
use tonic::{Status, Streaming};

use super::errors::blocking;
use super::queue::{Place, STALL_TIMEOUT};

fn invalid(cause: Malformed) -> Status {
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
            return blocking(|| reader.finish()).await?.map_err(invalid);
        }
        // Chunks may be waiting by the dozen, and a job may be running beside this upload.
        tokio::task::yield_now().await;
    }
}
