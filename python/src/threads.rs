//! Each calling thread keeps its pool between calls, as starting one takes longer than a small job.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::{mem, process};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

thread_local! {
    static IDLE: Cell<Option<Pool>> = const { Cell::new(None) };
}

pub struct Pool {
    /// `None` only while it is dropped.
    inner: Option<ThreadPool>,
    threads: Option<NonZeroUsize>,
    /// A forked child inherits the pool, but not its threads.
    process: u32,
}

impl Pool {
    /// By default it has a thread for each core.
    pub fn take(threads: Option<NonZeroUsize>) -> Result<Self, ThreadPoolBuildError> {
        let process = process::id();
        if let Some(idle) = IDLE.take().filter(|it| (it.threads, it.process) == (threads, process))
        {
            return Ok(idle);
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
        // Without a handler, a panic would end the interpreter.
        Ok(Self { inner: Some(builder.panic_handler(drop).build()?), threads, process })
    }

    pub fn spawn(&self, job: impl FnOnce() + Send + 'static) {
        if let Some(inner) = &self.inner {
            inner.spawn(job);
        }
    }

    /// Keeps it for this thread's next call.
    pub fn give_back(self) {
        IDLE.set(Some(self));
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.process != process::id() {
            // Its locks may be held by threads that are not there.
            mem::forget(self.inner.take());
        }
    }
}
