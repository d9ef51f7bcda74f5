//! Certificates for one job. The authority's key is gone when they are handed out.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, SanType};

/// The authority's certificate, and a certificate and key each for the source and the workers.
type Pems = (String, (String, String), (String, String));

/// `host` is the name or address under which the workers dial the source.
#[pyfunction]
pub fn certify(host: &str) -> PyResult<Pems> {
    sign(host).map_err(|error| PyValueError::new_err(format!("cannot certify {host:?}: {error}")))
}

fn sign(host: &str) -> Result<Pems, rcgen::Error> {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    params.distinguished_name.push(DnType::CommonName, "dmkp ca");
    let authority = CertifiedIssuer::self_signed(params, KeyPair::generate()?)?;
    let member = |role: &str, host: &str| {
        let (mut params, key) = (CertificateParams::new([host.to_owned()])?, KeyPair::generate()?);
        params.distinguished_name.push(DnType::CommonName, format!("dmkp {role}"));
        params.subject_alt_names.push(SanType::URI(format!("urn:dmkp:role:{role}").try_into()?));
        Ok::<_, rcgen::Error>((params.signed_by(&key, &authority)?.pem(), key.serialize_pem()))
    };
    Ok((authority.pem(), member("source", host)?, member("processor", "processor.dmkp.invalid")?))
}
