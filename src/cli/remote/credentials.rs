//! How a command and a daemon prove to each other who they are.

use std::env;
use std::net::IpAddr;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};
use tonic::{Request, Status};

use crate::cli::shared::input;
use crate::model::Violations;
use crate::text;

use super::address::Address;

#[derive(Default, clap::Args)]
pub struct Credentials {
    /// A file that holds the token. It overrides --token
    #[arg(long, help_heading = "Access", value_name = "FILE", env = "BATCHLINE_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// The token. Prefer the variable or a file, since other users can see flags
    #[arg(long, help_heading = "Access", env = "BATCHLINE_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// Use TLS, and trust only the certificate authorities in this PEM file [default for https://: the system's]
    #[arg(long, help_heading = "Access", value_name = "FILE", env = "BATCHLINE_CA")]
    ca: Option<PathBuf>,
    /// A client certificate in PEM, for a daemon that asks for one
    #[arg(long, help_heading = "Access", value_name = "FILE", env = "BATCHLINE_CERT", requires = "cert_key")]
    cert: Option<PathBuf>,
    /// The client certificate's private key
    #[arg(long, help_heading = "Access", value_name = "FILE", env = "BATCHLINE_CERT_KEY", requires = "cert")]
    cert_key: Option<PathBuf>,
}

/// The headers that go with every call.
#[derive(Clone)]
pub struct Introduction(Vec<(&'static str, AsciiMetadataValue)>);

impl Credentials {
    pub fn apply(&self, Address(address): &Address) -> Result<(Endpoint, Introduction)> {
        let token = self.token()?;
        let authority = address.authority().context("the address has no host")?;
        let host = authority.host().trim_matches(['[', ']']);
        let endpoint = match (&self.ca, address.scheme_str()) {
            (Some(_), Some("http")) => bail!("--ca asks for TLS and http:// for none; leave one of them out"),
            (Some(_), _) | (None, Some("https")) => Endpoint::from_shared(format!("https://{authority}"))?
                .tls_config(self.tls()?.domain_name(host))
                .context(match self.ca {
                    Some(_) => "cannot use the files of --ca, --cert and --cert-key; each must be PEM",
                    None => "cannot use the system's certificate authorities, or the file of --cert; give --ca, and PEM files",
                })?,
            (None, _) if self.cert.is_some() => bail!("--cert needs TLS; give --ca, or write https://{authority}"),
            (None, scheme) => {
                ensure!(
                    token.is_none() || scheme.is_some() || is_loopback(host),
                    "the token would cross the network unencrypted; give --ca, or write https://{authority} or http://{authority}"
                );
                Endpoint::from_shared(format!("http://{authority}"))?
            }
        };
        let headers = [("authorization", token), ("batchline-actor", user_name())];
        let headers = headers.into_iter().filter_map(|(name, value)| Some((name, value?)));
        Ok((endpoint, Introduction(headers.collect())))
    }

    fn token(&self) -> Result<Option<AsciiMetadataValue>> {
        let secret = match (&self.token_file, &self.token) {
            (Some(path), _) => input::read_text(path)?,
            (None, Some(secret)) if !secret.is_empty() => secret.clone(),
            (None, _) => return Ok(None),
        };
        let value = AsciiMetadataValue::try_from(format!("Bearer {}", secret.trim()));
        let mut value = value.context("a token is one line, as `batchline token create` printed it")?;
        value.set_sensitive(true);
        Ok(Some(value))
    }

    fn tls(&self) -> Result<ClientTlsConfig> {
        let read = |path| input::read_bytes(path).map(|bytes| text::pem(&bytes));
        let tls = match &self.ca {
            Some(ca) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(read(ca)?)),
            None => ClientTlsConfig::new().with_native_roots(),
        };
        let Some((cert, key)) = self.cert.as_ref().zip(self.cert_key.as_ref()) else { return Ok(tls) };
        Ok(tls.identity(Identity::from_pem(read(cert)?, read(key)?)))
    }
}

impl Interceptor for Introduction {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        for (name, value) in &self.0 {
            request.metadata_mut().insert(*name, value.clone());
        }
        Ok(request)
    }
}

fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost") || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

/// For the event log of a daemon without tokens. A name that it would refuse is left out.
fn user_name() -> Option<AsciiMetadataValue> {
    let name = ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(|variable| env::var(variable).ok())?;
    let mut found = Violations::default();
    found.check_id("user", &name);
    found.into_result(name).ok()?.as_bytes().try_into().ok()
}

#[test]
fn a_token_leaves_this_machine_unencrypted_only_on_request() {
    let credentials = Credentials { token: Some("blt_1".into()), ..Credentials::default() };
    let is_sent = |address| credentials.apply(&super::address::parse(address).unwrap()).is_ok();
    assert!(["localhost:1", "127.0.0.1:1", "[::1]:1", "http://plant.example:1"].into_iter().all(is_sent));
    assert!(!["plant.example:1", "192.0.2.1:1"].into_iter().any(is_sent));
}
