//! A node's certificate, key and authority, which can be read again while it runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{Error, RootCertStore};

use super::certificate::expiry;
use super::handshake::Credentials;

/// Clones share what is loaded.
#[derive(Clone)]
pub struct Tls {
    files: Arc<[PemFile; 3]>,
    loaded: Arc<Mutex<Loaded>>,
}

struct Loaded {
    contents: [Vec<u8>; 3],
    credentials: Arc<Credentials>,
    expiry: Option<SystemTime>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{option} {}: {cause}", .path.display())]
pub struct TlsError {
    option: &'static str,
    path: PathBuf,
    cause: String,
}

struct PemFile {
    option: &'static str,
    path: PathBuf,
}

impl Tls {
    pub fn load(cert: &Path, key: &Path, ca: &Path) -> Result<Self, TlsError> {
        let files = [("--tls-cert", cert), ("--tls-key", key), ("--tls-ca", ca)]
            .map(|(option, path)| PemFile { option, path: path.to_owned() });
        let loaded = Loaded::parse(&files, read(&files)?)?;
        Ok(Self { files: Arc::new(files), loaded: Arc::new(Mutex::new(loaded)) })
    }

    /// Uses what the files hold now for new connections, and says whether that has changed.
    /// After an error, what was loaded before stays in use.
    pub fn reload(&self) -> Result<bool, TlsError> {
        let contents = read(&self.files)?;
        if contents == self.loaded().contents {
            return Ok(false);
        }
        let fresh = Loaded::parse(&self.files, contents)?;
        *self.loaded() = fresh;
        Ok(true)
    }

    /// When the certificate, one of its chain, or the last of the authorities runs out.
    pub fn expiry(&self) -> Option<SystemTime> {
        self.loaded().expiry
    }

    pub(super) fn credentials(&self) -> Arc<Credentials> {
        self.loaded().credentials.clone()
    }

    fn loaded(&self) -> MutexGuard<'_, Loaded> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn read([cert, key, ca]: &[PemFile; 3]) -> Result<[Vec<u8>; 3], TlsError> {
    let read = |file: &PemFile| fs::read(&file.path).map_err(|error| file.blame(error));
    Ok([read(cert)?, read(key)?, read(ca)?])
}

impl PemFile {
    fn blame(&self, cause: impl ToString) -> TlsError {
        TlsError { option: self.option, path: self.path.clone(), cause: cause.to_string() }
    }

    fn parse<T: PemObject>(&self, contents: &[u8], what: &str) -> Result<Vec<T>, TlsError> {
        match T::pem_slice_iter(contents).collect::<Result<Vec<_>, _>>() {
            Ok(found) if found.is_empty() => {
                Err(self.blame(format!("it holds no {what} in PEM form")))
            }
            Ok(found) => Ok(found),
            Err(_) => Err(self.blame("it is not valid PEM")),
        }
    }
}

impl Loaded {
    fn parse([cert, key, ca]: &[PemFile; 3], contents: [Vec<u8>; 3]) -> Result<Self, TlsError> {
        let chain: Vec<CertificateDer> = cert.parse(&contents[0], "certificate")?;
        let secret: PrivateKeyDer = key.parse(&contents[1], "unencrypted private key")?.remove(0);
        let authorities: Vec<CertificateDer> = ca.parse(&contents[2], "certificate")?;
        // While an authority is being replaced, the file holds both.
        let last_authority = authorities.iter().filter_map(expiry).max();
        let expiry = chain.iter().filter_map(expiry).chain(last_authority).min();
        let mut roots = RootCertStore::empty();
        for authority in authorities {
            roots.add(authority).map_err(|error| ca.blame(error))?;
        }
        match Credentials::new(chain, secret, Arc::new(roots)) {
            Ok(credentials) => Ok(Self { contents, credentials: Arc::new(credentials), expiry }),
            Err(Error::InconsistentKeys(_)) => Err(key.blame("it is not the key of --tls-cert")),
            Err(other) => Err(cert.blame(other)),
        }
    }
}
