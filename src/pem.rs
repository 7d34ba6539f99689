//! Certificates and keys from the files that a config names. `key` is the setting, for errors.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use tokio_rustls::rustls::RootCertStore;
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;

#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but is the provider that tonic's client uses"
)]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

/// The certificates in a file, as those that are trusted.
pub fn authorities(
    key: &str,
    path: &Path,
    certificates: &[CertificateDer<'static>],
) -> Result<RootCertStore> {
    let mut roots = RootCertStore::empty();
    for root in certificates {
        roots.add(root.clone()).with_context(|| format!("{key}: cannot use {}", path.display()))?;
    }
    Ok(roots)
}

pub fn certificates(key: &str, path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let pem = read(key, path)?;
    let found = CertificateDer::pem_slice_iter(&pem).collect::<Result<Vec<_>, _>>().unwrap_or_default();
    ensure!(!found.is_empty(), "{key}: {} holds no certificate; give one in PEM", path.display());
    Ok(found)
}

pub fn read(key: &str, path: &Path) -> Result<Vec<u8>> {
    let bytes = std::fs::read(path).with_context(|| format!("{key}: cannot read {}", path.display()))?;
    Ok(crate::text::pem(&bytes).into_bytes())
}
