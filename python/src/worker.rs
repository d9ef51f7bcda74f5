//! A worker on threads of this process, for the length of one job.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use dmkp_processor_node::WorkerOptions;
use dmkp_proto::transport::{Tls, Transport};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::solve::ClusterError;

#[pyclass(module = "dmkp._native")]
pub struct Worker(Option<dmkp_processor_node::Worker>);

#[pymethods]
impl Worker {
    /// `tls` is a certificate, its key and its authority. They are read at once. The worker gives
    /// up after `patience` seconds without its source.
    #[new]
    fn new(
        source: &str,
        name: String,
        threads: NonZeroUsize,
        tls: (PathBuf, PathBuf, PathBuf),
        patience: u32,
    ) -> PyResult<Self> {
        let refused = |cause: &dyn std::fmt::Display| PyValueError::new_err(cause.to_string());
        let tls = Tls::load(&tls.0, &tls.1, &tls.2).map_err(|error| refused(&error))?;
        let options = WorkerOptions {
            source: source.parse().map_err(|error| refused(&error))?,
            transport: Transport::Tls(tls),
            name: Some(name),
            threads: Some(threads),
            join_timeout: Some(Duration::from_secs(patience.into())),
        };
        Ok(Self(Some(dmkp_processor_node::Worker::start(options)?)))
    }

    fn has_ended(&self) -> bool {
        self.0.as_ref().is_none_or(|worker| worker.has_ended())
    }

    /// Raises what it had given up on, if it had.
    fn stop(&mut self, py: Python<'_>) -> PyResult<()> {
        let worker = self.0.take();
        py.detach(|| worker.map_or(Ok(()), |worker| worker.stop()))
            .map_err(|error| ClusterError::new_err(format!("{error:#}")))
    }
}
