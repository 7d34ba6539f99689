//! The live Gantt chart, and its controls.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use maud::{Markup, html};

use crate::daemon::{AgedBatch, Error, Handle};
use crate::gantt::{Bar, Chart, Grouping, Standing, rows};
use crate::live::{BatchRecord, OrderRecord, State};
use crate::model::{Moment, OrderSpec, Span};

use super::Scene;
use super::colouring::Colouring;
use super::marking::Marking;
use super::view::{View, link};

/// The clock moves the chart in so many steps a window. Between two, there is nothing new to send.
const STEPS: usize = 2000;
/// Racks that start this long after the window still count towards a run that is in it.
const LONGEST_RUN: Span = Span::from_hours(7 * 24);

/// The batches in the window that are done.
struct Past {
    batches: Vec<AgedBatch>,
    /// The first order of each, which may have left the live state.
    orders: Vec<Arc<OrderRecord>>,
}

struct Drawing {
    rows: Markup,
    legend: Markup,
    /// To the colours that the planner has chosen.
    key: Markup,
}

pub async fn card(daemon: &Handle, scene: &Arc<Scene>) -> Result<Markup, Error> {
    let Scene { state, view, clock, .. } = &**scene;
    let window = view.window(state.plant(), clock.now);
    let step = ((window.end - window.start) / STEPS).min(Span::from_mins(1)).as_millis();
    let now = Moment::from_millis(clock.now.as_millis() / step * step);
    let window = view.window(state.plant(), work_after_rest(state, now).unwrap_or(now));
    let past = Past::of(daemon, window.clone()).await?;
    let marking = scene.off_thread(Marking::of).await?;
    let place = marking.place(daemon, state).await?;
    let drawing = scene.off_thread(move |scene| draw(scene, &past, &marking, window, now)).await?;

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
            (drawing.key)
            div #chart tabindex="0" role="group" data-zone=[state.plant().time_zone.iana_name()]
                data-marked-station=[place.as_ref().map(|it| &it.station)]
                data-marked-from=[place.as_ref().map(|it| it.period.start.as_millis())]
                data-marked-to=[place.as_ref().map(|it| it.period.end.as_millis())]
                aria-label="Chart. The arrow keys pan, and plus and minus zoom." { (drawing.rows) }
            div #legend { (drawing.legend) }
        }
    })
}

impl Past {
    async fn of(daemon: &Handle, window: Range<Moment>) -> Result<Self, Error> {
        let batches = daemon.aged_batches(window).await?;
        let ids: HashSet<_> =
            batches.iter().filter_map(|it| it.record.batch.orders.first().cloned()).collect();
        let orders = daemon.records(&Vec::from_iter(ids)).await?;
        Ok(Self { batches, orders })
    }

    fn bars(&self) -> impl Iterator<Item = Bar<'_>> {
        let orders: HashMap<_, _> = self.orders.iter().map(|it| (&it.order.id, &it.order)).collect();
        self.batches.iter().map(move |AgedBatch { record, late }| {
            let order = record.batch.orders.first().and_then(|id| orders.get(id).copied());
            bar(record, order.map(|order| &**order), *late)
        })
    }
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
    past: &Past,
    marking: &Marking,
    window: Range<Moment>,
    now: Moment,
) -> Drawing {
    // The store may be a commit ahead of the state.
    let done: HashSet<_> = past.batches.iter().map(|aged| aged.record.batch.id).collect();
    let live =
        state.batches().filter(|it| !done.contains(&it.batch.id)).map(|record| live_bar(state, record));
    let mut bars: Vec<_> = past.bars().chain(live).collect();
    // The whole plan sets the colours, so that they stay as the window moves.
    let key = view.colour.apply(state, &mut bars);
    bars.retain(|bar| bar.batch.times.setup_start < window.end + LONGEST_RUN);
    for bar in &mut bars {
        bar.marked = marking.covers(bar.batch);
    }
    let plant = state.plant();
    let rows = rows(plant, &view.rows, view.group);
    let (rows, legend) =
        Chart { plant, rows, bars, window, now: Some(now), width: view.width() }.rows_and_legend();
    Drawing { rows, legend, key }
}

pub fn live_bar<'a>(state: &'a State, record: &'a BatchRecord) -> Bar<'a> {
    let orders = || record.batch.orders.iter().filter_map(|id| state.order(id));
    let late = orders().any(|it| it.order.tardiness(record.batch.times.aging_end) > Span::ZERO);
    bar(record, orders().next().map(|it| &*it.order), late)
}

fn bar<'a>(record: &'a BatchRecord, first_order: Option<&'a OrderSpec>, late: bool) -> Bar<'a> {
    Bar {
        standing: standing(record),
        late,
        pinned: record.is_fixed() && !record.is_aged(),
        progress: record.progress,
        ..Bar::new(&record.batch, first_order)
    }
}
