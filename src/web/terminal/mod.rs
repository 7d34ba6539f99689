//! A station's terminal: one screen, read from three metres and worked in gloves.

mod changeovers;
pub mod commands;
mod contents;
mod controls;
mod rack;
pub mod rack_commands;
mod screen;
mod station_status;
mod wording;

use axum::extract::{Path, State};
use axum::response::Response;
use maud::{Markup, html};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::access::Caller;
use crate::daemon::{Handle, now};
use crate::model::{Span, StationId};

use super::{Failure, Page, PageClock, feed};

pub(super) use station_status::StationStatus;
pub(super) use wording::{activity, headline, outlook};

/// How long a terminal offers to undo a report: one long shift.
const UNDO_WINDOW: Span = Span::from_hours(12);

/// How long it shows a message from its machine that could not be used.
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
    let may_report = caller.may_report_for(&station);
    let body = html! {
        (feed::region(&format!("/feeds{}", path(&station)), render(daemon, station.clone(), may_report).await?))
        @if may_report { (controls::stop_dialog(&station)) }
    };
    Ok(Page { title: station.to_string(), section: None, assets: &["terminal.css", "terminal.js"], body })
}

pub async fn feed(State(daemon): State<Handle>, Path(id): Path<String>, caller: Caller) -> Response {
    let station = StationId::from(id);
    let may_report = caller.may_report_for(&station);
    feed::stream(daemon, move |daemon| render(daemon, station.clone(), may_report))
}

async fn render(daemon: Handle, station: StationId, may_report: bool) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let status = StationStatus::of(&state, &station, &state.outages(clock.now), clock.now)?;
    let last = daemon.last_reported_at(&station, status.kind, clock.now - UNDO_WINDOW).await?;
    let unusable =
        daemon.health().links.latest_unusable(&station).filter(|it| clock.now - it.at < NOTICE_TIME);
    Ok(screen::render(&status, last.as_ref(), unusable.as_ref(), &clock, may_report))
}
