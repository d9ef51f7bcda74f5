//! The programs, run inside the interpreter, so that the wheel holds their code only once.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use dmkp_runtime::invocation;
use pyo3::prelude::*;

/// Where `--spawn` looks for `processor-node` first.
#[pyfunction]
pub fn find_programs_in(folder: PathBuf) {
    invocation::assume_folder(folder);
}

/// Gives the exit code. A process can run one program, once.
#[pyfunction]
pub fn run_program(py: Python<'_>, is_processor: bool, words: Vec<OsString>) -> u8 {
    invocation::assume_words(words);
    py.detach(|| {
        let exit =
            if is_processor { dmkp_processor_node::main() } else { dmkp_source_node::main() };
        let _ = io::stdout().flush();
        // An `ExitCode` does not give up its number.
        (0..=u8::MAX).find(|&code| ExitCode::from(code) == exit).unwrap_or(1)
    })
}
