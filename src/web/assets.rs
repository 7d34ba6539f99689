//! Styles, scripts and the icon, compiled into the binary.

use std::sync::LazyLock;

use axum::extract::Path;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG, IF_NONE_MATCH};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use sha2::{Digest, Sha256};

use super::failure::no_such_page;

macro_rules! assets {
    ($($name:literal,)+) => {
        &[("gantt.css", crate::gantt::STYLE), $(($name, include_str!(concat!("assets/", $name)))),+]
    };
}

const ASSETS: &[(&str, &str)] = assets![
    "base.css",
    "board.css",
    "board.js",
    "browser-check.js",
    "chart.css",
    "chart.js",
    "command.js",
    "dialogs.css",
    "dialogs.js",
    "dies.css",
    "drag.js",
    "edits.js",
    "events.js",
    "feed.js",
    "icon.svg",
    "import.js",
    "more.css",
    "morph.js",
    "panels.css",
    "records.css",
    "records.js",
    "selection.js",
    "stations.css",
    "terminal-dialogs.css",
    "terminal-work.css",
    "terminal.css",
    "terminal.js",
    "ticks.js",
    "times.js",
    "unanswered.js",
    "view.js",
];

/// Differs whenever an asset does, so that a page left open across an upgrade knows to reload.
pub static EDITION: LazyLock<String> = LazyLock::new(|| {
    let digest = ASSETS.iter().fold(Sha256::new(), |digest, (_, text)| digest.chain_update(text));
    hex::encode(&digest.finalize()[..8])
});

pub async fn serve(Path(name): Path<String>, headers: HeaderMap) -> Response {
    let Some(&(_, text)) = ASSETS.iter().find(|(known, _)| *known == name) else {
        return no_such_page().await.into_response();
    };
    let etag = format!("\"{}\"", *EDITION);
    let caching = [(ETAG, etag.as_str()), (CACHE_CONTROL, "no-cache")];
    if headers.get(IF_NONE_MATCH).is_some_and(|known| *known == etag) {
        return (StatusCode::NOT_MODIFIED, caching).into_response();
    }
    (caching, [(CONTENT_TYPE, media_type(&name))], text).into_response()
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    }
}
