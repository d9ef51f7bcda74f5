//! Converts a job and its result to and from the messages of `solver.proto`.
//!
//! A job goes up as parts, which an [`UploadReader`] puts together again. A result comes
//! down as events, which an [`AnswerReader`] puts together and checks.

mod answer;
mod answer_reader;
mod chunks;
mod job;
mod knapsacks;
mod numbers;
mod positions;
#[cfg(test)]
mod tests;
mod upload;
mod upload_reader;

pub use answer::{answer, standing};
pub use answer_reader::{Answer, AnswerReader, progress};
pub use job::{REVISION, UNNUMBERED, is_textbook, own_knapsacks};
pub use positions::Positions;
pub use upload::{upload, upload_with};
pub use upload_reader::{Upload, UploadReader};
