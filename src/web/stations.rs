//! The list of stations.

use axum::extract::State;
use axum::response::Response;
use maud::{Markup, html};

use crate::daemon::{Handle, now};

use super::{Actor, Clock, Failure, Page, Section, feed};

pub async fn page(State(daemon): State<Handle>) -> Result<Page, Failure> {
    let body = html! {
        (feed::region("/feeds/stations", render(daemon).await?))
        form data-command method="post" action="/replan" { button { "Re-plan now" } }
    };
    Ok(Page { title: "Stations".into(), section: Some(Section::Stations), assets: &[], body })
}

pub async fn feed(State(daemon): State<Handle>) -> Response {
    feed::stream(daemon, render)
}

pub async fn replan(State(daemon): State<Handle>, Actor(actor): Actor) -> Result<(), Failure> {
    tracing::debug!(%actor, "asked for a re-plan");
    daemon.replan().await?;
    Ok(())
}

async fn render(daemon: Handle) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let clock = Clock::new(state.plant(), now());
    Ok(html! {
        p { "Planned at " (clock.time(state.header().made_at)) }
        ul { @for (_, station) in state.plant().stations() { li { (station.id) } } }
    })
}
