//! Signing a browser in with a token, and out again.

use std::sync::Arc;

use axum::Extension;
use axum::extract::Form;
use axum::http::header::{SET_COOKIE, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{AppendHeaders, IntoResponse, Redirect, Response};
use maud::html;
use serde::Deserialize;

use crate::access::{Denial, Gate, Link, cookie};

use super::{Page, terminal};

#[derive(Deserialize)]
pub struct Submission {
    token: String,
    #[serde(default)]
    next: String,
}

pub async fn page(Extension(gate): Extension<Arc<Gate>>) -> Response {
    match gate.keyring {
        Some(_) => form("/", None).into_response(),
        None => Redirect::to("/").into_response(),
    }
}

/// Goes on to the page that was asked for. A station that asked for none gets its terminal.
pub async fn submit(
    Extension(gate): Extension<Arc<Gate>>,
    Extension(link): Extension<Link>,
    headers: HeaderMap,
    Form(Submission { token, next }): Form<Submission>,
) -> Response {
    let Some(keyring) = &gate.keyring else { return Redirect::to("/").into_response() };
    let caller = match keyring.identify(token.trim()) {
        Ok(caller) => caller,
        Err(denial) => return challenge(&next, &denial),
    };
    let home = caller.station.as_ref().map_or("/".into(), terminal::path);
    let next = if is_own_page(&next) { &next } else { &home };
    let cookie = cookie::write(Some(token.trim()), link.is_secure(&headers));
    (AppendHeaders(cookie.map(|cookie| (SET_COOKIE, cookie))), Redirect::to(next)).into_response()
}

pub async fn sign_out(Extension(link): Extension<Link>, headers: HeaderMap) -> impl IntoResponse {
    let cookie = cookie::write(None, link.is_secure(&headers));
    (AppendHeaders(cookie.map(|cookie| (SET_COOKIE, cookie))), Redirect::to("/sign-in"))
}

/// The form in place of the page at `next`, so that a kiosk needs no address but its own.
pub fn challenge(next: &str, denial: &Denial) -> Response {
    let fault = Some(denial).filter(|&denial| *denial != Denial::NoToken);
    (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Bearer")], form(next, fault)).into_response()
}

fn form(next: &str, fault: Option<&Denial>) -> Page {
    let body = html! {
        form.empty method="post" action="/sign-in" {
            h1 { "Sign in" }
            p { "Enter the token for this screen. It stays signed in until someone signs out." }
            @if let Some(fault) = fault { p data-outcome="refused" role="alert" { "Not signed in: " (fault) "." } }
            input type="hidden" name="next" value=(next);
            input type="password" name="token" aria-label="Token" placeholder="blt_…" size="30" required autofocus;
            button.primary { "Sign in" }
        }
    };
    Page { title: "Sign in".into(), section: None, assets: &[], body }
}

/// Browsers take `//name` and `/\name` for another site, and skip white space to get there.
fn is_own_page(path: &str) -> bool {
    matches!(path.as_bytes(), [b'/', second, ..] if !b"/\\".contains(second))
        && path.bytes().all(|byte| byte.is_ascii_graphic())
}
