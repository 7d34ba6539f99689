//! The planner's board: one live region, drawn from a [`View`], and the dialogs that change the plant.

mod chart;
mod colouring;
mod commands;
mod comparison;
mod detail;
mod dialogs;
mod export;
mod forecast;
mod import;
mod marking;
mod notices;
mod order_alert;
mod order_form;
mod orders;
mod overview;
mod search;
mod selection;
mod view;
mod words;

use std::sync::Arc;

use axum::Router;
use axum::extract::{DefaultBodyLimit, Query, RawQuery, State};
use axum::response::Response;
use axum::routing::{get, post};
use maud::{Markup, html};

use crate::access::{Caller, Role};
use crate::daemon::{Error, Handle, now};
use crate::live;

use super::{Failure, Page, PageClock, Section, feed};

use search::Search;
use view::View;

/// What every part of one rendering shares.
struct Scene {
    state: Arc<live::State>,
    view: View,
    /// The words in the view's search box.
    search: Search,
    clock: PageClock,
    /// Decides which buttons there are.
    role: Role,
}

pub fn routes() -> Router<Handle> {
    let uploads = Router::new()
        .route("/orders/import", post(import::submit))
        .route("/orders/import/preview", post(import::preview))
        .route("/layouts/save", post(import::save_layout))
        .route("/layouts/delete", post(import::delete_layout))
        .layer(DefaultBodyLimit::max(import::LARGEST_UPLOAD));
    Router::new()
        .route("/", get(page))
        .route("/feeds/board", get(follow))
        .route("/orders.csv", get(export::orders))
        .route("/plan.csv", get(export::plan))
        .route("/orders/add", post(commands::orders::add))
        .route("/orders/quote", post(commands::orders::quote))
        .route("/orders/promise", post(commands::promise::ask))
        .route("/orders/promise/add", post(commands::promise::add))
        .route("/orders/edit", post(commands::orders::edit))
        .route("/orders/hold", post(commands::orders::hold))
        .route("/orders/release", post(commands::orders::release))
        .route("/orders/cancel", post(commands::orders::cancel))
        .route("/orders/close", post(commands::orders::close))
        .route("/orders/split", post(commands::orders::split))
        .route("/blocks/add", post(commands::blocks::enter))
        .route("/blocks/lift", post(commands::blocks::lift))
        .route("/orders/reopen", post(commands::orders::reopen))
        .route("/orders/prioritise", post(commands::orders::prioritise))
        .route("/orders/expedite", post(commands::plan::expedite))
        .route("/orders/expedite/preview", post(commands::plan::preview_expedite))
        .route("/batches/pin", post(commands::plan::pin))
        .route("/batches/move", post(commands::plan::move_batch))
        .route("/batches/move/preview", post(commands::plan::preview_move))
        .route("/batches/move/undo", post(commands::plan::undo_move))
        .route("/batches/scrap", post(commands::plan::scrap))
        .route("/batches/interrupt", post(commands::plan::interrupt))
        .route("/replan", post(commands::plan::replan))
        .route("/what-if", post(commands::what_if::preview))
        .route("/what-if/apply", post(commands::what_if::apply))
        .route("/downtime/add", post(commands::calendar::take_down))
        .route("/downtime/end", post(commands::calendar::bring_back))
        .route("/downtime/withdraw", post(commands::calendar::withdraw_downtime))
        .route("/overtime/add", post(commands::calendar::add_overtime))
        .route("/overtime/withdraw", post(commands::calendar::withdraw_overtime))
        .merge(uploads)
}

async fn page(
    State(daemon): State<Handle>,
    Query(view): Query<View>,
    RawQuery(query): RawQuery,
    Caller { role, .. }: Caller,
) -> Result<Page, Failure> {
    let url = format!("/feeds/board?{}", query.unwrap_or_default());
    let body = feed::region(&url, render(daemon, view, role).await?);
    let assets = &[
        "gantt.css",
        "board.css",
        "chart.css",
        "panels.css",
        "dialogs.css",
        "board.js",
        "chart.js",
        "dialogs.js",
        "edits.js",
        "import.js",
        "selection.js",
    ];
    Ok(Page { title: "Board".into(), section: Some(Section::Board), assets, body })
}

async fn follow(State(daemon): State<Handle>, Query(view): Query<View>, caller: Caller) -> Response {
    feed::stream(daemon, move |daemon| render(daemon, view.clone(), caller.role))
}

/// Each part keeps its place whatever it holds, so that an update never replaces the box that someone types in.
async fn render(daemon: Handle, view: View, role: Role) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let search = Search::new(&daemon, &view.search).await?;
    let scene = Arc::new(Scene { state, view, search, clock, role });
    let chart = chart::card(&daemon, &scene).await?;
    let overview = scene.off_thread(overview::draw).await?;
    let orders = orders::card(&daemon, &scene).await?;
    let (detail, batch) = detail::panel(&daemon, &scene).await?;
    let is_new = scene.state.counters().orders == 0;
    Ok(html! {
        div.board.new[is_new] data-plan=(scene.state.header().revision) {
            h1.unseen { "Board" }
            header { (overview.tiles) (dialogs::toolbar(role)) }
            (notices::render(&daemon, &scene.clock))
            @if is_new { section.card.welcome data-key="welcome" { (dialogs::welcome(role)) } }
            (chart)
            div.panels data-key="panels" { (orders) (overview.attention) (overview.stations) }
            (detail)
        }
        (dialogs::all(&scene, batch.as_deref()))
    })
}

impl Scene {
    /// For work that reads the whole plan, and so could hold up the calls that share an async thread.
    async fn off_thread<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let scene = Arc::clone(self);
        Ok(tokio::task::spawn_blocking(move || work(&scene)).await?)
    }
}
