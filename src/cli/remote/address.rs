//! Where a daemon listens.

use tonic::transport::Uri;

use crate::config::DEFAULT_ADDRESS;

/// A daemon's address as it was given, with or without a scheme.
#[derive(Clone)]
pub struct Address(pub Uri);

/// Reads `HOST:PORT`, with or without `http://` or `https://`.
pub fn parse(text: &str) -> Result<Address, String> {
    let is_complete = |uri: &Uri| {
        uri.port().is_some()
            && matches!(uri.path(), "" | "/")
            && matches!(uri.scheme_str(), None | Some("http" | "https"))
    };
    let uri = text.trim().trim_end_matches('/').parse().ok().filter(is_complete);
    uri.map(Address).ok_or_else(|| format!("give a host and port, such as {DEFAULT_ADDRESS}"))
}
