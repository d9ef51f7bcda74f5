//! A job's life in a cluster: joining, the roster, numbered attempts, and what a loss leads to.
//!
//! [`source::Source`] and [`processor::Processor`] are state machines. Their `handle_*` methods
//! take what happened, with the time since the node started, and their `poll_*` methods give what
//! to do. A driver only moves [`Frame`]s, runs long steps on another thread, and keeps one timer,
//! so the simulation drives the very logic that runs in production.
//!
//! Recovery is by repetition. Roles are deterministic and every attempt starts from empty
//! knapsacks, so the attempt that finishes equals a run without faults on its roster.

mod frame;
mod identity;
mod link;
mod names;
pub mod processor;
#[cfg(test)]
mod simulation;
pub mod source;

pub use frame::{AttemptId, Contents, Frame, JobId, Start};
pub use identity::{Holding, Identity};
pub use link::{LinkAction, LinkEvent, LinkId};
pub use names::{InvalidName, check_name};

/// Messages of one sender that may wait for a long step to end. Rounds wait for those who take
/// part in them, so no correct node comes near this.
const MAX_WAITING_MESSAGES: u32 = 256;
