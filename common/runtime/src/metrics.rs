//! `--metrics`: Prometheus metrics and health pages, over plain HTTP.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode, header};
use hyper_util::rt::TokioIo;
use prometheus_client::encoding::text;
use prometheus_client::registry::Registry;

use dmkp_proto::transport::{Address, Listener, NetworkError, Transport};

use crate::certificates::Certificate;

const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

struct Pages<F> {
    registry: Registry,
    certificate: Certificate,
    is_ready: F,
}

/// Serves the pages until the runtime ends. They hold counts only, so need no `--insecure`.
pub async fn serve(
    address: &Address,
    mut registry: Registry,
    certificate: Certificate,
    is_ready: impl Fn() -> bool + Send + Sync + 'static,
) -> Result<(), NetworkError> {
    let listener = Listener::bind(address, &Transport::Insecure).await?;
    tracing::info!("metrics at http://{}/metrics", listener.address());
    certificate.register(&mut registry);
    let pages = Arc::new(Pages { registry, certificate, is_ready });
    tokio::spawn(async move {
        loop {
            let ((socket, _), pages) = (listener.accept().await, pages.clone());
            let service = service_fn(move |request: Request<_>| {
                std::future::ready(Ok::<_, Infallible>(pages.get(request.uri().path())))
            });
            let exchange = http1::Builder::new()
                .keep_alive(false)
                .serve_connection(TokioIo::new(socket), service);
            tokio::spawn(tokio::time::timeout(REQUEST_TIMEOUT, exchange));
        }
    });
    Ok(())
}

impl<F: Fn() -> bool> Pages<F> {
    fn get(&self, path: &str) -> Response<String> {
        let plain = |status, body: &str| (status, "text/plain; charset=utf-8", format!("{body}\n"));
        let (status, kind, body) = match path {
            "/metrics" => {
                let mut body = String::new();
                match text::encode(&mut body, &self.registry) {
                    Ok(()) => (StatusCode::OK, OPENMETRICS, body),
                    Err(error) => plain(StatusCode::INTERNAL_SERVER_ERROR, &error.to_string()),
                }
            }
            "/" | "/health" | "/healthz" => plain(StatusCode::OK, "ok"),
            "/readyz" | "/acceptz" if !self.certificate.is_valid() => {
                plain(StatusCode::SERVICE_UNAVAILABLE, "not ready: the certificate has expired")
            }
            "/acceptz" => plain(StatusCode::OK, "accepting connections"),
            "/readyz" if (self.is_ready)() => plain(StatusCode::OK, "ready"),
            "/readyz" => plain(StatusCode::SERVICE_UNAVAILABLE, "not ready"),
            _ => plain(StatusCode::NOT_FOUND, "try /metrics, /healthz, /acceptz or /readyz"),
        };
        let mut response = Response::new(body);
        *response.status_mut() = status;
        response.headers_mut().insert(header::CONTENT_TYPE, header::HeaderValue::from_static(kind));
        response
    }
}
