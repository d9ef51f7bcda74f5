//! The sizes and times that both sides of a connection use.

use std::time::Duration;

/// Large enough that a long message does not wait for the receiver's acknowledgements.
pub(super) const WINDOW_BYTES: u32 = 4 << 20;
pub(super) const HTTP2_FRAME_BYTES: u32 = 256 << 10;

/// No node may ask for signs of life more often than this allows.
pub const SHORTEST_FAILURE_TIMEOUT: Duration = Duration::from_millis(100);
