//! Ctrl-C and SIGTERM. They end the program at once, except that a running job gets one chance to
//! stop by itself.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::{io, process, thread};

use crate::output::destination;

static DEFERRED: AtomicBool = AtomicBool::new(false);
static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Takes over the signals for the rest of the process.
pub fn listen() {
    if let Err(error) = spawn_listener() {
        tracing::warn!(%error, "cannot listen for Ctrl-C");
    }
}

pub fn is_requested() -> bool {
    REQUESTED.load(SeqCst)
}

/// While this lives, the first signal only sets [`is_requested`].
pub struct Deferred(());

pub fn defer() -> Deferred {
    DEFERRED.store(true, SeqCst);
    Deferred(())
}

impl Drop for Deferred {
    fn drop(&mut self) {
        DEFERRED.store(false, SeqCst);
    }
}

fn on_signal() {
    if REQUESTED.swap(true, SeqCst) || !DEFERRED.load(SeqCst) {
        let _no_new_files = destination::remove_unfinished();
        process::exit(130);
    }
}

fn spawn_listener() -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    // Registered before returning, so that no later signal can meet the default action.
    let (mut first, mut second) = {
        let _context = runtime.enter();
        signals()?
    };
    thread::Builder::new().name("signals".into()).spawn(move || {
        loop {
            runtime.block_on(async {
                tokio::select! { _ = first.recv() => {}, _ = second.recv() => {} }
            });
            on_signal();
        }
    })?;
    Ok(())
}

#[cfg(unix)]
fn signals() -> io::Result<(tokio::signal::unix::Signal, tokio::signal::unix::Signal)> {
    use tokio::signal::unix::{SignalKind, signal};
    Ok((signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?))
}

#[cfg(windows)]
fn signals() -> io::Result<(tokio::signal::windows::CtrlC, tokio::signal::windows::CtrlBreak)> {
    Ok((tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_break()?))
}
