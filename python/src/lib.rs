//! `dmkp._native`, the compiled half of the Python package. It is private: `_native.pyi` beside
//! the Python sources describes it.

mod authority;
mod columns;
mod outcome;
mod programs;
mod reading;
mod solve;
mod threads;
mod worker;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("ClusterError", module.py().get_type::<solve::ClusterError>())?;
    module.add("Refusal", module.py().get_type::<solve::Refusal>())?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<worker::Worker>()?;
    module.add_function(wrap_pyfunction!(authority::certify, module)?)?;
    module.add_function(wrap_pyfunction!(programs::find_programs_in, module)?)?;
    module.add_function(wrap_pyfunction!(programs::run_program, module)?)?;
    module.add_function(wrap_pyfunction!(solve::options, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)
}
