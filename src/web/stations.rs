//! The list of stations, each with what it is doing and the way to its terminal.

use axum::extract::State;
use axum::response::Response;
use maud::{Markup, html};

use crate::daemon::{Handle, now};
use crate::model::StationKind;

use super::terminal::{self, StationStatus};
use super::{Failure, Page, PageClock, Section, feed, records};

const GROUPS: [(StationKind, &str); 3] =
    [(StationKind::Line, "Lines"), (StationKind::Truck, "Trucks"), (StationKind::Oven, "Ovens")];

pub async fn page(State(daemon): State<Handle>) -> Result<Page, Failure> {
    let body = feed::region("/feeds/stations", render(daemon).await?);
    Ok(Page { title: "Stations".into(), section: Some(Section::Stations), assets: &["stations.css"], body })
}

pub async fn feed(State(daemon): State<Handle>) -> Response {
    feed::stream(daemon, render)
}

async fn render(daemon: Handle) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let outages = state.outages(clock.now);
    Ok(html! {
        h1.unseen { "Stations" }
        div.stations {
            @for (kind, name) in GROUPS {
                @if state.plant().stations_of(kind).next().is_some() {
                    section {
                        h2 { (name) }
                        @for station in state.plant().stations_of(kind) {
                            (card(&StationStatus::of(&state, &station.id, &outages, clock.now)?, &clock))
                        }
                    }
                }
            }
            @if state.die_records().len() > 0 {
                section { h2 { "Dies" } div.card data-status="idle" { h3 { a href="/die-shop" { "Die shop" } } p { "What to heat, and by when" } } }
            }
        }
    })
}

fn card(status: &StationStatus, clock: &PageClock) -> Markup {
    let activity = terminal::activity(status);
    html! {
        div.card data-status=(activity) {
            h3 { a href=(terminal::path(status.station)) { (status.station) } }
            span.status { (activity) }
            @if let Some(job) = terminal::job(status) { p { b { (job) } } }
            p { (terminal::headline(status)) }
            small.muted { (terminal::outlook(status, clock)) }
            a.run-list href=(records::run_list_path(status.station)) aria-label={ "Run list of " (status.station) } { "Run list" }
        }
    }
}
