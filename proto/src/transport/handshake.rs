//! The handshake of mutual TLS. A certificate signed by the cluster's authority is the ticket
//! to the cluster.

use std::io;
use std::sync::Arc;

use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::verify_server_cert_signed_by_trust_anchor;
use tokio_rustls::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::{ParsedCertificate, WebPkiClientVerifier};
use tokio_rustls::rustls::{
    AlertDescription as Alert, CertificateError, ClientConfig, DigitallySignedStruct, Error,
    RootCertStore, ServerConfig, SignatureScheme, version::TLS13,
};

/// One certificate, key and authority, ready for handshakes.
pub(super) struct Credentials {
    pub server: Arc<ServerConfig>,
    pub to_source: Arc<ClientConfig>,
    pub to_peer: Arc<ClientConfig>,
}

impl Credentials {
    pub fn new(
        chain: Vec<CertificateDer<'static>>,
        key: PrivateKeyDer<'static>,
        roots: Arc<RootCertStore>,
    ) -> Result<Self, Error> {
        // It lacks a post-quantum key exchange, but is the one provider that any C compiler builds.
        #[allow(deprecated)]
        let provider = Arc::new(crypto::ring::default_provider());
        let clients = WebPkiClientVerifier::builder_with_provider(roots.clone(), provider.clone())
            .build()
            .map_err(|error| Error::General(error.to_string()))?;
        let mut server = ServerConfig::builder_with_provider(provider.clone())
            .with_protocol_versions(&[&TLS13])?
            .with_client_cert_verifier(clients)
            .with_single_cert(chain.clone(), key.clone_key())?;
        server.alpn_protocols = vec![b"h2".to_vec()];
        // A resumed session would skip the check that the certificate has not expired since.
        server.send_tls13_tickets = 0;

        let algorithms = provider.signature_verification_algorithms;
        let mut to_source = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(&[&TLS13])?
            .with_root_certificates(roots.clone())
            .with_client_auth_cert(chain, key)?;
        to_source.alpn_protocols = server.alpn_protocols.clone();
        let mut to_peer = to_source.clone();
        to_peer.dangerous().set_certificate_verifier(Arc::new(AnyMember { roots, algorithms }));
        Ok(Self { server: server.into(), to_source: to_source.into(), to_peer: to_peer.into() })
    }
}

/// Checks all but the host name. Processors get their addresses when they are scheduled, long
/// after their certificates were made.
#[derive(Debug)]
struct AnyMember {
    roots: Arc<RootCertStore>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for AnyMember {
    fn verify_server_cert(
        &self,
        end_entity: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let (cert, all) = (ParsedCertificate::try_from(end_entity)?, self.algorithms.all);
        verify_server_cert_signed_by_trust_anchor(&cert, &self.roots, intermediates, now, all)?;
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, cert, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, cert, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// Why a handshake with "it", the other side, failed; `None` if the network is to blame.
pub(super) fn explain(error: &io::Error) -> Option<String> {
    use CertificateError::{BadSignature, Expired, ExpiredContext, UnknownIssuer};
    let cause = match error.get_ref()?.downcast_ref::<Error>()? {
        Error::InvalidCertificate(UnknownIssuer | BadSignature) => {
            "its certificate is not signed by the authority of --tls-ca"
        }
        Error::InvalidCertificate(Expired | ExpiredContext { .. }) => "its certificate has expired",
        Error::NoCertificatesPresented => "it has no certificate",
        Error::AlertReceived(Alert::UnknownCA | Alert::DecryptError) => {
            "it refused our certificate, which is not signed by the authority that it trusts"
        }
        Error::AlertReceived(Alert::CertificateExpired) => {
            "it refused our certificate, which has expired or is not valid yet"
        }
        Error::InvalidMessage(_) => "it does not use TLS",
        other => return Some(format!("the TLS handshake failed: {other}")),
    };
    Some(cause.to_owned())
}
