//! One station's row: its name and hours, then its work.

use std::ops::Range;

use maud::{Markup, html};

use crate::model::{Moment, Span, Station, StationKind};
use crate::planner::Hours;

use super::frame::{Frame, LONGEST_NAME, MARGIN, Px};
use super::visit::{Lane, Phase, THINNEST, Visit};
use super::{Chart, Standing, legible};

/// In a crowded row, visits narrower than this are merged with their neighbours.
const SLIVER: f64 = 10.0;
/// Shifts are left out once a day is narrower than this.
const NARROWEST_DAY: f64 = 12.0;

/// Stretches of a row, from left to right. Those that all but touch are one.
struct Runs(Vec<Range<f64>>);

/// What lies under the grid.
pub fn ground(
    chart: &Chart<'_>,
    frame: &Frame,
    index: usize,
    kind: StationKind,
    station: &Station,
) -> Markup {
    let lane = Lane { top: frame.top_of(index), height: frame.row_height };
    let opens_stage = chart.plant.stations_of(kind).next().is_some_and(|first| first.id == station.id);
    let stops = station.calendar.downtime.iter().map(|stop| stop.start..stop.end.unwrap_or(Moment::NEVER));
    let times_off = match frame.pixels(Span::from_hours(24)) >= NARROWEST_DAY {
        true => Hours::new(&station.calendar, &chart.plant.time_zone, frame.window.start)
            .breaks(frame.window.clone()),
        false => Vec::new(),
    };
    let mut name: String = station.id.as_str().chars().take(LONGEST_NAME).collect();
    if name != station.id.as_str() {
        name.pop();
        name.push('…');
    }
    html! {
        (Runs::of(frame, times_off).draw(lane, "off-shift"))
        (Runs::of(frame, stops).draw(lane, "downtime"))
        path.rule.stage[opens_stage] d={ "M" (Px(MARGIN)) " " (Px(lane.top)) "H" (Px(frame.right)) } {}
        text.station x=(Px(MARGIN)) y=(Px(lane.top + lane.height / 2.0 + 4.5)) { (legible(&name)) }
    }
}

/// What lies over the grid.
pub fn work(chart: &Chart<'_>, frame: &Frame, index: usize, kind: StationKind, station: &Station) -> Markup {
    let padding = (frame.row_height * 0.2).round();
    let lane = Lane { top: frame.top_of(index) + padding, height: frame.row_height - 2.0 * padding };
    let here = chart.bars.iter().filter(|bar| *bar.batch.route.station(kind) == station.id);
    let visits: Vec<_> = here.map(|bar| Visit::new(chart.plant, bar, kind)).collect();
    let waits = visits.iter().filter_map(Visit::wait);
    let waits = Runs::of(frame, waits.filter(|wait| frame.pixels(wait.end - wait.start) >= THINNEST));

    let mut visits: Vec<_> = visits.into_iter().filter(|visit| frame.shows(&visit.period)).collect();
    visits.sort_by_key(|visit| visit.period.start);
    let is_crowded = visits.len() as f64 * SLIVER * 2.0 > frame.right - frame.left;
    let (slivers, visits): (Vec<_>, Vec<_>) = (visits.into_iter())
        .partition(|visit| is_crowded && frame.pixels(visit.period.end - visit.period.start) < SLIVER);
    html! {
        g data-station=(legible(station.id.as_str())) {
            (waits.draw(Lane { top: lane.top + lane.height + 2.5, height: 3.0 }, "waiting"))
            (merged(frame, lane, kind, &slivers))
            @for visit in &visits { (visit.draw(chart.plant, frame, lane)) }
        }
    }
}

fn merged(frame: &Frame, lane: Lane, kind: StationKind, slivers: &[Visit<'_>]) -> Markup {
    let runs = |is_wanted: &dyn Fn(&Visit<'_>) -> bool| {
        Runs::of(frame, slivers.iter().filter(|visit| is_wanted(visit)).map(|visit| visit.period.clone()))
    };
    html! {
        @for &standing in Standing::ALL {
            @let runs = runs(&|visit| visit.bar.standing == standing);
            @if !runs.0.is_empty() {
                g class={ "merged " (standing) } data-state=(standing) {
                    title { "Several batches (" (standing) "). Zoom in to tell them apart." }
                    (runs.draw(lane, Phase::main(kind).name()))
                }
            }
        }
        @for run in runs(&|visit| visit.bar.late && kind == StationKind::Oven).0 { (lane.late_edge(run.start, run.end)) }
    }
}

impl Runs {
    fn of(frame: &Frame, periods: impl IntoIterator<Item = Range<Moment>>) -> Self {
        let shown = periods.into_iter().filter(|period| frame.shows(period));
        let mut runs: Vec<_> = shown.map(|period| frame.x(period.start)..frame.x(period.end)).collect();
        runs.sort_by(|a, b| a.start.total_cmp(&b.start));
        runs.iter_mut().for_each(|run| run.end = run.end.max(run.start + 1.0));
        runs.dedup_by(|next, kept| {
            let touches = next.start < kept.end + THINNEST;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Self(runs)
    }

    /// One path for them all, which is a fraction of the size of a `rect` each.
    fn draw(&self, lane: Lane, class: &str) -> Markup {
        let (top, height) = (Px(lane.top), Px(lane.height));
        html! {
            @if !self.0.is_empty() {
                path class=(class) d={
                    @for run in &self.0 { "M" (Px(run.start)) " " (top) "v" (height) "H" (Px(run.end)) "V" (top) "z" }
                } {}
            }
        }
    }
}
