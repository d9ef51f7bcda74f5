//! Text for people: notes and errors on standard error.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Write};

use dmkp_formats::input::Remark;
use dmkp_model::text::printable;
use dmkp_runtime::logging::LogFormat;

thread_local! {
    static COLLECTED: RefCell<Option<Vec<Remark>>> = const { RefCell::new(None) };
}

/// Hands back the notes and warnings of `work` on this thread, in place of showing them.
pub fn collecting<T>(work: impl FnOnce() -> T) -> (T, Vec<Remark>) {
    COLLECTED.set(Some(Vec::new()));
    (work(), COLLECTED.take().unwrap_or_default())
}

fn collect(is_warning: bool, message: &dyn Display) -> bool {
    let remark = || Remark { is_warning, text: message.to_string() };
    COLLECTED.with_borrow_mut(|all| all.as_mut().map(|all| all.push(remark())).is_some())
}

pub fn note(message: impl Display) {
    match LogFormat::in_use() {
        _ if collect(false, &message) => {}
        LogFormat::Text => say("note", message),
        LogFormat::Json => tracing::info!("{message}"),
    }
}

pub fn warning(message: impl Display) {
    match LogFormat::in_use() {
        _ if collect(true, &message) => {}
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
