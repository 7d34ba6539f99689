//! The pages about dies: the list, one die, and the die shop's screen.

mod commands;
mod die;
mod form;
mod list;
mod shop;
mod words;

use axum::Router;
use axum::routing::{get, post};
use maud::{Markup, html};

use crate::daemon::Handle;
use crate::model::DieId;

use super::{Page, Section, feed};

pub fn routes() -> Router<Handle> {
    Router::new()
        .route("/dies", get(list::page))
        .route("/feeds/dies", get(list::follow))
        .route("/die", get(die::page))
        .route("/feeds/die", get(die::follow))
        .route("/die-shop", get(shop::page))
        .route("/feeds/die-shop", get(shop::follow))
        .route("/dies/add", post(commands::add))
        .route("/dies/edit", post(commands::edit))
        .route("/dies/down", post(commands::take_down))
        .route("/dies/up", post(commands::bring_back))
        .route("/dies/heat", post(commands::heat))
        .route("/dies/accept-rates", post(commands::accept_rates))
}

/// `address` is the page's own, with its query. Its feed has the same below `/feeds`.
fn page(title: String, address: &str, content: Markup) -> Page {
    let body = feed::region(&format!("/feeds{address}"), content);
    Page {
        title,
        section: Some(Section::Dies),
        assets: &["records.css", "dies.css", "records.js", "edits.js"],
        body,
    }
}

/// An id may hold any character.
fn path(die: &DieId) -> String {
    format!(
        "/die?{}",
        form_urlencoded::Serializer::new(String::new()).append_pair("id", die.as_str()).finish()
    )
}

fn link(die: &DieId) -> Markup {
    html! { a href=(path(die)) { b { (die) } } }
}

/// Posts a die's id to `/dies/ACTION`. The key keeps an update from putting another die under a finger.
fn button(action: &str, name: &str, die: &DieId) -> Markup {
    html! {
        form data-command data-key={ (action) " " (die) } method="post" action={ "/dies/" (action) } {
            button name="id" value=(die) aria-label={ (die) ": " (name) } { (name) }
        }
    }
}
