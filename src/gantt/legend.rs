//! The key under the rows, and the patterns and marks that it explains.

use maud::{Markup, html};

use crate::model::PlantSpec;

use super::Standing;
use super::frame::{Frame, LETTER, MARGIN, Px};
use super::lane::Lane;
use super::phase::Phase;

const LINE_HEIGHT: f64 = 22.0;
const SWATCH: Lane = Lane { top: -7.0, height: 14.0 };
const SWATCH_WIDTH: f64 = 20.0;

/// The legend from `top` down, wrapped to the frame's width, and where it ends.
pub fn draw(frame: &Frame, top: f64, plant: &PlantSpec, is_live: bool) -> (Markup, f64) {
    let mut x = MARGIN;
    let mut y = top + LINE_HEIGHT * 0.7;
    let mut placed = Vec::new();
    for (name, swatch) in entries(plant, is_live) {
        let width = SWATCH_WIDTH + 20.0 + LETTER * name.len() as f64;
        if x + width > frame.right && x > MARGIN {
            (x, y) = (MARGIN, y + LINE_HEIGHT);
        }
        placed.push(html! {
            g transform={ "translate(" (Px(x)) " " (Px(y)) ")" } { (swatch) text x=(Px(SWATCH_WIDTH + 6.0)) y="4" { (name) } }
        });
        x += width;
    }
    (html! { g.legend { @for entry in placed { (entry) } } }, y + LINE_HEIGHT * 0.6)
}

pub fn definitions() -> Markup {
    let stripes = |id, angle: i32| {
        html! {
            pattern id=(id) width="6" height="6" patternUnits="userSpaceOnUse" patternTransform={ "rotate(" (angle) ")" } {
                rect width="6" height="6" {}
                path d="M3 0V6" {}
            }
        }
    };
    html! {
        defs {
            (stripes("gantt-blocked", 45))
            (stripes("gantt-downtime", -45))
            path #gantt-done d="M1 0l3 3.5 6-7" {}
            path #gantt-running d="M1 -5l9 5-9 5z" {}
            path #gantt-pinned d="M2 -6h7v1.5h-1v3.5l2 2v1h-3.8l-.7 5-.7-5h-3.8v-1l2-2v-3.5h-1z" {}
            g #gantt-late { path d="M5.5 -6l6 11h-12z" {} path.bang d="M5.5 -2v3.5m0 1v1.4" {} }
        }
    }
}

/// What this plant's charts cannot show is left out.
fn entries(plant: &PlantSpec, is_live: bool) -> Vec<(&'static str, Markup)> {
    let swatch = |class| SWATCH.rect(class, 0.0, SWATCH_WIDTH);
    let mark = |name| html! { use href={ "#gantt-" (name) } x="5" {} };
    let phase = |name, phase: Phase| (name, swatch(phase.name()));
    let changes_over = plant.lines.iter().any(|line| !line.changeovers.is_empty())
        || plant.ovens.iter().any(|oven| !oven.changeovers.is_empty());
    let has_overtime = plant.stations().any(|(_, station)| !station.calendar.overtime.is_empty());
    let has_trucks = !plant.trucks.is_empty();
    let entries = [
        Some(phase("Setup", Phase::Setup)),
        changes_over.then(|| phase("Changeover", Phase::Changeover)),
        Some(phase("Extrusion", Phase::Extrusion)),
        plant.lines.iter().any(|line| line.pauses).then(|| phase("Paused", Phase::Paused)),
        plant.lines.iter().any(|line| line.buffer == 0).then(|| phase("Blocked", Phase::Blocked)),
        has_trucks.then(|| phase("Trip out", Phase::Out)),
        has_trucks.then(|| phase("Trip back", Phase::Back)),
        Some(("Waiting", Lane { top: -1.5, height: 3.0 }.rect("waiting", 0.0, SWATCH_WIDTH))),
        Some(phase("Aging", Phase::Aging)),
        plant.ovens.iter().any(|oven| oven.shared).then(|| ("Room left", swatch("room"))),
        Some(("Downtime", swatch("downtime"))),
        Some(("Off shift", swatch("off-shift"))),
        has_overtime.then(|| ("Overtime", swatch("overtime"))),
        Some(("Late", mark("late"))),
    ];
    let mut entries: Vec<_> = entries.into_iter().flatten().collect();
    if is_live {
        let standing = |name, standing: Standing| {
            let is_marked = matches!(standing, Standing::Done | Standing::Running);
            let sample = html! {
                g class=(standing) { (swatch("extrusion")) (swatch("outline")) @if is_marked { (mark(standing.name())) } }
            };
            (name, sample)
        };
        entries.extend([
            ("Pinned", mark("pinned")),
            standing("Done", Standing::Done),
            standing("Running", Standing::Running),
            standing("Firm", Standing::Firm),
            standing("Planned", Standing::Planned),
        ]);
    }
    entries
}
