//! Prints the knapsacks' contents after each job.
//!
//! It has its own thread, as a slow reader of standard output must not stop the heartbeats.

use std::io::{self, BufWriter, Write};
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};

use dmkp_model::Decimal;
use dmkp_model::text::write_json_string;
use dmkp_rounds::Algorithm;
use dmkp_rounds::job::{Contents, JobId};

const MAX_UNPRINTED_JOBS: usize = 1024;

pub struct Lines {
    pub job: JobId,
    pub algorithm: Algorithm,
    pub knapsacks: Vec<Contents>,
}

/// `None` ends the thread.
#[derive(Clone)]
pub struct Queue(SyncSender<Option<Lines>>);

impl Queue {
    pub fn print(&self, lines: Lines) {
        let job = lines.job.0;
        if self.0.try_send(Some(lines)).is_err() {
            tracing::warn!(job, "the job's items are not printed: nobody reads standard output");
        }
    }
}

pub struct Printer {
    queue: Queue,
    thread: JoinHandle<()>,
}

impl Printer {
    pub fn start() -> io::Result<Self> {
        let (queue, jobs) = mpsc::sync_channel(MAX_UNPRINTED_JOBS);
        let thread = thread::Builder::new().name("printer".into()).spawn(move || {
            while let Ok(Some(lines)) = jobs.recv() {
                let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
                if let Err(error) = write(&mut out, &lines) {
                    tracing::warn!(job = lines.job.0, %error, "cannot print the items");
                }
            }
        })?;
        Ok(Self { queue: Queue(queue), thread })
    }

    pub fn queue(&self) -> Queue {
        self.queue.clone()
    }

    /// Waits until all is printed.
    pub fn finish(self) {
        if self.queue.0.send(None).is_ok() {
            let _ = self.thread.join();
        }
    }
}

/// The fields from `name` on are those of a knapsack in the JSON result.
fn write(out: &mut impl Write, Lines { job, algorithm, knapsacks }: &Lines) -> io::Result<()> {
    for contents in knapsacks {
        let Contents { number, name, profit, .. } = contents;
        let (capacity, weight) = (amounts(&contents.capacity), amounts(&contents.weight));
        write!(out, r#"{{"job":{job},"algorithm":"{algorithm}","processor":{number},"name":"#)?;
        write_json_string(out, name)?;
        write!(out, r#","capacity":{capacity},"weight":{weight},"profit":{profit},"items":["#)?;
        for (position, (id, count)) in contents.items().enumerate() {
            out.write_all(if position == 0 { br#"{"id":"# } else { br#",{"id":"# })?;
            write_json_string(out, id)?;
            write!(out, r#","count":{count}}}"#)?;
        }
        out.write_all(b"]}\n")?;
    }
    out.flush()
}

/// A number, or with several resources a list.
fn amounts(amounts: &[Decimal]) -> String {
    let numbers = amounts.iter().map(Decimal::to_string).collect::<Vec<_>>().join(",");
    if amounts.len() == 1 { numbers } else { format!("[{numbers}]") }
}
