//! The list of stations, each with what it is doing and the way to its terminal.

use axum::extract::State;
use axum::response::Response;
use maud::{Markup, html};

use crate::daemon::{Handle, now};
use crate::model::StationKind;

use super::terminal::{self, Situation};
use super::{Clock, Failure, Page, Section, feed};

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
    let clock = Clock::new(state.plant(), now());
    let outages = state.outages(clock.now);
    Ok(html! {
        div.stations {
            @for (kind, name) in GROUPS {
                section {
                    h2 { (name) }
                    @for station in state.plant().stations_of(kind) {
                        (card(&Situation::of(&state, &station.id, &outages, clock.now)?, &clock))
                    }
                }
            }
        }
    })
}

fn card(situation: &Situation, clock: &Clock) -> Markup {
    let status = terminal::status(situation);
    html! {
        a.card href=(terminal::path(situation.station)) data-status=(status) {
            h3 { (situation.station) }
            span.status { (status) }
            p { (terminal::headline(situation)) }
            small.muted { (terminal::outlook(situation, clock)) }
        }
    }
}
