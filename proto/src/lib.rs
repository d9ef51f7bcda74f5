//! The wire: the gRPC protocol, its connections and its links.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod algorithm;
pub mod api;
mod frame;
pub mod link;
pub mod transport;

/// The code generated from `dmkp/v1/*.proto`.
#[allow(clippy::large_enum_variant)]
pub mod v1 {
    tonic::include_proto!("dmkp.v1");

    /// The .proto files, for reflection.
    pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");
}

/// A well-formed protobuf message that means nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(String);

impl Malformed {
    fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

fn required<T>(field: Option<T>, name: &str) -> Result<T, Malformed> {
    field.ok_or_else(|| Malformed(format!("{name} is missing")))
}
