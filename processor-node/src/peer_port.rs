//! The port on which peers reach this processor, and the address that they are told.

use std::convert::Infallible;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use dmkp_proto::transport::{Address, Listener, NetworkError, Transport};
use tokio::task::JoinHandle;
use tonic::service::Routes;

pub struct PeerPort {
    listen: Option<Address>,
    advertise: Option<Address>,
    transport: Transport,
    routes: Routes,
    open: Option<(SocketAddr, JoinHandle<Infallible>)>,
}

impl PeerPort {
    /// Opens the port at once if `--listen` names it, so that a mistake shows at once.
    pub async fn new(
        listen: Option<Address>,
        advertise: Option<Address>,
        transport: Transport,
        routes: Routes,
    ) -> Result<Self, NetworkError> {
        let mut port = Self { listen, advertise, transport, routes, open: None };
        if let Some(address) = port.listen.clone() {
            port.open(&address).await?;
        }
        Ok(port)
    }

    /// The address for peers, given the one from which the source was reached. That may change
    /// between two joins, as when a container is attached to its network again.
    pub async fn address(&mut self, local: IpAddr) -> Result<Address, NetworkError> {
        let default_ip = match (&self.advertise, &self.transport, local) {
            (None, _, _) | (_, Transport::Loopback, _) => local,
            (_, _, IpAddr::V4(_)) => Ipv4Addr::UNSPECIFIED.into(),
            (_, _, IpAddr::V6(_)) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let bound = match self.open {
            Some((bound, _)) if self.listen.is_some() || bound.ip() == default_ip => bound,
            _ => {
                let port = self.advertise.as_ref().map_or(0, |address| address.port);
                self.open(&SocketAddr::new(default_ip, port).into()).await?
            }
        };
        let mut address = self.advertise.clone().unwrap_or_else(|| {
            let ip = if bound.ip().is_unspecified() { local } else { bound.ip() };
            SocketAddr::new(ip, 0).into()
        });
        if address.port == 0 {
            address.port = bound.port();
        }
        Ok(address)
    }

    async fn open(&mut self, address: &Address) -> Result<SocketAddr, NetworkError> {
        if let Some((_, old)) = self.open.take() {
            old.abort();
            let _ = old.await;
        }
        let listener = Listener::bind(address, &self.transport).await?;
        let bound = listener.address();
        tracing::info!("listening on {bound}");
        self.open = Some((bound, tokio::spawn(listener.serve(self.routes.clone(), None))));
        Ok(bound)
    }
}
