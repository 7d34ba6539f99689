//! The web edge: pages rendered from the daemon's state, and forms that become its commands.

mod actor;
mod assets;
mod board;
mod clock;
mod dies;
mod download;
mod failure;
mod feed;
mod fields;
mod guard;
mod interruption;
mod labels;
mod layout;
mod more;
mod records;
mod scrap;
mod sign_in;
mod stations;
mod terminal;
mod time_field;

use std::sync::Arc;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::routing::{get, post};

use crate::access::Gate;
use crate::daemon::Handle;
use crate::monitor::Monitor;

use actor::Actor;
use clock::PageClock;
use failure::Failure;
use layout::{Page, Section};

/// Every route. Each needs a rule in `access/rules.rs`, and only a POST changes anything.
pub fn router(daemon: Handle, gate: Arc<Gate>, monitor: &Monitor) -> Router {
    Router::new()
        .merge(board::routes())
        .merge(dies::routes())
        .merge(records::routes())
        .merge(monitor.routes())
        .route("/stations", get(stations::page))
        .route("/feeds/stations", get(stations::feed))
        .route("/stations/{id}", get(terminal::page))
        .route("/feeds/stations/{id}", get(terminal::feed))
        .route("/stations/{id}/report", post(terminal::commands::report))
        .route("/stations/{id}/undo", post(terminal::commands::undo))
        .route("/stations/{id}/scrap", post(terminal::commands::scrap))
        .route("/stations/{id}/interrupt", post(terminal::commands::interrupt))
        .route("/stations/{id}/down", post(terminal::commands::take_down))
        .route("/stations/{id}/up", post(terminal::commands::bring_back))
        .route("/stations/{id}/die-failed", post(terminal::rack_commands::die_failed))
        .route("/stations/{id}/add-rack", post(terminal::rack_commands::add_rack))
        .route("/stations/{id}/complete", post(terminal::rack_commands::complete))
        .route("/sign-in", get(sign_in::page))
        .route("/sign-in", post(sign_in::submit))
        .route("/sign-out", post(sign_in::sign_out))
        .route("/assets/{name}", get(assets::serve))
        .route_layer(DefaultBodyLimit::max(gate.limits.message_bytes))
        .route_layer(from_fn_with_state(gate, guard::admit))
        .fallback(failure::no_such_page)
        .layer(from_fn(failure::as_page_if_wanted))
        .layer(map_response(layout::frame))
        .layer(from_fn(guard::confine))
        .with_state(daemon)
}
