//! One station's row: its name and hours, then its work.

use std::collections::BTreeSet;
use std::ops::Range;

use maud::{Markup, html};

use crate::model::{Moment, Span, Station, StationKind};
use crate::planner::Hours;

use super::drawing::Canvas;
use super::frame::{Frame, LONGEST_NAME, MARGIN, Px, THINNEST};
use super::lane::{Lane, Runs};
use super::phase::{self, Phase};
use super::run::Run;
use super::visit::Visit;
use super::{Chart, Row, legible};

/// In a crowded row, visits narrower than this are merged with their neighbours.
const SLIVER: f64 = 10.0;
/// Shifts are left out once a day is narrower than this.
const NARROWEST_DAY: f64 = 12.0;

/// What lies under the grid.
pub fn ground(
    chart: &Chart<'_>,
    frame: &Frame,
    down: &Range<f64>,
    Row { station, opens_group, .. }: Row<'_>,
) -> Markup {
    let lane = Lane { top: down.start, height: down.end - down.start };
    let stops = station.calendar.downtime.iter().map(|stop| stop.start..stop.end.unwrap_or(Moment::NEVER));
    let overtime = station.calendar.overtime.iter().map(|extra| extra.start..extra.end);
    let mut name: String = station.id.as_str().chars().take(LONGEST_NAME).collect();
    if name != station.id.as_str() {
        name.pop();
        name.push('…');
    }
    html! {
        (Runs::of(frame, times_off(chart, frame, station)).draw(lane, "off-shift"))
        (Runs::of(frame, overtime).draw(lane, "overtime"))
        (Runs::of(frame, stops).draw(lane, "downtime"))
        path.rule.stage[opens_group] d={ "M" (Px(MARGIN)) " " (Px(lane.top)) "H" (Px(frame.right)) } {}
        text.station x=(Px(MARGIN)) y=(Px(lane.top + lane.height / 2.0 + 4.5)) { (legible(&name)) }
    }
}

/// What lies over the grid.
pub fn work(
    chart: &Chart<'_>,
    frame: &Frame,
    down: &Range<f64>,
    Row { kind, station, .. }: Row<'_>,
) -> Markup {
    let plant = chart.plant;
    let padding = ((down.end - down.start) * 0.2).round();
    let lane = Lane { top: down.start + padding, height: down.end - down.start - 2.0 * padding };
    let mut here: Vec<_> =
        chart.bars.iter().filter(|bar| *bar.batch.route.station(kind) == station.id).collect();
    let visits = Visit::all(plant, kind, station, &mut here);
    let waits =
        Runs::of(frame, visits.iter().flat_map(Visit::waits).filter(|wait| width(frame, wait) >= THINNEST));
    let changeovers = plant.oven(&station.id).map(|oven| phase::before_loads(oven, plant, &visits));
    let pauses = plant.line(&station.id).filter(|line| line.pauses).map(|_| times_off(chart, frame, station));
    let marked = Runs::of(frame, visits.iter().filter(|it| it.is_marked()).map(|it| it.period.clone()));

    let bars = Run::all(&visits, frame);
    let is_crowded = bars.len() as f64 * SLIVER * 2.0 > frame.right - frame.left;
    let (slivers, bars): (Vec<_>, Vec<_>) =
        bars.into_iter().partition(|bar| is_crowded && bar.width(frame) < SLIVER);
    let slivers: Vec<_> = slivers.iter().flat_map(|sliver| sliver.visits).collect();
    // A line's changeovers stay in sight where its batches merge.
    let parts =
        slivers.iter().filter(|_| kind == StationKind::Line).flat_map(|visit| &visit.first.batch.parts);
    let changeovers = (changeovers.into_iter().flatten())
        .chain(parts.map(|part| part.changeover_start..part.extrusion_start))
        .filter(|changeover| width(frame, changeover) >= THINNEST / 2.0);
    let canvas = Canvas { plant, frame, lane, pauses: pauses.as_deref().unwrap_or_default() };
    html! {
        g data-station=(legible(station.id.as_str())) data-kind=(kind) data-bottom=(Px(down.end)) {
            (waits.draw(Lane { top: lane.top + lane.height + 2.5, height: 3.0 }, "waiting"))
            (merged(frame, lane, kind, &slivers))
            (Runs::of(frame, changeovers).draw(lane, Phase::Changeover.name()))
            @for bar in &bars { (canvas.bar(bar)) }
            (marked.draw(lane, "marked"))
        }
    }
}

/// The times in the window at which a station does not work, in order.
fn times_off(chart: &Chart<'_>, frame: &Frame, station: &Station) -> Vec<Range<Moment>> {
    if frame.pixels(Span::from_hours(24)) < NARROWEST_DAY {
        return Vec::new();
    }
    let hours = Hours::new(&station.calendar, &chart.plant.time_zone, frame.window.start);
    let mut breaks = hours.breaks(frame.window.clone());
    breaks.sort_unstable_by_key(|period| period.start);
    breaks
}

fn width(frame: &Frame, period: &Range<Moment>) -> f64 {
    frame.pixels(period.end - period.start)
}

fn merged(frame: &Frame, lane: Lane, kind: StationKind, slivers: &[&Visit<'_>]) -> Markup {
    let runs = |is_wanted: &dyn Fn(&Visit<'_>) -> bool| {
        Runs::of(frame, slivers.iter().filter(|visit| is_wanted(visit)).map(|visit| visit.period.clone()))
    };
    let looks = |visit: &Visit<'_>| (visit.first.standing.name(), visit.tint());
    html! {
        @for (standing, tint) in slivers.iter().copied().map(looks).collect::<BTreeSet<_>>() {
            g class={ "merged " (standing) } data-state=(standing) data-tint=[tint] {
                title { "Several batches (" (standing) "). Zoom in to tell them apart." }
                (runs(&|visit| looks(visit) == (standing, tint)).draw(lane, Phase::main(kind).name()))
            }
        }
        @for run in runs(&|visit| visit.ends_late()).0 { (lane.late_edge(run.start, run.end)) }
    }
}
