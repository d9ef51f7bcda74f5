//! Certificates for the tests.

use std::fs;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, SanType};
use tempfile::TempDir;

/// A folder with the cluster's authority, and certificates that it and another have signed.
pub struct Certificates(TempDir);

impl Certificates {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let write = |name: String, pem: String| fs::write(folder.path().join(name), pem).unwrap();
        let [ours, theirs] = ["ca", "other-ca"].map(|name| {
            let mut params = CertificateParams::default();
            params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            params.distinguished_name.push(DnType::CommonName, name);
            let authority =
                CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
            write(format!("{name}.pem"), authority.pem());
            authority
        });
        for (name, host, issuer, last_year, role) in [
            ("local", "127.0.0.1", &ours, 4000, None),
            ("member", "member.invalid", &ours, 4000, None),
            ("expired", "127.0.0.1", &ours, 2001, None),
            ("foreign", "127.0.0.1", &theirs, 4000, None),
            ("source", "127.0.0.1", &ours, 4000, Some("source")),
            ("processor", "127.0.0.1", &ours, 4000, Some("processor")),
            ("ana", "127.0.0.1", &ours, 4000, Some("client")),
            ("bo", "127.0.0.1", &ours, 4000, Some("client")),
            ("auditor", "127.0.0.1", &ours, 4000, Some("auditor")),
        ] {
            let (mut params, key) =
                (CertificateParams::new([host.into()]).unwrap(), KeyPair::generate().unwrap());
            params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
            params.distinguished_name.push(DnType::CommonName, name);
            let uri = |role| SanType::URI(format!("urn:dmkp:role:{role}").try_into().unwrap());
            params.subject_alt_names.extend(role.map(uri));
            write(format!("{name}.pem"), params.signed_by(&key, issuer).unwrap().pem());
            write(format!("{name}.key"), key.serialize_pem());
        }
        Self(folder)
    }

    pub fn options(&self, name: &str) -> String {
        let folder = self.0.path().display();
        format!(
            "--tls-cert {folder}/{name}.pem --tls-key {folder}/{name}.key --tls-ca {folder}/ca.pem"
        )
    }

    pub fn copy(&self, from: &str, to: &str) {
        fs::copy(self.0.path().join(from), self.0.path().join(to)).unwrap();
    }
}
