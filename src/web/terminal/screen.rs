//! The live part of a terminal.

use maud::{Markup, html};

use crate::access::Caller;
use crate::daemon::Trouble;
use crate::model::{Moment, Span, StationKind, Step};

use super::super::PageClock;
use super::changeovers::{self, Change};
use super::rack_controls::RackButtons;
use super::recent::Recent;
use super::station_status::StationStatus;
use super::wording::{self, Activity};
use super::{contents, controls, dialogs};

/// A stop further off is no business of this shift.
const STOP_NOTICE: Span = Span::from_hours(12);

/// `unusable` is the last message of the station's machine that made no report.
pub fn render(
    status: &StationStatus,
    recent: &Recent,
    unusable: Option<&Trouble>,
    clock: &PageClock,
    caller: &Caller,
) -> Markup {
    let may_report = caller.may_report_for(status.station);
    let has_ticks = may_report && status.chooses_batches();
    let activity = wording::activity(status);
    let changes = changeovers::ahead(status, clock.now);
    let rack_buttons = RackButtons::of(status, recent.last()).filter(|_| may_report);
    html! {
        div.terminal data-status=(activity) {
            header {
                a href="/stations" title="All stations" { (status.station) }
                span.status { (activity) }
                time { (clock.time(clock.now)) }
            }
            section.work {
                h1 { (wording::headline(status)) }
                div.remarks tabindex="0" {
                    @for remark in remarks(status, &changes, clock) { p { (remark) } }
                }
                @if has_ticks { (contents::choice(status, recent.finished_at())) }
                @match status.task() {
                    Some(_) if has_ticks => {},
                    Some(task) => (contents::render(status, task, clock, may_report)),
                    None => p.nothing { "New work appears here by itself." },
                }
                @if let Some(buttons) = &rack_buttons { (buttons.buttons()) }
                @if changes.is_empty() { (next(status, clock, may_report)) } @else { (changeovers::list(&changes, clock)) }
            }
            section.controls {
                div.outlook {
                    (countdown(status, clock))
                    @if let Some(Trouble { at, cause }) = unusable {
                        p.unusable role="status" tabindex="0" { b { (clock.time(*at)) } " " (cause) }
                    }
                }
                @if may_report { (controls::buttons(status, recent)) } @else { (controls::why_none(status.station, caller)) }
            }
        }
        @if may_report { (dialogs::scrap(status, recent)) (dialogs::stop(status.station)) }
        @if let Some(buttons) = &rack_buttons { (buttons.dialogs()) }
        @if let Some(load) = status.stopped_load().filter(|_| may_report) { (dialogs::interruption(status, load)) }
    }
}

/// What holds the work up, or soon will.
fn remarks(
    status: &StationStatus,
    changes: &[Change],
    clock: &PageClock,
) -> impl Iterator<Item = String> + use<> {
    let soon = status.next_stop.as_ref().filter(|stop| stop.downtime.start - clock.now <= STOP_NOTICE);
    let awaited = status.awaited().or(status.blocking_batch());
    let batches = status.task().map_or(&[][..], |task| task.batches);
    let limits =
        batches.iter().filter(|record| !record.progress.has(Step::AgingStarted)).filter_map(|record| {
            let max_wait = status.state.plant().recipe(&record.batch.recipe)?.max_wait?;
            Some((record.progress.at(Step::ExtrusionFinished)? + max_wait, record.batch.id))
        });
    let age_by =
        limits.min().map(|(limit, id)| format!("{id} must be in the oven by {}.", clock.time(limit)));
    let change =
        changes.first().filter(|change| batches.iter().any(|record| record.batch.id == change.batch));
    let stop = status.stop.as_ref().or(soon).map(|stop| wording::stop(stop, clock));
    [stop, change.map(Change::remark), awaited.map(|record| wording::whereabouts(record)), age_by]
        .into_iter()
        .flatten()
}

fn next(status: &StationStatus, clock: &PageClock, may_report: bool) -> Markup {
    let is_free = status.stop.is_none() && status.task().is_some_and(|task| !task.is_under_way());
    html! {
        ol.next aria-label="Next" {
            @for task in status.tasks.iter().skip(1) {
                li data-key=(task.record.batch.id) {
                    @let name = wording::name(status, task.record);
                    @let summary = wording::summary(status, task);
                    @let (lead, detail) = if status.kind == StationKind::Line { (summary, name) } else { (name, summary) };
                    b { (lead) }
                    @if let Some(due) = task.due { " " time { (clock.time(due)) } }
                    small { (detail) }
                    @if may_report && (task.is_under_way() || is_free && task.has_come()) {
                        (controls::out_of_turn(status, task))
                    }
                }
            }
        }
    }
}

/// `terminal.js` fills in the time that is left, so the markup does not change each second.
/// Past the moment it shows the word in `data-then`, or else counts on.
fn countdown(status: &StationStatus, clock: &PageClock) -> Markup {
    let timer = |moment: Moment, before: &str, after: &str, then: Option<&str>| {
        html! {
            div.countdown role="timer" data-due=(moment.as_millis()) data-then=[then] {
                span.before { (before) } span.after { (after) }
                b {}
                small { (clock.time(moment)) }
            }
        }
    };
    let task = status.task().and_then(|task| Some((task, task.due?)));
    match (&status.stop, task) {
        (Some(stop), _) => match stop.downtime.end {
            Some(end) => timer(end, "Back up in", "Back up", Some("Now")),
            None => timer(stop.downtime.start, "Down for", "Down for", None),
        },
        (None, Some((task, due))) => {
            let (after, then) = match wording::activity(status) {
                Activity::Working => ("Overdue by", None),
                Activity::Waiting => ("Not ready", Some("Wait")),
                _ => ("Due", Some("Now")),
            };
            timer(due, wording::words(task.step).countdown, after, then)
        }
        (None, None) => html! { div.countdown { b.muted { "–:––" } } },
    }
}
