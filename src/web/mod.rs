//! The web edge: pages rendered from the daemon's state, and forms that become its commands.

mod actor;
mod assets;
mod board;
mod clock;
mod failure;
mod feed;
mod guard;
mod layout;
mod stations;
mod terminal;

use axum::Router;
use axum::middleware::from_fn;
use axum::routing::{get, post};

use crate::daemon::Handle;

use actor::Actor;
use clock::Clock;
use failure::Failure;
use layout::{Page, Section};

/// Every route. Only a POST changes anything, and each that does takes an [`Actor`].
pub fn router(daemon: Handle) -> Router {
    Router::new()
        .merge(board::routes())
        .route("/stations", get(stations::page))
        .route("/feeds/stations", get(stations::feed))
        .route("/stations/{id}", get(terminal::page))
        .route("/feeds/stations/{id}", get(terminal::feed))
        .route("/stations/{id}/report", post(terminal::commands::report))
        .route("/stations/{id}/undo", post(terminal::commands::undo))
        .route("/stations/{id}/down", post(terminal::commands::take_down))
        .route("/stations/{id}/up", post(terminal::commands::bring_back))
        .route("/assets/{name}", get(assets::serve))
        .fallback(failure::no_such_page)
        .layer(from_fn(guard::refuse_other_sites))
        .layer(from_fn(failure::as_page_if_wanted))
        .layer(from_fn(guard::confine))
        .with_state(daemon)
}
