//! Real processes over real sockets, all on loopback.

#![cfg(unix)]

mod agreement;
mod api;
mod authority;
mod detached;
mod failures;
mod harness;
mod manifests;
mod misbehaving;
mod problems;
mod recovery;
mod security;
mod service;
mod starting;
mod workers;
