//! Frames on their way out. A large one is encoded on another thread and travels in parts.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use dmkp_rounds::job::Frame;
use prost::Message;
use prost::bytes::Bytes;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::time::Interval;
use tokio_stream::Stream;

use super::line::{PART_BYTES, signs_of_life};
use crate::frame::records;
use crate::v1;
use crate::v1::frame::{Kind, Part};

/// Up to here, encoding takes less time than handing it to another thread is worth.
const MAX_INLINE_RECORDS: usize = 1 << 14;

pub(super) struct Outbound {
    frames: UnboundedReceiver<Frame>,
    encoding: Option<(JoinHandle<Bytes>, Interval)>,
    /// What is left of a frame that travels in parts.
    rest: Bytes,
}

impl Outbound {
    pub fn new(frames: UnboundedReceiver<Frame>) -> Self {
        Self { frames, encoding: None, rest: Bytes::new() }
    }
}

impl Stream for Outbound {
    type Item = v1::Frame;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<v1::Frame>> {
        let this = self.get_mut();
        while this.rest.is_empty() {
            if let Some((task, signs)) = &mut this.encoding {
                let Poll::Ready(encoded) = Pin::new(task).poll(context) else {
                    // The node's own heartbeats are queued behind this frame.
                    return signs.poll_tick(context).map(|_| Some(Frame::Heartbeat.into()));
                };
                this.encoding = None;
                let Ok(encoded) = encoded else { return Poll::Ready(None) };
                this.rest = encoded;
                continue;
            }
            let Some(frame) = ready!(this.frames.poll_recv(context)) else {
                return Poll::Ready(None);
            };
            if records(&frame) > MAX_INLINE_RECORDS {
                let task = spawn_blocking(|| v1::Frame::from(frame).encode_to_vec().into());
                this.encoding = Some((task, signs_of_life()));
                continue;
            }
            let frame = v1::Frame::from(frame);
            if frame.encoded_len() <= PART_BYTES {
                return Poll::Ready(Some(frame));
            }
            this.rest = frame.encode_to_vec().into();
        }
        let last = this.rest.len() <= PART_BYTES;
        // Taking the last part whole frees the buffer, which an empty view would keep.
        let data =
            if last { std::mem::take(&mut this.rest) } else { this.rest.split_to(PART_BYTES) };
        Poll::Ready(Some(v1::Frame { attempt: 0, kind: Some(Kind::Part(Part { data, last })) }))
    }
}
