//! The `[tls]`, `[access]` and `[limits]` tables.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use axum::http::uri::Authority;
use serde::Deserialize;

use crate::model::Violations;

use super::written::{given, written};
use super::{Config, FromText};

/// The PEM files with which the daemon speaks TLS, and then only TLS.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [tls] table")]
pub(crate) struct TlsSection {
    /// Required, like `key`, but only at the start: each may come from a variable of its own.
    #[serde(deserialize_with = "given")]
    pub certificate: Option<PathBuf>,
    #[serde(deserialize_with = "given")]
    pub key: Option<PathBuf>,
    #[serde(deserialize_with = "given")]
    pub client_ca: Option<PathBuf>,
}

/// Who is let in.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an [access] table")]
pub(crate) struct AccessSection {
    /// Naming the file turns authentication on, whatever is or is not in it.
    #[serde(deserialize_with = "given")]
    pub tokens: Option<PathBuf>,
    pub hosts: Vec<String>,
    #[serde(deserialize_with = "written")]
    pub allow_unencrypted_traffic: bool,
    #[serde(deserialize_with = "written")]
    pub allow_anyone_full_control: bool,
}

/// How much the daemon takes on.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [limits] table")]
pub(crate) struct LimitsSection {
    pub message_bytes: Most,
    pub open_orders: Most,
    pub connections: Most,
    pub streams: Most,
    pub solves: Most,
    #[serde(deserialize_with = "written")]
    pub idle_timeout: Duration,
}

/// A limit, which is never zero.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) struct Most(#[serde(deserialize_with = "written")] NonZeroUsize);

impl Config {
    /// Refuses an address beyond loopback that lacks TLS or authentication, unless the config allows just that.
    pub fn check_exposure(&self) -> Result<(), Violations> {
        let mut found = Violations::default();
        let listen = self.server.listen;
        if listen.ip().to_canonical().is_loopback() {
            return Ok(());
        }
        if self.tls.is_none() && !self.access.allow_unencrypted_traffic {
            let remedy = "add a [tls] table, or set access.allow_unencrypted_traffic = true";
            found.add("server.listen", format!("{listen} is beyond loopback, and there is no TLS; {remedy}"));
        }
        if !self.authenticates() && !self.access.allow_anyone_full_control {
            let remedy = "set access.tokens or tls.client_ca, or access.allow_anyone_full_control = true";
            let fault = format!("{listen} is beyond loopback, and there is no authentication; {remedy}");
            found.add("server.listen", fault);
        }
        found.into_result(())
    }

    /// Takes the paths of certificates, secrets and folders as relative to `folder`,
    /// so that `batchline token` finds the daemon's file from any working directory.
    pub fn with_paths_in(mut self, folder: &Path) -> Self {
        let tls =
            self.tls.iter_mut().flat_map(|tls| [&mut tls.certificate, &mut tls.key, &mut tls.client_ca]);
        let others = [
            &mut self.access.tokens,
            &mut self.import.folder,
            &mut self.export.folder,
            &mut self.mqtt.password_file,
            &mut self.mqtt.ca,
        ];
        let webhooks = self.webhooks.iter_mut().flat_map(|it| it.ca.iter_mut().chain([&mut it.secret_file]));
        for path in tls.chain(others).flatten().chain(webhooks) {
            *path = folder.join(&path);
        }
        self
    }

    /// Whether a caller must show a token or a certificate.
    pub fn authenticates(&self) -> bool {
        self.access.tokens.is_some() || self.tls.as_ref().is_some_and(|tls| tls.client_ca.is_some())
    }
}

impl AccessSection {
    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        for (index, name) in self.hosts.iter().enumerate() {
            if name.contains('*') || !name.parse::<Authority>().is_ok_and(|it| it.host() == name) {
                let fault =
                    format!("{name:?} is not a host name; give one whole name, with no scheme or port");
                found.add(format!("hosts[{index}]"), fault);
            }
        }
        found
    }
}

impl LimitsSection {
    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        if self.idle_timeout.is_zero() {
            found.add("idle_timeout", "is zero, which would close every connection; try \"1m\"");
        }
        found
    }
}

impl Default for LimitsSection {
    fn default() -> Self {
        let most = |count| Most(NonZeroUsize::new(count).unwrap_or(NonZeroUsize::MIN));
        Self {
            message_bytes: most(16 << 20),
            open_orders: most(250_000),
            connections: most(8192),
            streams: most(8192),
            solves: most(8),
            idle_timeout: Duration::from_secs(60),
        }
    }
}

impl Most {
    pub fn get(self) -> usize {
        self.0.get()
    }
}

impl FromText for NonZeroUsize {
    const EXPECTED: &str = "a whole number from 1 to 1000000000";

    fn read(text: &str) -> Option<Self> {
        text.parse().ok().filter(|count: &Self| count.get() <= 1_000_000_000)
    }
}

impl FromText for bool {
    const EXPECTED: &str = "true or false";
    const IS_SWITCH: bool = true;

    fn read(text: &str) -> Option<Self> {
        text.parse().ok()
    }
}

#[test]
fn beyond_loopback_each_missing_guard_must_be_waived_by_name() {
    let (tls, ca) = ("tls.certificate = 'c'\ntls.key = 'k'\n", "tls.client_ca = 'ca'\n");
    let tokens = "access.tokens = 't'\n";
    let plain = "access.allow_unencrypted_traffic = true\n";
    let open = "access.allow_anyone_full_control = true\n";
    let faults = |listen: &str, keys: &[&str]| {
        let config = Config::new(&format!("server.listen = '{listen}'\n{}", keys.concat()), []).unwrap();
        config.check_exposure().map_or_else(|found| found.as_slice().len(), |()| 0)
    };
    for listen in ["127.0.0.1:1", "127.8.8.8:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
        assert_eq!(faults(listen, &[]), 0, "{listen}");
    }
    for listen in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"] {
        assert_eq!(faults(listen, &[]), 2);
        for half in [tls, tokens, plain, open] {
            assert_eq!(faults(listen, &[half]), 1, "{half}");
        }
        for whole in [[tls, tokens], [tls, ca], [tls, open], [plain, tokens], [plain, open]] {
            assert_eq!(faults(listen, &whole), 0, "{whole:?}");
        }
    }
}
