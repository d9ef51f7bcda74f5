//! The dialing side of a connection.

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use hyper::body::Incoming;
use hyper::client::conn::http2::{self, SendRequest};
use hyper::rt::Executor;
use hyper::{Request, Response, Uri};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::ServerName;
use tonic::body::Body;
use tonic::codegen::{BoxFuture, Service};

use super::tasks::Tasks;
use super::tuning::{HTTP2_FRAME_BYTES, WINDOW_BYTES};
use super::{Address, Member, NetworkError, Role, Tls, Transport, handshake};

/// Whose certificate to expect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expect {
    /// It must name the host that was dialed.
    Source,
    /// Any that the cluster's authority has signed.
    Peer,
}

/// What a generated gRPC client runs on. It closes with its last clone, and never reconnects.
#[derive(Clone)]
pub struct Connection {
    requests: SendRequest<Body>,
    origin: Uri,
    local_ip: IpAddr,
    _tasks: Arc<Tasks>,
}

fn unreachable(cause: impl ToString) -> NetworkError {
    NetworkError::Unreachable(cause.to_string())
}

impl Connection {
    /// With `patience`, calls fail once the other side has been silent for that long.
    pub async fn open(
        address: &Address,
        transport: &Transport,
        expect: Expect,
        patience: Option<Duration>,
    ) -> Result<Self, NetworkError> {
        let candidates =
            transport.permitted(address, address.resolve().await.map_err(unreachable)?)?;
        let socket = TcpStream::connect(candidates.as_slice()).await.map_err(unreachable)?;
        socket.set_nodelay(true).map_err(unreachable)?;
        let local_ip = socket.local_addr().map_err(unreachable)?.ip();
        let tasks = Tasks::default();
        let (scheme, requests) = match transport {
            Transport::Tls(tls) => {
                let stream = secure(socket, address, tls, expect).await?;
                ("https", start_http2(stream, &tasks, patience).await?)
            }
            _ => ("http", start_http2(socket, &tasks, patience).await?),
        };
        let origin = format!("{scheme}://{address}").parse().map_err(unreachable)?;
        Ok(Self { requests, origin, local_ip, _tasks: Arc::new(tasks) })
    }

    pub fn origin(&self) -> Uri {
        self.origin.clone()
    }

    pub(crate) fn local_ip(&self) -> IpAddr {
        self.local_ip
    }
}

async fn secure(
    socket: TcpStream,
    address: &Address,
    tls: &Tls,
    expect: Expect,
) -> Result<impl AsyncRead + AsyncWrite + Unpin + Send + use<>, NetworkError> {
    let failed = |error: io::Error| match handshake::explain(&error) {
        Some(cause) => NetworkError::Rejected(cause),
        None => unreachable(error),
    };
    let credentials = tls.credentials();
    let (config, role) = match expect {
        Expect::Source => (&credentials.to_source, Role::Source),
        Expect::Peer => (&credentials.to_peer, Role::Processor),
    };
    let name = ServerName::try_from(address.host().to_owned()).map_err(unreachable)?;
    let mut stream =
        TlsConnector::from(config.clone()).connect(name, socket).await.map_err(failed)?;
    let member = Member::of(stream.get_ref().1.peer_certificates())
        .ok_or_else(|| NetworkError::Rejected("its certificate cannot be read".into()))?;
    member.require(role).map_err(|lack| NetworkError::Rejected(format!("its {lack}")))?;
    // In TLS 1.3 the verdict on our certificate comes after the handshake: either an alert, or the
    // server's HTTP/2 settings. Inside HTTP/2 the alert would read as a broken connection.
    stream.fill_buf().await.map_err(failed)?;
    Ok(stream)
}

async fn start_http2(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    tasks: &Tasks,
    patience: Option<Duration>,
) -> Result<SendRequest<Body>, NetworkError> {
    let mut builder = http2::Builder::new(tasks.spawner());
    builder
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(WINDOW_BYTES)
        .max_frame_size(HTTP2_FRAME_BYTES);
    if let Some(patience) = patience {
        builder.timer(TokioTimer::new());
        builder.keep_alive_interval(patience / 4).keep_alive_timeout(patience * 3 / 4);
    }
    let (requests, driver) = builder.handshake(TokioIo::new(stream)).await.map_err(unreachable)?;
    tasks.spawner().execute(driver);
    Ok(requests)
}

impl Service<Request<Body>> for Connection {
    type Response = Response<Incoming>;
    type Error = hyper::Error;
    type Future = BoxFuture<Self::Response, Self::Error>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<hyper::Result<()>> {
        self.requests.poll_ready(context)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        Box::pin(self.requests.send_request(request))
    }
}
