//! The algorithms on the in-memory network, against independent references.

mod best;
mod checkpoints;
mod engine;
mod exhaustive;
mod greedy;
mod parts;
mod reference;
mod section_4;
mod support;
mod transcripts;
