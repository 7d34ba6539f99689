//! What keeps another site's page from acting or reading through a browser.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::uri::Authority;

use crate::model::excerpt;

use super::{Denial, Link, is_grpc};

/// Refuses what another site sent, other than a person's click on a link.
///
/// Browsers send `Sec-Fetch-Site` only over TLS or loopback, but `Origin` with every POST and scripted read.
pub(super) fn check_site(request: &Request) -> Result<(), Denial> {
    let is_own = match (header(request, "sec-fetch-site"), header(request, "origin")) {
        (Some("same-origin" | "none"), _) | (None, None) => true,
        (Some(_), _) => request.method().is_safe() && header(request, "sec-fetch-dest") == Some("document"),
        (None, Some(origin)) => {
            return check_origin(origin, host(request).unwrap_or_default(), is_forwarded(request));
        }
    };
    is_own.then_some(()).ok_or(Denial::OtherSite)
}

fn check_origin(origin: &str, host: &str, is_forwarded: bool) -> Result<(), Denial> {
    match origin.split_once("://").map(|(_, authority)| authority) {
        Some(own) if own == host => Ok(()),
        Some(other) if is_forwarded || other.rsplit_once(':').is_some_and(|(name, _)| name == host) => {
            Err(Denial::HostChanged { origin: excerpt(origin).to_string(), host: excerpt(host).to_string() })
        }
        _ => Err(Denial::OtherSite),
    }
}

fn is_forwarded(request: &Request) -> bool {
    ["forwarded", "x-forwarded-for", "x-forwarded-proto", "x-real-ip"]
        .iter()
        .any(|name| header(request, name).is_some())
}

/// Refuses a name that another site could have pointed at this machine, to pass for the daemon's own origin.
pub(super) fn check_host(request: &Request, link: &Link, names: &[String]) -> Result<(), Denial> {
    // No other site has the daemon's certificate, and no browser speaks HTTP/2 without one.
    let is_program = is_grpc(request) && header(request, "origin").is_none();
    let is_vouched_for = is_program || link.is_encrypted && names.is_empty();
    match host(request) {
        Some(host) if !is_vouched_for && !is_known(host, names) => {
            Err(Denial::UnknownHost(excerpt(host).to_string()))
        }
        _ => Ok(()),
    }
}

fn is_known(host: &str, names: &[String]) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host();
        let mut names = names.iter().map(String::as_str).chain(["localhost"]);
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || names.any(|it| it.eq_ignore_ascii_case(name))
    })
}

fn host(request: &Request) -> Option<&str> {
    request.uri().authority().map(Authority::as_str).or(header(request, "host"))
}

fn header<'a>(request: &'a Request, name: &str) -> Option<&'a str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or_default())
}
