//! A job's life in a cluster: joining, the roster, numbered attempts, and what a loss leads to.
//!
//! [`source::Source`] and [`processor::Processor`] are state machines. Their `handle_*` methods
//! take what happened, with the time since the node started, and their `poll_*` methods give what
//! to do. A driver only moves [`Frame`]s, runs long steps on another thread, and keeps one timer,
//! so the simulation drives the very logic that runs in production.
//!
//! A process is a *host* of any number of seats. Roles are deterministic, so the seats of a lost
//! worker are restored on the others by replaying their messages. A lost owner takes its knapsacks
//! with it, and the job makes a new attempt.

mod frame;
mod identity;
mod limits;
mod link;
mod names;
pub mod processor;
#[cfg(test)]
mod simulation;
pub mod source;

pub use frame::{
    Adoption, AttemptId, Contents, Delivered, Frame, HostId, JobId, Peer, Start, VERSION,
};
pub use identity::{Holding, Identity};
pub use link::{LinkAction, LinkEvent, LinkId};
pub use names::{InvalidName, check_name};
