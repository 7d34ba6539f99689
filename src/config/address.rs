//! The addresses of the systems that the daemon calls.

use std::fmt;

use axum::http::Uri;

use super::FromText;

/// Where to connect, and how.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Address {
    pub uri: Uri,
    /// An IPv6 address has no brackets here.
    pub host: String,
    pub port: u16,
    pub has_tls: bool,
}

/// The address of an MQTT broker.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BrokerUrl(pub Address);

/// The address of a webhook's receiver.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WebUrl(pub Address);

impl Address {
    /// `scheme` is the one without TLS. The other has an `s` more.
    fn read(text: &str, scheme: &str, plain_port: u16, tls_port: u16) -> Option<Self> {
        let uri: Uri = text.parse().ok()?;
        let has_tls = match uri.scheme_str()?.to_lowercase().strip_prefix(scheme)? {
            "" => false,
            "s" => true,
            _ => return None,
        };
        // `Uri` passes over a port that it cannot read, and over a user's name.
        let port = match uri.authority()?.as_str().strip_prefix(uri.host()?)? {
            "" if has_tls => tls_port,
            "" => plain_port,
            rest => rest.strip_prefix(':')?.parse().ok()?,
        };
        let host = uri.host()?.trim_matches(['[', ']']).to_owned();
        (!host.is_empty()).then_some(Self { uri, host, port, has_tls })
    }
}

/// Without the path, which may hold a secret.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.uri.host().unwrap_or_default(), self.port)
    }
}

impl FromText for BrokerUrl {
    const EXPECTED: &str =
        "a URL such as \"mqtt://127.0.0.1:1883\" or \"mqtts://broker\", with no user, password or path";

    fn read(text: &str) -> Option<Self> {
        Address::read(text, "mqtt", 1883, 8883)
            .filter(|it| it.uri.path() == "/" && it.uri.query().is_none())
            .map(Self)
    }

    fn from_text(text: &str) -> Result<Self, String> {
        read_unquoted(text)
    }
}

impl FromText for WebUrl {
    const EXPECTED: &str = "a URL such as \"https://erp.example/batchline\", with no user or password";

    fn read(text: &str) -> Option<Self> {
        Address::read(text, "http", 80, 443).map(Self)
    }

    fn from_text(text: &str) -> Result<Self, String> {
        read_unquoted(text)
    }
}

/// A wrong URL may hold a password, so the error does not repeat it.
fn read_unquoted<T: FromText>(text: &str) -> Result<T, String> {
    T::read(text.trim()).ok_or_else(|| format!("is not {}", T::EXPECTED))
}

#[test]
fn a_brokers_url_gives_its_host_and_port_or_is_refused() {
    let read = |text| BrokerUrl::read(text).map(|BrokerUrl(it)| (it.host, it.port, it.has_tls));
    assert_eq!(read("mqtt://broker"), Some(("broker".into(), 1883, false)));
    assert_eq!(read("mqtts://[::1]/"), Some(("::1".into(), 8883, true)));
    assert_eq!(read("MQTT://10.0.0.1:99"), Some(("10.0.0.1".into(), 99, false)));
    for wrong in
        ["broker:1883", "http://broker", "mqtt://broker:99999", "mqtt://me:secret@broker", "mqtt://b/plant"]
    {
        assert!(!BrokerUrl::from_text(wrong).unwrap_err().contains("secret"));
    }
}
