//! A line chart of percentages, as SVG.

use maud::{Markup, html};

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 420.0;
const MARGIN: f64 = 24.0;
// The edges of the area that holds the curves.
const LEFT: f64 = 68.0;
const RIGHT: f64 = WIDTH - MARGIN;
const TOP: f64 = 112.0;
const BOTTOM: f64 = HEIGHT - 60.0;
const LEGEND_Y: f64 = 84.0;
const LEGEND_PITCH: f64 = 120.0;
const MOST_STEPS: f64 = 6.0;

const INK: &str = "#1f2328";
const MUTED: &str = "#59636e";
const GRID: &str = "#e4e8ec";

/// Colours of Okabe and Ito's palette. The markers tell the curves apart without them.
const PENS: [Pen; 4] = [
    Pen { colour: "#e69f00", marker: "m-4 -4h8v8h-8z" },
    Pen { colour: "#cc79a7", marker: "m0 -5.5l5.5 9.5h-11z" },
    Pen { colour: "#0072b2", marker: "m0 -5.5l5.5 5.5l-5.5 5.5l-5.5 -5.5z" },
    Pen { colour: "#009e73", marker: "m-4.5 0a4.5 4.5 0 0 0 9 0a4.5 4.5 0 0 0 -9 0z" },
];

pub struct Chart {
    pub title: String,
    pub subtitle: String,
    pub x_title: &'static str,
    /// Evenly spaced.
    pub x_labels: Vec<String>,
    pub curves: Vec<Curve>,
}

pub struct Curve {
    pub name: &'static str,
    /// One for each of the chart's `x_labels`.
    pub percentages: Vec<f64>,
}

struct Pen {
    colour: &'static str,
    /// Path commands, relative to the point.
    marker: &'static str,
}

/// From zero upwards, in round steps.
#[derive(Debug, PartialEq)]
struct Axis {
    step: f64,
    steps: u32,
}

impl Chart {
    pub fn svg(&self) -> String {
        let values = self.curves.iter().flat_map(|curve| curve.percentages.iter().copied());
        let axis = Axis::reaching(values.fold(0.0, f64::max));
        let svg = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(HEIGHT)
                viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img"
                font-family="Helvetica, Arial, sans-serif" font-size="13" fill=(MUTED) {
                title { (self.title) }
                rect width=(WIDTH) height=(HEIGHT) fill="white" {}
                text x=(MARGIN) y="34" font-size="18" font-weight="bold" fill=(INK) { (self.title) }
                text x=(MARGIN) y="56" { (self.subtitle) }
                (self.axes(&axis))
                @for (index, (curve, pen)) in self.curves.iter().zip(&PENS).enumerate() {
                    (pen.legend(curve.name, MARGIN + LEGEND_PITCH * index as f64))
                    (self.curve(curve, pen, &axis))
                }
            }
        };
        svg.into_string() + "\n"
    }

    fn axes(&self, axis: &Axis) -> Markup {
        html! {
            @for tick in 0..=axis.steps {
                @let value = axis.step * f64::from(tick);
                @let y = axis.y(value);
                line x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) stroke=(if tick == 0 { MUTED } else { GRID }) {}
                text x=(LEFT - 10.0) y=(y + 4.0) text-anchor="end" { (value) "%" }
            }
            @for (index, label) in self.x_labels.iter().enumerate() {
                text x=(self.x(index)) y=(BOTTOM + 22.0) text-anchor="middle" { (label) }
            }
            text x=(LEFT.midpoint(RIGHT)) y=(BOTTOM + 44.0) text-anchor="middle" { (self.x_title) }
        }
    }

    fn curve(&self, curve: &Curve, pen: &Pen, axis: &Axis) -> Markup {
        let points = curve.percentages.iter().enumerate();
        let points: Vec<_> =
            points.map(|(index, &value)| format!("{},{}", self.x(index), axis.y(value))).collect();
        html! {
            polyline points=(points.join(" ")) fill="none" stroke=(pen.colour) stroke-width="2" {}
            @for (point, value) in points.iter().zip(&curve.percentages) {
                path d={ "M" (point) (pen.marker) } fill=(pen.colour) stroke="white" {
                    title { (curve.name) ": " (format!("{value:.2}%")) }
                }
            }
        }
    }

    fn x(&self, index: usize) -> f64 {
        (LEFT + (RIGHT - LEFT) * (index as f64 + 0.5) / self.x_labels.len() as f64).round()
    }
}

impl Pen {
    fn legend(&self, name: &str, x: f64) -> Markup {
        html! {
            path d={ "M" (x) "," (LEGEND_Y) "h28" } stroke=(self.colour) stroke-width="2" {}
            path d={ "M" (x + 14.0) "," (LEGEND_Y) (self.marker) } fill=(self.colour) stroke="white" {}
            text x=(x + 36.0) y=(LEGEND_Y + 4.0) fill=(INK) { (name) }
        }
    }
}

impl Axis {
    fn reaching(highest: f64) -> Self {
        let highest = highest.max(1.0);
        let mut round_steps =
            (0..f64::MAX_10_EXP).flat_map(|power| [0.5, 1.0, 2.0].map(|it| it * 10_f64.powi(power)));
        let step = round_steps.find(|step| step * MOST_STEPS >= highest).unwrap_or(highest);
        Self { step, steps: (highest / step).ceil() as u32 }
    }

    /// To a quarter of a pixel, which prints briefly.
    fn y(&self, value: f64) -> f64 {
        let exact = BOTTOM - (BOTTOM - TOP) * value / (self.step * f64::from(self.steps));
        (exact * 4.0).round() / 4.0
    }
}

#[test]
fn an_axis_reaches_the_highest_value_in_a_few_round_steps() {
    for (highest, step, steps) in [(0.0, 0.5, 2), (12.0, 2.0, 6), (12.1, 5.0, 3), (480.0, 100.0, 5)] {
        let axis = Axis::reaching(highest);
        assert_eq!(axis, Axis { step, steps });
        assert_eq!((axis.y(0.0), axis.y(step * f64::from(steps))), (BOTTOM, TOP));
    }
}
