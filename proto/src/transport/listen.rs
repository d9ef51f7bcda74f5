//! The listening side: accepts connections, turns away those that may not enter, and says why.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use hyper::Request;
use hyper::body::Incoming;
use hyper::server::conn::http2;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tracing::warn;

use super::tasks::Tasks;
use super::tuning::{HTTP2_FRAME_BYTES, WINDOW_BYTES};
use super::{Address, Member, NetworkError, Role, Transport, handshake};
use crate::v1::{node_server, solver_server};

/// A whole cluster may dial at once.
const BACKLOG: u32 = 4096;
/// For the handshake, and again for the first call.
const GREETING_TIMEOUT: Duration = Duration::from_secs(30);
/// How long one who is turned away gets to read the reason.
const FAREWELL: Duration = Duration::from_secs(5);
const MAX_CALLS_PER_CONNECTION: u32 = 128;
/// The first byte of a TLS handshake.
const TLS_RECORD: u8 = 0x16;

pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    transport: Transport,
}

/// The other end of a call's connection; found in the request's extensions.
#[derive(Clone)]
pub struct Caller {
    pub address: SocketAddr,
    pub member: Arc<Member>,
    hang_up: Arc<Notify>,
}

impl Caller {
    pub fn hang_up(&self) {
        self.hang_up.notify_one();
    }

    /// Health and reflection are open to every member.
    fn admit(&self, path: &str) -> Result<(), Status> {
        let role = match path.trim_start_matches('/').split('/').next() {
            Some(node_server::SERVICE_NAME) => Role::Processor,
            Some(solver_server::SERVICE_NAME) => Role::Client,
            _ => return Ok(()),
        };
        self.member.require(role).map_err(|lack| {
            warn!(from = %self.address, "refused a call: its {lack}");
            Status::permission_denied(format!("it refused us: our {lack}"))
        })
    }
}

impl Listener {
    pub async fn bind(address: &Address, transport: &Transport) -> Result<Self, NetworkError> {
        let failed = |error| NetworkError::Listen(address.clone(), error);
        let mut candidates =
            transport.permitted(address, address.resolve().await.map_err(failed)?)?;
        // `localhost` may also stand for ::1, which many containers lack.
        candidates.sort_by_key(SocketAddr::is_ipv6);
        let listen = || {
            let local = *candidates.first().ok_or(io::ErrorKind::AddrNotAvailable)?;
            let socket = if local.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            // Lets a restarted node have its port at once. On Windows it would allow two owners.
            socket.set_reuseaddr(cfg!(unix))?;
            socket.bind(local)?;
            let socket = socket.listen(BACKLOG)?;
            Ok(Self { address: socket.local_addr()?, socket, transport: transport.clone() })
        };
        listen().map_err(failed)
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub async fn accept(&self) -> (TcpStream, SocketAddr) {
        loop {
            match self.socket.accept().await {
                Ok(accepted) => return accepted,
                Err(error) => warn!(%error, "cannot accept a connection"),
            }
            sleep(Duration::from_millis(250)).await;
        }
    }

    /// Accepts connections until it is dropped. With `patience`, one whose other side has been
    /// silent for about that long is closed, which links with heartbeats of their own do not need.
    pub async fn serve(self, routes: Routes, patience: Option<Duration>) -> Infallible {
        let routes = routes.prepare();
        loop {
            let (socket, from) = self.accept().await;
            let door = Door { from, routes: Some(routes.clone()), patience };
            tokio::spawn(door.receive(socket, self.transport.clone()));
        }
    }
}

struct Door {
    from: SocketAddr,
    /// `None` answers every call with the news that TLS is needed.
    routes: Option<Routes>,
    patience: Option<Duration>,
}

impl Door {
    async fn receive(self, mut socket: TcpStream, transport: Transport) {
        let (from, mut first) = (self.from, [0]);
        // A probe that only opens the port is no news.
        let Ok(Ok(1)) = timeout(GREETING_TIMEOUT, socket.peek(&mut first)).await else { return };
        if socket.set_nodelay(true).is_err() {
            return;
        }
        match (transport, first == [TLS_RECORD]) {
            (Transport::Tls(tls), true) => {
                let acceptor = TlsAcceptor::from(tls.credentials().server.clone());
                match timeout(GREETING_TIMEOUT, acceptor.accept(socket).into_fallible()).await {
                    Ok(Ok(stream)) => match Member::of(stream.get_ref().1.peer_certificates()) {
                        Some(member) => self.serve(stream, member).await,
                        None => {
                            warn!(%from, "refused a connection: its certificate cannot be read")
                        }
                    },
                    Ok(Err((error, socket))) => {
                        let cause = handshake::explain(&error).unwrap_or_else(|| error.to_string());
                        warn!(%from, "refused a connection: {cause}");
                        see_off(socket).await;
                    }
                    Err(_) => warn!(%from, "refused a connection: its TLS handshake stalled"),
                }
            }
            (Transport::Tls(_), false) => {
                warn!(%from, "refused a connection: it uses plain text, and this port needs TLS");
                let closed = Self { routes: None, ..self };
                let _ = timeout(FAREWELL, closed.serve(socket, Member::default())).await;
            }
            (_, true) => {
                warn!(%from, "refused a connection: it uses TLS, and this node has no --tls-cert");
                let _ = socket.write_all(b"this port does not use TLS\n").await;
                see_off(socket).await;
            }
            (_, false) => self.serve(socket, Member::default()).await,
        }
    }

    async fn serve(
        self,
        stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        member: Member,
    ) {
        let (tasks, called) = (Tasks::default(), Notify::new());
        let caller =
            Caller { address: self.from, member: Arc::new(member), hang_up: Arc::default() };
        let routes = self.routes.map(TowerToHyperService::new);
        let service = service_fn(|mut request: Request<Incoming>| {
            called.notify_one();
            request.extensions_mut().insert(caller.clone());
            let cause = "it needs mutual TLS; give --tls-cert, --tls-key and --tls-ca";
            let response = match &routes {
                Some(routes) => caller.admit(request.uri().path()).map(|()| routes.call(request)),
                None => Err(Status::unauthenticated(cause)),
            };
            async move {
                match response {
                    Ok(response) => response.await,
                    Err(refusal) => Ok(refusal.into_http::<Body>()),
                }
            }
        });
        let mut builder = http2::Builder::new(tasks.spawner());
        builder
            .initial_stream_window_size(WINDOW_BYTES)
            .initial_connection_window_size(WINDOW_BYTES)
            .max_frame_size(HTTP2_FRAME_BYTES)
            .max_concurrent_streams(MAX_CALLS_PER_CONNECTION);
        if let Some(patience) = self.patience {
            builder.timer(TokioTimer::new());
            builder.keep_alive_interval(patience).keep_alive_timeout(patience);
        }
        let unwanted = async {
            if timeout(GREETING_TIMEOUT, called.notified()).await.is_ok() {
                caller.hang_up.notified().await;
            }
        };
        tokio::select! {
            biased;
            result = builder.serve_connection(TokioIo::new(stream), service) => {
                if let Err(error) = result {
                    tracing::debug!(from = %self.from, %error, "a connection broke");
                }
            }
            () = unwanted => {}
        }
    }
}

/// Closing a socket with unread data resets it, and the last words to the other side are lost.
async fn see_off(mut socket: TcpStream) {
    let _ = socket.shutdown().await;
    let _ = timeout(FAREWELL, tokio::io::copy(&mut socket, &mut tokio::io::sink())).await;
}
