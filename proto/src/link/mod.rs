//! Carries a state machine's frames: one gRPC stream, on a connection of its own, for each link.

mod inbound;
mod line;
mod outbound;

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use dmkp_rounds::job::{LinkAction, LinkEvent, LinkId};
use tokio::sync::{mpsc, oneshot};
use tokio_stream::StreamExt;
use tonic::codegen::BoxStream;
use tonic::service::Routes;
use tonic::{Code, Request, Response, Status, Streaming};

use self::inbound::Inbound;
pub use self::line::Arrival;
use self::line::{FIRST_FRAME_BYTES, Line, PART_BYTES, Signal};
use self::outbound::Outbound;
use crate::transport::{Caller, Connection, Expect, NetworkError, Transport, explain};
use crate::v1;
use crate::v1::node_client::NodeClient;
use crate::v1::node_server::{Node, NodeServer};

const MAX_GRPC_MESSAGE_BYTES: usize = PART_BYTES + 64;
/// Whatever a job allows: 128 bytes for each of the most items there can be, and some more.
const MAX_FRAME_BYTES: u64 = 8 << 30;
/// Readers wait when so much is unhandled, and then HTTP/2 holds back the senders.
const MAX_UNHANDLED: usize = 256;

fn line(
    link: LinkId,
    signals: mpsc::Sender<Signal>,
    first_frame_bytes: u64,
) -> (Line, Outbound, Inbound) {
    let ((frames, queue), (_open, closed)) = (mpsc::unbounded_channel(), oneshot::channel());
    let max_frame_bytes = Arc::new(AtomicU64::new(first_frame_bytes));
    let inbound = Inbound { link, signals, max_frame_bytes: max_frame_bytes.clone(), closed };
    (Line { frames, max_frame_bytes, caller: None, _open }, Outbound::new(queue), inbound)
}

/// All links of a node.
pub struct Switchboard {
    transport: Transport,
    lines: HashMap<LinkId, Line>,
    signals: mpsc::Receiver<Signal>,
    sender: mpsc::Sender<Signal>,
    accepted: Arc<AtomicU64>,
}

impl Switchboard {
    pub fn new(transport: Transport) -> Self {
        let (sender, signals) = mpsc::channel(MAX_UNHANDLED);
        Self { transport, lines: HashMap::new(), signals, sender, accepted: Arc::default() }
    }

    /// The service through which other nodes open links to this one.
    pub fn routes(&self) -> Routes {
        let service = Reception { signals: self.sender.downgrade(), count: self.accepted.clone() };
        Routes::new(NodeServer::new(service).max_decoding_message_size(MAX_GRPC_MESSAGE_BYTES))
    }

    /// Where an accepted link comes from, until it is closed.
    pub fn caller(&self, link: LinkId) -> Option<SocketAddr> {
        self.lines.get(&link)?.caller
    }

    /// Nothing is lost if this is cancelled.
    pub async fn next(&mut self) -> Arrival {
        match self.signals.recv().await.expect("the switchboard holds a sender") {
            Signal::Arrival(arrival) => arrival,
            Signal::Accepted(link, line) => {
                self.lines.insert(link, line);
                Arrival::Event(link, LinkEvent::Opened)
            }
        }
    }

    /// `expect` says whom a dialed link leads to.
    pub fn perform(&mut self, action: LinkAction, expect: impl FnOnce(LinkId) -> Expect) {
        match action {
            LinkAction::Send(link, frame) => {
                // A link that broke is reported by its reader.
                let _ = self.lines.get(&link).map(|line| line.frames.send(frame).is_ok());
            }
            LinkAction::Allow(link, bytes) => {
                if let Some(line) = self.lines.get(&link) {
                    // It never falls: a frame of a larger job that was cancelled may still arrive.
                    line.max_frame_bytes.fetch_max(bytes.min(MAX_FRAME_BYTES), Relaxed);
                }
            }
            LinkAction::Close(link) => drop(self.lines.remove(&link)),
            LinkAction::Dial(link, address) => {
                let (line, outbound, inbound) = line(link, self.sender.clone(), 0);
                self.lines.insert(link, line);
                let (transport, expect) = (self.transport.clone(), expect(link));
                tokio::spawn(dial(address, transport, expect, outbound, inbound));
            }
        }
    }

    /// Closes all links, and waits briefly for their last frames to be read.
    pub async fn close(self) {
        let Self { lines, sender, mut signals, .. } = self;
        drop((lines, sender));
        while signals.recv().await.is_some() {}
    }
}

async fn dial(
    address: String,
    transport: Transport,
    expect: Expect,
    outbound: Outbound,
    mut inbound: Inbound,
) {
    let call = async {
        let address =
            address.parse().map_err(|cause| NetworkError::Unreachable(format!("{cause}")))?;
        let connection = Connection::open(&address, &transport, expect, None).await?;
        let mut client = NodeClient::with_origin(connection.clone(), connection.origin())
            .max_decoding_message_size(MAX_GRPC_MESSAGE_BYTES);
        match client.link(outbound).await {
            Ok(response) => Ok((connection, response.into_inner())),
            Err(status)
                if matches!(status.code(), Code::Unauthenticated | Code::PermissionDenied) =>
            {
                Err(NetworkError::Rejected(explain(&status)))
            }
            Err(status) => Err(NetworkError::Unreachable(explain(&status))),
        }
    };
    let called = tokio::select! {
        called = Box::pin(call) => called,
        _ = &mut inbound.closed => return,
    };
    let (link, signals) = (inbound.link, inbound.signals.clone());
    let report = async |arrival| drop(signals.send(Signal::Arrival(arrival)).await);
    match called {
        Ok((connection, frames)) => {
            report(Arrival::Connected(link, connection.local_ip())).await;
            inbound.run(frames).await;
        }
        Err(error) => report(Arrival::Failed(link, error)).await,
    }
}

struct Reception {
    signals: mpsc::WeakSender<Signal>,
    count: Arc<AtomicU64>,
}

#[tonic::async_trait]
impl Node for Reception {
    type LinkStream = BoxStream<v1::Frame>;

    async fn link(
        &self,
        request: Request<Streaming<v1::Frame>>,
    ) -> Result<Response<Self::LinkStream>, Status> {
        let stopping = || Status::unavailable("it is stopping");
        let signals = self.signals.upgrade().ok_or_else(stopping)?;
        let caller = request.extensions().get::<Caller>().cloned();
        let link = LinkId::Accepted(self.count.fetch_add(1, Relaxed));
        let (mut line, outbound, inbound) = line(link, signals.clone(), FIRST_FRAME_BYTES);
        line.caller = caller.as_ref().map(|caller| caller.address);
        signals.send(Signal::Accepted(link, line)).await.map_err(|_| stopping())?;
        tokio::spawn(async move {
            inbound.run(request.into_inner()).await;
            caller.inspect(Caller::hang_up);
        });
        Ok(Response::new(Box::pin(outbound.map(Ok))))
    }
}
