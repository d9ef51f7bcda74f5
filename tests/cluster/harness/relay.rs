//! A TCP relay on loopback that can hold back what it carries. Holding one link stalls a job, so
//! a test can strike in mid-job however slow or fast the machine is.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;

use super::PATIENCE;

#[derive(Default)]
struct State {
    target: Option<String>,
    /// Whether the callers' data is watched, or the target's.
    watches_callers: bool,
    marker: Option<String>,
    /// Reads to pass on after the marker.
    allowance: usize,
    counting: bool,
    holding: bool,
    closed: bool,
}

#[derive(Default)]
struct Shared(Mutex<State>, Condvar);

pub struct Relay {
    pub address: String,
    shared: Arc<Shared>,
}

impl Relay {
    /// Until it has a target, it hangs up on every caller.
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, shared) =
            (listener.local_addr().unwrap().to_string(), Arc::<Shared>::default());
        let relay = Self { address, shared: shared.clone() };
        thread::spawn(move || {
            for caller in listener.incoming().flatten().take_while(|_| !shared.state().closed) {
                let target = shared.state().target.clone();
                let Some(Ok(target)) = target.map(TcpStream::connect) else { continue };
                for (from, to, called) in [(&caller, &target, true), (&target, &caller, false)] {
                    let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    let shared = shared.clone();
                    thread::spawn(move || shared.pump(from, to, called));
                }
            }
        });
        relay
    }

    pub fn point_at(&self, target: &str) {
        self.shared.state().target = Some(target.to_owned());
    }

    /// Starts to hold once the target has sent `marker`, and has been read `reads` more times.
    pub fn hold_after(&self, marker: &str, reads: usize) {
        let mut state = self.shared.state();
        (state.marker, state.allowance) = (Some(marker.to_owned()), reads);
    }

    /// Starts to hold once the callers have been read so many times.
    pub fn hold_after_callers(&self, reads: usize) {
        self.hold_after("", reads);
        self.shared.state().watches_callers = true;
    }

    pub fn wait_until_holding(&self) {
        let Shared(state, changed) = &*self.shared;
        let waited = changed.wait_timeout_while(state.lock().unwrap(), PATIENCE, |s| !s.holding);
        assert!(!waited.unwrap().1.timed_out(), "the relay never came to hold");
    }

    pub fn release(&self) {
        self.shared.state().holding = false;
        self.shared.1.notify_all();
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.shared.state().closed = true;
        self.release();
        let _wakes_the_listener = TcpStream::connect(&self.address);
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn pump(&self, mut from: TcpStream, mut to: TcpStream, from_caller: bool) {
        let _ = to.set_nodelay(true);
        let mut buffer = vec![0; 1 << 16];
        loop {
            let data = from.read(&mut buffer).map_or(&[][..], |length| &buffer[..length]);
            let mut state = self.state();
            let watched = from_caller == state.watches_callers;
            if watched && state.counting {
                match state.allowance.checked_sub(1) {
                    Some(left) => state.allowance = left,
                    None => (state.counting, state.holding) = (false, true),
                }
                self.1.notify_all();
            }
            let text = String::from_utf8_lossy(data);
            state.counting |=
                state.marker.take_if(|marker| watched && text.contains(&**marker)).is_some();
            drop(self.1.wait_while(state, |state| state.holding));
            if data.is_empty() || to.write_all(data).is_err() {
                let _ = to.shutdown(Shutdown::Write);
                return;
            }
        }
    }
}
