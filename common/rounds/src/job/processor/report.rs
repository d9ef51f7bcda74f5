//! What the processor's state machine tells its driver.

use crate::Algorithm;
use crate::job::frame::{Contents, JobId};

#[derive(Debug)]
pub enum Notice {
    Joined,
    /// The source was lost or could not be reached. Another try follows.
    Unjoined(String),
    Started {
        job: JobId,
        seats: usize,
        algorithm: Algorithm,
    },
    Adopted {
        job: JobId,
        seats: usize,
        replayed: usize,
    },
    Aborted {
        job: JobId,
        round: u64,
    },
    Finished {
        job: JobId,
        algorithm: Algorithm,
        knapsacks: Vec<Contents>,
    },
    /// The last notice: a one-off source has ended.
    Dismissed,
    /// The last notice: the source will never take this processor.
    Refused(String),
}
