//! One module per command, each with its `Args` and its `run`.

pub mod cancel;
pub mod compare;
pub mod completions;
pub mod generate;
pub mod inspect;
pub mod result;
pub mod solve;
pub mod verify;
