//! From PEM files to a TLS acceptor.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};

use crate::config::TlsSection;

pub(super) fn acceptor(TlsSection { certificate, key, client_ca }: &TlsSection) -> Result<TlsAcceptor> {
    let certificate =
        certificate.as_ref().context("tls.certificate is missing; name the daemon's certificate")?;
    let key = key.as_ref().context("tls.key is missing; name the certificate's private key")?;
    let chain = certificates("tls.certificate", certificate)?;
    // The parser's own error may quote a line of the file.
    let pem = read("tls.key", key)?;
    let private_key = PrivateKeyDer::from_pem_slice(&pem).ok().with_context(|| {
        format!("tls.key: {} holds no private key; give one in PEM, without a passphrase", key.display())
    })?;
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but is the provider that tonic's client uses"
    )]
    let provider = Arc::new(ring::default_provider());
    let verifier = match client_ca {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(path) => {
            let mut roots = RootCertStore::empty();
            for root in certificates("tls.client_ca", path)? {
                roots.add(root).with_context(|| format!("tls.client_ca: cannot use {}", path.display()))?;
            }
            WebPkiClientVerifier::builder_with_provider(Arc::new(roots), Arc::clone(&provider)).build()?
        }
    };
    let mut config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(verifier)
        .with_single_cert(chain, private_key)
        .with_context(|| format!("tls.key: {} does not go with {}", key.display(), certificate.display()))?;
    config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
    Ok(Arc::new(config).into())
}

fn certificates(key: &str, path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let pem = read(key, path)?;
    let found = CertificateDer::pem_slice_iter(&pem).collect::<Result<Vec<_>, _>>().unwrap_or_default();
    ensure!(!found.is_empty(), "{key}: {} holds no certificate; give one in PEM", path.display());
    Ok(found)
}

fn read(key: &str, path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).with_context(|| format!("{key}: cannot read {}", path.display()))
}
