//! Text for people: notes and errors on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use dmkp_model::text::printable;
use dmkp_runtime::logging::LogFormat;

pub fn note(message: impl Display) {
    match LogFormat::in_use() {
        LogFormat::Text => say("note", message),
        LogFormat::Json => tracing::info!("{message}"),
    }
}

pub fn warning(message: impl Display) {
    match LogFormat::in_use() {
        LogFormat::Text => say("warning", message),
        LogFormat::Json => tracing::warn!("{message}"),
    }
}

pub fn error(message: impl Display) {
    match LogFormat::in_use() {
        LogFormat::Text => say("error", message),
        LogFormat::Json => tracing::error!("{message}"),
    }
}

fn say(level: &str, message: impl Display) {
    let message = message.to_string();
    let lines: Vec<_> = message.split('\n').map(printable).collect();
    // A closed standard error is no reason to lose a result.
    let text = format!("{level}: {}\n", lines.join("\n  "));
    let _ = Stderr.write_all(text.as_bytes());
}

/// Standard error, with the status line kept out of the way.
pub struct Stderr;

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        crate::progress::aside(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
