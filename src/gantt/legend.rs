//! The key under the rows, and the patterns and marks that it explains.

use maud::{Markup, html};

use super::Standing;
use super::frame::{Frame, LETTER, MARGIN, Px};
use super::visit::{Lane, Phase};

const LINE_HEIGHT: f64 = 22.0;
const SWATCH: Lane = Lane { top: -7.0, height: 14.0 };
const SWATCH_WIDTH: f64 = 20.0;

/// The legend, wrapped to the frame's width, and the height of the chart with it.
pub fn draw(frame: &Frame, is_live: bool) -> (Markup, f64) {
    let (mut x, mut y) = (MARGIN, frame.bottom + LINE_HEIGHT);
    let mut placed = Vec::new();
    for (name, swatch) in entries(is_live) {
        let width = SWATCH_WIDTH + 20.0 + LETTER * name.len() as f64;
        if x + width > frame.right && x > MARGIN {
            (x, y) = (MARGIN, y + LINE_HEIGHT);
        }
        placed.push(html! {
            g transform={ "translate(" (Px(x)) " " (Px(y)) ")" } { (swatch) text x=(Px(SWATCH_WIDTH + 6.0)) y="4" { (name) } }
        });
        x += width;
    }
    let legend = html! {
        path.rule.stage d={ "M" (Px(MARGIN)) " " (Px(frame.bottom)) "H" (Px(frame.right)) } {}
        g.legend { @for entry in placed { (entry) } }
    };
    (legend, y + LINE_HEIGHT - 4.0)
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

fn entries(is_live: bool) -> Vec<(&'static str, Markup)> {
    let swatch = |class| SWATCH.rect(class, 0.0, SWATCH_WIDTH);
    let mark = |name| html! { use href={ "#gantt-" (name) } x="5" {} };
    let phase = |name, phase: Phase| (name, swatch(phase.name()));
    let mut entries = vec![
        phase("Setup", Phase::Setup),
        phase("Extrusion", Phase::Extrusion),
        phase("Blocked", Phase::Blocked),
        phase("Trip out", Phase::Out),
        phase("Trip back", Phase::Back),
        ("Waiting", Lane { top: -1.5, height: 3.0 }.rect("waiting", 0.0, SWATCH_WIDTH)),
        phase("Aging", Phase::Aging),
        ("Downtime", swatch("downtime")),
        ("Off shift", swatch("off-shift")),
        ("Late", mark("late")),
    ];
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
