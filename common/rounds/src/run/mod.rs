//! What a driver holds, in memory or over gRPC: a role, with its rounds numbered and its messages
//! counted.

mod processor;
mod source;

pub use processor::ProcessorRun;
pub use source::{SourceRun, Step};
