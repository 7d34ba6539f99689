//! The gate in a browser's terms, and what keeps people's text from running in one.

use std::sync::Arc;

use axum::extract::{MatchedPath, Request, State};
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, SET_COOKIE, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS,
    X_FRAME_OPTIONS,
};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::access::{Caller, Denial, Gate, Link, cookie, methods_of};

use super::failure::wants_page;
use super::{Failure, sign_in};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// Lets a page load only the daemon's own assets, and keeps it out of caches and other sites' pages.
pub async fn confine(request: Request, next: Next) -> Response {
    let mut response = next.run(request).await;
    let headers = response.headers_mut();
    headers.insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(X_FRAME_OPTIONS, HeaderValue::from_static("DENY"));
    headers.insert("cross-origin-resource-policy", HeaderValue::from_static("same-origin"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

pub async fn admit(
    State(gate): State<Arc<Gate>>,
    route: MatchedPath,
    mut request: Request,
    next: Next,
) -> Response {
    let is_reading = matches!(*request.method(), Method::GET | Method::HEAD);
    let action = format!("{} {}", if is_reading { "GET" } else { request.method().as_str() }, route.as_str());
    let page =
        request.uri().path_and_query().filter(|_| is_reading && wants_page(request.headers())).cloned();
    let renewal = renewed_cookie(&request).filter(|_| is_reading);
    request.extensions_mut().insert(Arc::clone(&gate));

    match (gate.pass(&action, request, next, |_| None).await, page) {
        (Ok(mut response), _) => {
            let is_signed_in = response.extensions().get::<Caller>().is_some_and(|caller| caller.has_token);
            // An asset may be kept by a shared cache, which must not get the token with it.
            if is_signed_in && !route.as_str().starts_with("/assets/") {
                response.headers_mut().extend(renewal.map(|cookie| (SET_COOKIE, cookie)));
            }
            response
        }
        (Err(denial @ (Denial::NoToken | Denial::UnknownToken | Denial::ExpiredToken(_))), Some(page)) => {
            sign_in::challenge(page.as_str(), &denial)
        }
        (Err(Denial::NoRule), _) if methods_of(route.as_str()).next().is_some() => {
            StatusCode::METHOD_NOT_ALLOWED.into_response()
        }
        (Err(denial), _) => refuse(&denial),
    }
}

/// Each use gives the cookie its full life again, so that a kiosk never has to sign in twice.
fn renewed_cookie(request: &Request) -> Option<HeaderValue> {
    let is_secure = request.extensions().get::<Link>()?.is_secure(request.headers());
    cookie::write(Some(cookie::read(request.headers())?), is_secure)
}

fn refuse(denial: &Denial) -> Response {
    let status = match denial {
        Denial::NoToken | Denial::UnknownToken | Denial::ExpiredToken(_) => {
            let failure = Failure::new(StatusCode::UNAUTHORIZED, denial);
            return ([(WWW_AUTHENTICATE, "Bearer")], failure).into_response();
        }
        Denial::OtherSite
        | Denial::HostChanged { .. }
        | Denial::UnknownHost(_)
        | Denial::WrongRole { .. } => StatusCode::FORBIDDEN,
        Denial::NoRule => StatusCode::NOT_IMPLEMENTED,
        Denial::TokensUnreadable | Denial::Full { .. } => StatusCode::SERVICE_UNAVAILABLE,
        Denial::TooLarge { .. } => StatusCode::PAYLOAD_TOO_LARGE,
        Denial::TooSlow(_) => StatusCode::REQUEST_TIMEOUT,
    };
    Failure::new(status, denial).into_response()
}
