//! What keeps other sites from acting through a browser, and people's text from running in one.

use axum::extract::Request;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, HOST, ORIGIN, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::Response;

use super::Failure;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// Lets a page load only the daemon's own assets, and keeps it out of caches.
pub async fn confine(request: Request, next: Next) -> Response {
    let mut response = next.run(request).await;
    let headers = response.headers_mut();
    headers.insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

pub async fn refuse_other_sites(request: Request, next: Next) -> Result<Response, Failure> {
    if request.method().is_safe() || !is_from_another_site(&request) {
        return Ok(next.run(request).await);
    }
    let message = "Another site sent this form, so nothing was changed. Use batchline's own pages.";
    Err(Failure::new(StatusCode::FORBIDDEN, message))
}

/// Browsers send `Sec-Fetch-Site` only over TLS or loopback, but `Origin` with every POST.
fn is_from_another_site(request: &Request) -> bool {
    let header = |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    if let Some(site) = header("sec-fetch-site") {
        return !matches!(site, "same-origin" | "none");
    }
    let own = header(HOST.as_str()).or(request.uri().authority().map(|authority| authority.as_str()));
    header(ORIGIN.as_str()).is_some_and(|origin| origin.split_once("://").map(|(_, host)| host) != own)
}
