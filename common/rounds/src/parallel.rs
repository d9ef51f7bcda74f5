//! Sharing work among the threads of the current pool.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

/// About a millisecond of yields.
const MAX_YIELDS: usize = 2000;

/// Runs `run` on each task, in order of the list as threads fall free.
///
/// A round may last less than a millisecond, and waking a thread can take a good part of that. So
/// a thread that finds no task left stays awake for a moment, until the others are done.
pub(crate) fn share<T: Send>(tasks: &mut [T], run: impl Fn(&mut T) + Sync) {
    let threads = rayon::current_num_threads().min(tasks.len());
    let chunks = tasks.chunks_mut(tasks.len().div_ceil(64 * threads.max(1)).max(1));
    let (unfinished, queue) = (AtomicUsize::new(chunks.len()), Mutex::new(chunks));
    let next = || queue.lock().ok()?.next();
    (0..threads).into_par_iter().with_max_len(1).for_each(|_| {
        while let Some(chunk) = next() {
            chunk.iter_mut().for_each(&run);
            unfinished.fetch_sub(1, Relaxed);
        }
        let waits = (0..MAX_YIELDS).take_while(|_| unfinished.load(Relaxed) > 0);
        waits.for_each(|_| std::thread::yield_now());
    });
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_task_runs_once() {
        for count in [0, 1, 5, 1000] {
            let mut runs = vec![0; count];
            super::share(&mut runs, |runs| *runs += 1);
            assert_eq!(runs, vec![1; count]);
        }
    }
}
