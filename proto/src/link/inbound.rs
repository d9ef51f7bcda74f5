//! Frames on their way in. Parts are joined, within a limit, and decoded on another thread.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use dmkp_rounds::job::{Frame, LinkEvent, LinkId};
use prost::Message;
use tokio::sync::{mpsc, oneshot};
use tonic::{Code, Streaming};

use super::line::{Arrival, LINGER, PART_BYTES, Signal, signs_of_life};
use crate::transport::explain;
use crate::v1::frame::{Kind, Part};
use crate::{Malformed, v1};

pub(super) struct Inbound {
    pub link: LinkId,
    pub signals: mpsc::Sender<Signal>,
    pub max_frame_bytes: Arc<AtomicU64>,
    /// Resolves when the state machine has closed the link.
    pub closed: oneshot::Receiver<Infallible>,
}

impl Inbound {
    /// Passes on what arrives until either side closes the link.
    pub async fn run(mut self, mut frames: Streaming<v1::Frame>) {
        let reader = Reader { link: self.link, signals: &self.signals };
        tokio::select! {
            biased;
            Err(cause) = reader.read(&mut frames, &self.max_frame_bytes) => {
                return reader.report(LinkEvent::Closed(cause)).await;
            }
            _ = &mut self.closed => {}
        }
        // The other side closes when it has read our last frames.
        let drain = async { while let Ok(Some(_)) = frames.message().await {} };
        let _ = tokio::time::timeout(LINGER, drain).await;
    }
}

struct Reader<'a> {
    link: LinkId,
    signals: &'a mpsc::Sender<Signal>,
}

impl Reader<'_> {
    async fn report(&self, event: LinkEvent) {
        // The receiver goes only when the node stops.
        let _ = self.signals.send(Signal::Arrival(Arrival::Event(self.link, event))).await;
    }

    async fn read(
        &self,
        frames: &mut Streaming<v1::Frame>,
        max_frame_bytes: &AtomicU64,
    ) -> Result<Infallible, String> {
        let mut parts = Vec::new();
        loop {
            let frame = match frames.message().await {
                Ok(Some(frame)) => frame,
                Ok(None) => return Err("it closed the connection".into()),
                Err(status) if status.code() == Code::OutOfRange => return Err(too_large()),
                Err(status) => return Err(explain(&status)),
            };
            let frame = if let Some(Kind::Part(Part { data, last })) = frame.kind {
                if data.len() < PART_BYTES && !last {
                    return Err(nonsense(Malformed::new("a part is too short")));
                }
                if (parts.len() + data.len()) as u64 > max_frame_bytes.load(Relaxed) {
                    return Err(too_large());
                }
                parts.extend_from_slice(&data);
                if !last {
                    self.report(LinkEvent::Receiving).await;
                    continue;
                }
                self.decode(std::mem::take(&mut parts)).await
            } else {
                frame.try_into()
            };
            self.report(LinkEvent::Frame(frame.map_err(nonsense)?)).await;
        }
    }

    async fn decode(&self, bytes: Vec<u8>) -> Result<Frame, Malformed> {
        let mut task = tokio::task::spawn_blocking(move || {
            let frame = v1::Frame::decode(bytes.as_slice()).map_err(Malformed::new)?;
            drop(bytes);
            frame.try_into()
        });
        let mut signs = signs_of_life();
        loop {
            tokio::select! {
                decoded = &mut task => return decoded.map_err(Malformed::new)?,
                // The sender's heartbeats wait behind this frame, through no fault of its own.
                _ = signs.tick() => self.report(LinkEvent::Receiving).await,
            }
        }
    }
}

fn nonsense(cause: Malformed) -> String {
    format!("it sent a frame that makes no sense: {cause}")
}

fn too_large() -> String {
    "it sent a frame that is too large".into()
}
