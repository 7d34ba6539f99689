//! What every page has around its content.

use axum::Extension;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{Html, IntoResponse, Response};
use maud::{DOCTYPE, Markup, html};

use crate::access::Caller;

use super::assets::EDITION;

const SHARED_ASSETS: &[&str] = &["base.css", "more.css", "feed.js", "command.js", "times.js"];

/// The first that have all that `browser-check.js` looks for.
const BROWSERS: &str = "Chrome or Edge 108, Firefox 121, Safari 16.4, or a later one";

/// An entry of the navigation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Board,
    Stations,
    Dies,
    Capacity,
    Figures,
}

/// A whole page. As a response it has no body until [`frame`] gives it one.
#[derive(Clone)]
pub struct Page {
    pub title: String,
    pub section: Option<Section>,
    /// The styles and scripts that it needs besides the shared ones.
    pub assets: &'static [&'static str],
    pub body: Markup,
}

impl IntoResponse for Page {
    fn into_response(self) -> Response {
        Extension(self).into_response()
    }
}

/// Renders a handler's page, now that it is known who will see it.
pub async fn frame(mut response: Response) -> Response {
    let Some(page) = response.extensions_mut().remove::<Page>() else { return response };
    let (mut head, _) = response.into_parts();
    let markup = page.render(head.extensions.get());
    head.headers.remove(CONTENT_LENGTH);
    head.headers.remove(CONTENT_TYPE);
    (head, Html(markup.into_string())).into_response()
}

impl Page {
    fn render(self, caller: Option<&Caller>) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" data-edition=(*EDITION) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) " · batchline" }
                    link rel="icon" href="/assets/icon.svg";
                    script defer src="/assets/browser-check.js" {}
                    @for name in SHARED_ASSETS.iter().chain(self.assets) { (asset(name)) }
                }
                body {
                    (navigation(self.section, caller))
                    p #link role="alert" hidden {}
                    p #old-browser role="alert" hidden { "This browser is too old, so the page may stand still and its buttons may fail. Use " (BROWSERS) "." }
                    noscript { p #no-script { "This page needs JavaScript. Without it the page stands still, and its buttons fail." } }
                    main { (self.body) }
                    dialog #question aria-labelledby="question-text" {
                        form method="dialog" {
                            p #question-text .message {}
                            div.actions { button value="no" autofocus { "No, go back" } button.primary value="yes" { "Yes, do it" } }
                        }
                    }
                    button #notice type="button" aria-live="assertive" hidden {}
                }
            }
        }
    }
}

fn asset(name: &str) -> Markup {
    html! {
        @if name.ends_with(".css") {
            link rel="stylesheet" href={ "/assets/" (name) };
        } @else {
            script type="module" src={ "/assets/" (name) } {}
        }
    }
}

fn navigation(current: Option<Section>, caller: Option<&Caller>) -> Markup {
    let entries = [
        (Section::Board, "/", "Board"),
        (Section::Stations, "/stations", "Stations"),
        (Section::Dies, "/dies", "Dies"),
        (Section::Capacity, "/capacity", "Capacity"),
        (Section::Figures, "/figures", "Figures"),
    ];
    html! {
        nav.site aria-label="Site" {
            span.brand { img src="/assets/icon.svg" alt=""; "batchline" }
            @for (section, href, name) in entries {
                a href=(href) aria-current=[(current == Some(section)).then_some("page")] { (name) }
            }
            @if let Some(Caller { name, role, .. }) = caller.filter(|caller| caller.has_token) {
                form.account method="post" action="/sign-out" {
                    span.muted { bdi { (name) } " · " (role) }
                    button { "Sign out" }
                }
            }
        }
    }
}
