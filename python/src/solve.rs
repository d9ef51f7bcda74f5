//! A job runs on other threads, while the caller's attends to signals and callbacks.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use dmkp_formats::input::{Input, Remark};
use dmkp_model::{Decimal, Objective, Value};
use dmkp_rounds::role::Progress;
use dmkp_source_node::Failure;
use dmkp_source_node::call::{Call, Caller, Ended};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyException, PyOSError, PyRuntimeError};
use pyo3::prelude::*;

use crate::outcome::Outcome;
use crate::reading::{Part, Parts};
use crate::threads::Pool;

/// How often signals are looked for, and progress is passed on.
const PERIOD: Duration = Duration::from_millis(50);
/// How long a job that is given up may take to end, before it is left to end by itself.
const GRACE: Duration = Duration::from_millis(100);

pyo3::create_exception!(dmkp, ClusterError, PyRuntimeError, "A cluster could not finish the job.");
pyo3::create_exception!(dmkp._native, Refusal, PyException, "Bad input, in the command's words.");

type Ending = (Result<Ended, Failure>, Vec<Remark>);
/// Each is a warning or a note.
type Remarks = Vec<(bool, String)>;

#[derive(Default)]
struct Shared {
    progress: Mutex<Option<Progress>>,
    value_places: AtomicU8,
    address: Mutex<Option<SocketAddr>>,
    is_interrupted: AtomicBool,
}

impl Caller for Shared {
    fn listening(&self, address: SocketAddr) {
        replace(&self.address, Some(address));
    }

    fn advance(&self, progress: Progress) {
        replace(&self.progress, Some(progress).filter(|progress| progress.round > 0));
    }

    fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Relaxed)
    }
}

fn replace<T>(slot: &Mutex<T>, value: T) -> T {
    std::mem::replace(&mut slot.lock().unwrap_or_else(PoisonError::into_inner), value)
}

/// The long name of each option of `dmkp solve`, and whether it takes a value.
#[pyfunction]
pub fn options() -> Vec<(String, bool)> {
    Call::options()
}

/// Runs `dmkp solve` with `words`. Gives an [`Outcome`], or the number of a detached job.
#[pyfunction]
pub fn solve<'py>(
    words: Vec<std::ffi::OsString>,
    items: &Bound<'py, PyAny>,
    knapsacks: &Bound<'py, PyAny>,
    start: &Bound<'py, PyAny>,
    progress: &Bound<'py, PyAny>,
    listening: &Bound<'py, PyAny>,
) -> PyResult<(Bound<'py, PyAny>, Remarks)> {
    let (py, call) = (items.py(), Call::parse(words).map_err(exception)?);
    let parts = Parts {
        items: Part::of(items)?,
        knapsacks: Part::of(knapsacks)?,
        start: Part::of(start)?,
        hands_rows_back: !call.is_detached(),
    };
    let pool = Pool::take(call.threads())
        .map_err(|error| PyOSError::new_err(format!("cannot start the threads: {error}")))?;
    let (shared, is_watched) = (Arc::new(Shared::default()), !progress.is_none());
    let (caller, (sender, mut ending)) = (Arc::clone(&shared), mpsc::channel());
    pool.spawn(move || {
        let ended = call.run(caller.clone(), |request, remarks| {
            let input = parts.read(request, remarks)?;
            if is_watched {
                caller.value_places.store(value_places(&input), Relaxed);
            }
            Ok(input)
        });
        let _ = sender.send(ended);
    });
    let (ended, remarks) = attend(&shared, &mut ending, progress, listening).inspect_err(|_| {
        shared.is_interrupted.store(true, Relaxed);
        let _ = wait(py, &mut ending, GRACE);
    })?;
    pool.give_back();
    let ended = match ended.map_err(exception)? {
        Ended::Detached(job) => job.into_bound_py_any(py)?,
        Ended::Solved(answer) => Outcome(answer).into_bound_py_any(py)?,
    };
    Ok((ended, remarks.into_iter().map(|remark| (remark.is_warning, remark.text)).collect()))
}

fn attend(
    shared: &Shared,
    ending: &mut Receiver<Ending>,
    progress: &Bound<'_, PyAny>,
    listening: &Bound<'_, PyAny>,
) -> PyResult<Ending> {
    loop {
        match wait(progress.py(), ending, PERIOD) {
            Ok(ended) => return Ok(ended),
            Err(RecvTimeoutError::Timeout) => progress.py().check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("internal error: the solver panicked"));
            }
        }
        if let Some(address) = replace(&shared.address, None).filter(|_| !listening.is_none()) {
            listening.call1((address.port(),))?;
        }
        if let Some(now) = replace(&shared.progress, None).filter(|_| !progress.is_none()) {
            let places = shared.value_places.load(Relaxed);
            let text = |value: Value| Decimal::new(value.0, places).to_string();
            let standing = (now.round, now.value.map(text), text(now.bound), now.gap());
            if progress.call1(standing)?.is_truthy()? {
                shared.is_interrupted.store(true, Relaxed);
            }
        }
    }
}

fn wait(
    py: Python<'_>,
    ending: &mut Receiver<Ending>,
    time: Duration,
) -> Result<Ending, RecvTimeoutError> {
    py.detach(move || ending.recv_timeout(time))
}

fn value_places(input: &Input) -> u8 {
    match input.terms.objective {
        Objective::Profit => input.catalog.profit_places(),
        _ => input.problem().map_or(0, |problem| problem.value_places()),
    }
}

fn exception(failure: Failure) -> PyErr {
    let message = failure.to_string();
    match failure {
        Failure::Input(_) => Refusal::new_err(message),
        Failure::Cluster(_) => ClusterError::new_err(message),
        Failure::Interrupted => PyRuntimeError::new_err("the job was stopped without a packing"),
        Failure::Result(_) | Failure::Incomplete(_) => PyRuntimeError::new_err(message),
    }
}
