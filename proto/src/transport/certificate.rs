//! What a certificate says: who holds it, in which roles, and until when.

use std::time::{Duration, SystemTime};

use tokio_rustls::rustls::pki_types::{CertificateDer, UnixTime};
use webpki::{EndEntityCert, KeyUsage};

/// A role is a subject alternative name of the kind URI: this, and the role's name.
const ROLE_PREFIX: &str = "urn:dmkp:role:";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// May do all that the others may, and to every job.
    Source,
    Processor,
    Client,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Processor => "processor",
            Self::Client => "client",
        }
    }
}

/// The holder of a certificate that the cluster's authority has signed. The default stands for a
/// caller in plain text, who may do anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Member {
    /// The subject, or without one the alternative names. A renewed certificate has the same.
    pub identity: Vec<u8>,
    /// None means all. One that this release does not know allows nothing.
    roles: Vec<String>,
}

impl Member {
    /// `chain` has passed a handshake, whose parser is the one used here.
    pub(super) fn of(chain: Option<&[CertificateDer<'_>]>) -> Option<Self> {
        let certificate = EndEntityCert::try_from(chain?.first()?).ok()?;
        let roles = certificate
            .valid_uri_names()
            .filter_map(|uri| Some(uri.to_ascii_lowercase().strip_prefix(ROLE_PREFIX)?.to_owned()));
        let identity = match certificate.subject() {
            [] => {
                let names = certificate.valid_dns_names().chain(certificate.valid_uri_names());
                names.collect::<Vec<_>>().join(" ").into_bytes()
            }
            subject => subject.to_vec(),
        };
        Some(Self { identity, roles: roles.collect() })
    }

    pub fn may_act_as(&self, role: Role) -> bool {
        let grants = |held: &String| held == role.name() || held == Role::Source.name();
        self.roles.is_empty() || self.roles.iter().any(grants)
    }

    /// The error says what "the certificate" lacks.
    pub(super) fn require(&self, role: Role) -> Result<(), String> {
        if self.may_act_as(role) {
            return Ok(());
        }
        Err(format!(
            "certificate is for a {:.200}, not a {}",
            self.roles.join(" and "),
            role.name()
        ))
    }
}

/// webpki has no accessor for this, but names it when asked about a time after every certificate's.
pub(super) fn expiry(certificate: &CertificateDer<'_>) -> Option<SystemTime> {
    let end_of_time = UnixTime::since_unix_epoch(Duration::MAX);
    let certificate = EndEntityCert::try_from(certificate).ok()?;
    let usage = KeyUsage::client_auth();
    match certificate.verify_for_usage(&[], &[], &[], end_of_time, usage, None, None) {
        Err(webpki::Error::CertExpired { not_after, .. }) => {
            SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(not_after.as_secs()))
        }
        _ => None,
    }
}
