//! `source-node` as a user runs it.

mod best;
mod input;
mod limits;
mod output;
mod plans;
mod report;
mod reported;
mod rules;
#[cfg(unix)]
mod signals;
mod solve;
mod support;
mod tools;
mod verify;
