//! The live Gantt chart, and its controls.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use maud::{Markup, html};

use crate::daemon::{AgedBatch, Error, Handle};
use crate::gantt::{Bar, Chart, Standing};
use crate::live::BatchRecord;
use crate::model::{Moment, Span};

use super::Scene;
use super::view::link;

/// The clock moves the chart in so many steps a window. Between two, there is nothing new to send.
const STEPS: usize = 2000;

pub async fn card(daemon: &Handle, scene: &Arc<Scene>) -> Result<Markup, Error> {
    let Scene { state, view, clock, .. } = &**scene;
    let window = view.window(state.plant(), clock.now);
    let step = ((window.end - window.start) / STEPS).min(Span::from_mins(1)).as_millis();
    let now = Moment::from_millis(clock.now.as_millis() / step * step);
    let window = view.window(state.plant(), now);
    let aged = daemon.aged_batches(window.clone()).await?;
    let chart = scene.off_thread(move |scene| draw(scene, &aged, window, now)).await?;

    let header = state.header();
    let whole = (header.made_at + header.makespan - now).max(Span::from_hours(1));
    let [from, span] =
        [(now - whole / 20).as_millis(), (whole + whole / 10).as_millis()].map(|it| it.to_string());
    let control = |action, label, sign| html! { button type="button" data-chart=(action) title=(label) aria-label=(label) { (sign) } };
    Ok(html! {
        section.card.chart {
            div.heading {
                h2 { "Plan" }
                span.muted { "Times in " (state.plant().time_zone.iana_name().unwrap_or("the plant's zone")) }
                div.controls {
                    (control("earlier", "Earlier (←)", "‹"))
                    (control("later", "Later (→)", "›"))
                    (control("out", "Zoom out (-)", "−"))
                    (control("in", "Zoom in (+)", "+"))
                    a.button href=(link(&[("from", &from), ("span", &span)])) { "Whole plan" }
                    button type="button" data-chart="now" title="Follow the clock (0)" aria-pressed=(view.from.is_none()) { "Now" }
                }
            }
            div #chart tabindex="0" aria-label="Chart. The arrow keys pan, and plus and minus zoom." { (chart) }
        }
    })
}

pub fn standing(record: &BatchRecord) -> Standing {
    match record {
        _ if record.is_aged() => Standing::Done,
        _ if record.has_started() => Standing::Running,
        _ if record.firm => Standing::Firm,
        _ => Standing::Planned,
    }
}

fn draw(Scene { state, view, .. }: &Scene, aged: &[AgedBatch], window: Range<Moment>, now: Moment) -> Markup {
    // The store may be a commit ahead of the state.
    let done: HashSet<_> = aged.iter().map(|aged| aged.record.batch.id).collect();
    let live =
        state.batches().filter(|it| it.batch.times.setup_start < window.end && !done.contains(&it.batch.id));
    let live = live.map(|record| {
        let mut orders = record.batch.orders.iter().filter_map(|id| state.order(id));
        bar(record, orders.any(|it| it.order.tardiness(record.batch.times.aging_end) > Span::ZERO))
    });
    let bars = aged.iter().map(|aged| bar(&aged.record, aged.late)).chain(live).collect();
    Chart { plant: state.plant(), bars, window, now: Some(now), width: view.width() }.element()
}

fn bar(record: &BatchRecord, late: bool) -> Bar<'_> {
    let BatchRecord { batch, progress, pinned, .. } = record;
    Bar { batch, standing: standing(record), late, pinned: *pinned && !record.is_aged(), progress: *progress }
}
