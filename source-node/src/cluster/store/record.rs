//! What the store knows of a job, besides its upload and its answer.

use std::time::{Duration, SystemTime};

/// Stored as protobuf, so that a later release can add fields.
#[derive(Clone, PartialEq, prost::Message)]
pub struct Record {
    /// The identity in its submitter's certificate.
    #[prost(bytes, tag = "1")]
    pub owner: Vec<u8>,
    #[prost(uint32, tag = "2")]
    pub upload_parts: u32,
    /// Of the upload, and once it has ended of the answer too.
    #[prost(uint64, tag = "3")]
    pub bytes: u64,
    /// In milliseconds of Unix time. Until then its answer, if any, is its best packing so far.
    #[prost(uint64, optional, tag = "4")]
    pub ended_at: Option<u64>,
    #[prost(message, optional, tag = "5")]
    pub failure: Option<JobFailure>,
}

/// Why a job has no result.
#[derive(Clone, PartialEq, prost::Message)]
pub struct JobFailure {
    /// A gRPC status code.
    #[prost(int32, tag = "1")]
    pub code: i32,
    #[prost(string, tag = "2")]
    pub message: String,
}

pub(super) fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64
}

impl Record {
    pub(super) fn has_expired(&self, keep: Duration) -> bool {
        self.ended_at.is_some_and(|at| Duration::from_millis(now().saturating_sub(at)) >= keep)
    }
}
