//! How much one node may send another. No correct node comes near these.

use crate::Settings;
use crate::message::Envelope;
use crate::topology::Topology;

/// A frame takes no more messages once it holds so many records, which is a few megabytes.
const RECORDS_PER_FRAME: usize = 1 << 16;

/// The messages that so many seats may send in one round, or while the receiver is in a long step.
pub(super) fn messages_per_round(settings: &Settings, seats: usize) -> u64 {
    let per_seat = if settings.topology() == Topology::Mesh { 256 * 64 } else { 256 };
    per_seat * seats as u64 + 256 * u64::from(settings.width.get() - 1)
}

/// The size that no frame from a processor passes.
pub(super) fn frame_bytes(copies: u64) -> u64 {
    (16 << 20) + 128 * copies.min(dmkp_model::limits::MAX_ITEMS as u64)
}

/// Cuts a list into the contents of frames that keep within [`frame_bytes`].
pub(super) fn in_frames(envelopes: Vec<Envelope>) -> Vec<Vec<Envelope>> {
    let (mut frames, mut records) = (Vec::<Vec<_>>::new(), 0);
    for envelope in envelopes {
        let size = 1 + envelope.message.records();
        records += size;
        match frames.last_mut() {
            Some(frame) if records <= RECORDS_PER_FRAME => frame.push(envelope),
            _ => {
                frames.push(vec![envelope]);
                records = size;
            }
        }
    }
    frames
}
