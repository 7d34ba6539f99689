//! From PEM files to a TLS acceptor, which a reload can renew.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{Error, ServerConfig};

use crate::config::TlsSection;
use crate::pem::{authorities, certificates, provider, read};

/// The certificates in force. A clone shares them.
#[derive(Clone, Debug)]
pub struct Tls(watch::Sender<Certificates>);

#[derive(Debug)]
struct Certificates {
    config: Arc<ServerConfig>,
    /// The daemon's own, and then those of `client_ca`.
    all: Vec<CertificateDer<'static>>,
}

impl Tls {
    pub(super) fn new(section: &TlsSection) -> Result<Self> {
        Ok(Self(watch::Sender::new(load(section)?)))
    }

    /// Reads the files, and gives the step that puts them in force and says whether they differ.
    /// Connections that are open go on as they are.
    pub fn renewal(&self, section: &TlsSection) -> Result<impl FnOnce() -> bool + use<>> {
        let new = load(section)?;
        let in_force = self.0.clone();
        Ok(move || in_force.send_replace(new).all != in_force.borrow().all)
    }

    pub(super) fn acceptor(&self) -> TlsAcceptor {
        Arc::clone(&self.0.borrow().config).into()
    }
}

fn load(TlsSection { certificate, key, client_ca }: &TlsSection) -> Result<Certificates> {
    let certificate =
        certificate.as_ref().context("tls.certificate is missing; name the daemon's certificate")?;
    let key = key.as_ref().context("tls.key is missing; name the certificate's private key")?;
    let chain = certificates("tls.certificate", certificate)?;
    // The parser's own error may quote a line of the file.
    let pem = read("tls.key", key)?;
    let private_key = PrivateKeyDer::from_pem_slice(&pem).ok().with_context(|| {
        format!("tls.key: {} holds no private key; give one in PEM, without a passphrase", key.display())
    })?;
    let provider = provider();
    provider.key_provider.load_private_key(private_key.clone_key()).ok().with_context(|| {
        format!(
            "tls.key: the key in {} is too short, or of a kind that cannot be used; \
             use RSA of 2048 to 4096 bits, ECDSA on P-256 or P-384, or Ed25519",
            key.display()
        )
    })?;
    let mut all = chain.clone();
    let verifier = match client_ca {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(path) => {
            let trusted = certificates("tls.client_ca", path)?;
            let roots = authorities("tls.client_ca", path, &trusted)?;
            all.extend(trusted);
            WebPkiClientVerifier::builder_with_provider(Arc::new(roots), Arc::clone(&provider)).build()?
        }
    };
    let mut config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(verifier)
        .with_single_cert(chain, private_key)
        .map_err(|cause| match cause {
            Error::InconsistentKeys(_) => anyhow!(
                "tls.key: {} does not go with {}; give the key of its first certificate",
                key.display(),
                certificate.display()
            ),
            cause => anyhow!(
                "tls.certificate: cannot use {} ({cause}); give an X.509 certificate of version 3",
                certificate.display()
            ),
        })?;
    config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
    Ok(Certificates { config: Arc::new(config), all })
}
