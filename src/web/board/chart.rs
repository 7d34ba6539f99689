//! The live Gantt chart, and its controls.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use maud::{Markup, html};

use crate::daemon::{AgedBatch, Error, Handle};
use crate::gantt::{Bar, Chart, Grouping, Standing, rows};
use crate::live::{BatchRecord, State};
use crate::model::{Moment, Span};

use super::Scene;
use super::colouring::Colouring;
use super::view::{View, link};

/// The clock moves the chart in so many steps a window. Between two, there is nothing new to send.
const STEPS: usize = 2000;

pub async fn card(daemon: &Handle, scene: &Arc<Scene>) -> Result<Markup, Error> {
    let Scene { state, view, clock, .. } = &**scene;
    let window = view.window(state.plant(), clock.now);
    let step = ((window.end - window.start) / STEPS).min(Span::from_mins(1)).as_millis();
    let now = Moment::from_millis(clock.now.as_millis() / step * step);
    let window = view.window(state.plant(), work_after_rest(state, now).unwrap_or(now));
    let aged = daemon.aged_batches(window.clone()).await?;
    let (chart, key) = scene.off_thread(move |scene| draw(scene, &aged, window, now)).await?;

    let header = state.header();
    let whole = (header.made_at + header.makespan - now).max(Span::from_hours(1));
    let [from, span] =
        [(now - whole / 20).as_millis(), (whole + whole / 10).as_millis()].map(|it| it.to_string());
    let control = |action, label, sign| html! { button type="button" data-chart=(action) title=(label) aria-label=(label) { (sign) } };
    Ok(html! {
        section.card.chart {
            div.heading {
                h2 { "Plan" }
                span.muted { "Times in " (clock.zone_name()) }
                div.looks {
                    input type="search" data-view="rows" value=(view.rows) placeholder="Stations or kinds" aria-label="Filter the rows";
                    select data-view="group" aria-label="Group the rows" {
                        @for (grouping, name) in [(Grouping::Kind, "kind"), (Grouping::Name, "name")] {
                            option value=(name) selected[grouping == view.group] { "Group by " (name) }
                        }
                    }
                    select data-view="colour" aria-label="Colour the bars" {
                        @for (colouring, name) in Colouring::CHOICES { option value=(name) selected[colouring == view.colour] { "Colour by " (name) } }
                    }
                }
                div.controls {
                    (control("earlier", "Earlier (←)", "‹"))
                    (control("later", "Later (→)", "›"))
                    (control("out", "Zoom out (-)", "−"))
                    (control("in", "Zoom in (+)", "+"))
                    a.button href=(link(&[("from", &from), ("span", &span)])) { "Whole plan" }
                    button type="button" data-chart="now" title="Follow the clock (0)" aria-pressed=(view.from.is_none()) { "Now" }
                }
            }
            (key)
            div #chart tabindex="0" role="group" data-zone=[state.plant().time_zone.iana_name()]
                aria-label="Chart. The arrow keys pan, and plus and minus zoom." { (chart) }
        }
    })
}

/// When work begins again, if the usual chart would show none of the plan, as over a weekend.
fn work_after_rest(state: &State, now: Moment) -> Option<Moment> {
    let usual = View::default().window(state.plant(), now);
    let first_start = state.batches().map(|record| record.batch.times.setup_start).min();
    first_start.filter(|&start| start >= usual.end)
}

pub fn standing(record: &BatchRecord) -> Standing {
    match record {
        _ if record.is_aged() => Standing::Done,
        _ if record.has_started() => Standing::Running,
        _ if record.firm => Standing::Firm,
        _ => Standing::Planned,
    }
}

fn draw(
    Scene { state, view, .. }: &Scene,
    aged: &[AgedBatch],
    window: Range<Moment>,
    now: Moment,
) -> (Markup, Markup) {
    // The store may be a commit ahead of the state.
    let done: HashSet<_> = aged.iter().map(|aged| aged.record.batch.id).collect();
    let live =
        state.batches().filter(|it| !done.contains(&it.batch.id)).map(|record| live_bar(state, record));
    let mut bars: Vec<_> = aged.iter().map(|aged| bar(&aged.record, aged.late)).chain(live).collect();
    // The whole plan sets the colours, so that they stay as the window moves.
    let key = view.colour.apply(state, &mut bars);
    bars.retain(|bar| bar.batch.times.setup_start < window.end);
    let (plant, width) = (state.plant(), view.width());
    (
        Chart { plant, rows: rows(plant, &view.rows, view.group), bars, window, now: Some(now), width }
            .element(),
        key,
    )
}

pub fn live_bar<'a>(state: &State, record: &'a BatchRecord) -> Bar<'a> {
    let mut orders = record.batch.orders.iter().filter_map(|id| state.order(id));
    bar(record, orders.any(|it| it.order.tardiness(record.batch.times.aging_end) > Span::ZERO))
}

fn bar(record: &BatchRecord, late: bool) -> Bar<'_> {
    let (BatchRecord { batch, progress, .. }, pinned) = (record, record.is_fixed() && !record.is_aged());
    Bar { batch, standing: standing(record), late, pinned, progress: *progress, tint: None }
}
