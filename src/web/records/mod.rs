//! Pages that stand still, to be read or printed: figures, capacity, histories, load sheets and run lists.

mod bar_chart;
mod capacity;
mod figures;
mod history;
mod run_list;

use axum::Router;
use axum::routing::get;
use maud::{Markup, Render, html};

use crate::daemon::Handle;
use crate::figures::Table;
use crate::live::BatchRecord;
use crate::model::{OrderId, OrderSpec, StationId, StationKind};

use super::{Page, PageClock, Section, terminal};

pub fn routes() -> Router<Handle> {
    Router::new()
        .route("/figures", get(figures::page))
        .route("/figures.csv", get(figures::csv))
        .route("/capacity", get(capacity::page))
        .route("/capacity.csv", get(capacity::csv))
        .route("/history", get(history::order))
        .route("/loads/{id}", get(history::load))
        .route("/stations/{id}/run-list", get(run_list::page))
}

pub fn history_path(order: &OrderId) -> String {
    format!(
        "/history?{}",
        form_urlencoded::Serializer::new(String::new()).append_pair("order", order.as_str()).finish()
    )
}

pub fn run_list_path(station: &StationId) -> String {
    format!("{}/run-list", terminal::path(station))
}

/// The name of a batch's load, which is its own where it is aged alone.
pub fn load_name(BatchRecord { batch, .. }: &BatchRecord) -> Option<String> {
    batch.route.visits(StationKind::Oven)?;
    Some(batch.load.map_or(batch.id.to_string(), |load| load.to_string()))
}

fn page(
    title: String,
    section: Option<Section>,
    clock: &PageClock,
    controls: &Markup,
    content: &Markup,
) -> Page {
    let body = html! {
        article.record {
            header {
                div {
                    h1 { (title) }
                    p.muted { "As of " (clock.dated(clock.now)) ". Times are in " (clock.zone_name()) "." }
                }
                div.controls { (controls) button type="button" data-print { "Print" } }
            }
            (content)
        }
    };
    Page { title, section, assets: &["records.css", "records.js"], body }
}

fn load_link(record: &BatchRecord) -> Markup {
    html! { @if let Some(name) = load_name(record) { a href={ "/loads/" (name) } { (name) } } }
}

fn labels(order: &OrderSpec) -> Markup {
    html! { @for (name, value) in order.labels.iter() { " " span.label { small { (name) } " " bdi { (value) } } } }
}

pub fn head(names: &[impl Render]) -> Markup {
    html! { thead { tr { @for name in names { th { (name) } } } } }
}

/// A table of any length, which scrolls sideways within its card where that is too narrow.
fn wide_table(title: &str, head: Markup, bodies: Markup) -> Markup {
    html! { div.sideways tabindex="0" role="group" aria-label=(title) { table { (head) (bodies) } } }
}

/// A table of numbers, with a link to its CSV file.
fn table_card(class: &str, Table { title, header, rows }: &Table, csv_path: &str) -> Markup {
    html! {
        section class={ "card " (class) } {
            div.heading { h2 { (title) } a href=(csv_path) download aria-label={ (title) " as CSV" } { "CSV" } }
            @if rows.is_empty() {
                p.muted { "None in this time." }
            } @else {
                div.scroll tabindex="0" role="group" aria-label=(title) {
                    table.numbers {
                        (head(header))
                        tbody { @for row in rows { tr { @for cell in row { td { (cell) } } } } }
                    }
                }
            }
        }
    }
}
