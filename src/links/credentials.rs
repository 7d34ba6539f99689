//! The secrets that a link shows, and the authorities that it trusts. `key` is the setting, for errors.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use crate::config::Address;
use crate::{pem, text};

/// The first line of a file.
pub(super) fn secret(key: &str, path: &Path) -> Result<String> {
    let name = path.display();
    let bytes = std::fs::read(path).with_context(|| format!("{key}: cannot read {name}"))?;
    let text =
        text::decode(&bytes).ok().with_context(|| format!("{key}: {name} is not text; save it as UTF-8"))?;
    let secret = text.lines().next().unwrap_or_default();
    ensure!(!secret.is_empty(), "{key}: {name} is empty; put the secret on its first line");
    Ok(secret.to_owned())
}

/// There is none for an address without TLS. Without `ca`, the system's authorities are trusted.
pub(super) fn tls(key: &str, address: &Address, ca: Option<&Path>) -> Result<Option<Arc<ClientConfig>>> {
    let roots = match (address.has_tls, ca) {
        (false, None) => return Ok(None),
        (false, Some(_)) => bail!("{key} is given, but the URL asks for no TLS; add an s to its scheme"),
        (true, Some(path)) => pem::authorities(key, path, &pem::certificates(key, path)?)?,
        (true, None) => {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
            ensure!(
                !roots.is_empty(),
                "{key} is missing, and this system trusts no authority; name a PEM file"
            );
            roots
        }
    };
    let builder =
        ClientConfig::builder_with_provider(pem::provider()).with_safe_default_protocol_versions()?;
    Ok(Some(Arc::new(builder.with_root_certificates(roots).with_no_client_auth())))
}
