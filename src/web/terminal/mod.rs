//! A station's terminal: one screen, read from three metres and worked in gloves.

mod changeovers;
pub mod commands;
mod contents;
mod controls;
mod dialogs;
mod rack;
pub mod rack_commands;
mod rack_controls;
mod recent;
mod screen;
mod station_status;
mod tap;
mod wording;

use axum::extract::{Path, State};
use axum::response::Response;
use maud::{Markup, html};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::access::Caller;
use crate::daemon::{Handle, now};
use crate::model::{Span, StationId};

use super::{Failure, Page, PageClock, feed};

use recent::Recent;
pub(super) use station_status::StationStatus;
pub(super) use wording::{activity, headline, job, outlook};

/// How long a terminal shows a message from its machine that could not be used.
const NOTICE_TIME: Span = Span::from_hours(1);

/// Where a station's terminal is. An id may hold any character.
pub fn path(station: &StationId) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    format!("/stations/{}", utf8_percent_encode(station.as_str(), ESCAPED))
}

pub async fn page(
    State(daemon): State<Handle>,
    Path(id): Path<String>,
    caller: Caller,
) -> Result<Page, Failure> {
    let station = StationId::from(id);
    let body = html! {
        (feed::region(&format!("/feeds{}", path(&station)), render(daemon, station.clone(), caller).await?))
        section #unanswered role="alert" hidden {
            p {}
            button.primary type="button" value="send" { "Send again" }
            button type="button" value="dismiss" { "Dismiss" }
        }
    };
    Ok(Page {
        title: station.to_string(),
        section: None,
        assets: &["terminal-work.css", "terminal.css", "terminal-dialogs.css", "terminal.js"],
        body,
    })
}

pub async fn feed(State(daemon): State<Handle>, Path(id): Path<String>, caller: Caller) -> Response {
    let station = StationId::from(id);
    feed::stream(daemon, move |daemon| render(daemon, station.clone(), caller.clone()))
}

async fn render(daemon: Handle, station: StationId, caller: Caller) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let status = StationStatus::of(&state, &station, &state.outages(clock.now), clock.now)?;
    let recent = Recent::read(&daemon, &status, clock.now).await?;
    let unusable =
        daemon.health().links.latest_unusable(&station).filter(|it| clock.now - it.at < NOTICE_TIME);
    Ok(screen::render(&status, &recent, unusable.as_ref(), &clock, &caller))
}
