//! The time axis, on the plant's wall clock: days over hours, months over days, or years over months.

use jiff::ToSpan;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use maud::{Markup, html};

use crate::model::{Moment, Span, when_clock_reaches};

use super::frame::{AXIS_HEIGHT, Frame, LETTER, MARGIN, Px};

/// The least distance between two ticks.
const TICK_GAP: f64 = 56.0;
const NOW_WIDTH: f64 = 78.0;

/// The axis has two tiers: periods, and the ticks that divide each.
struct Scale {
    period: jiff::Span,
    period_format: &'static str,
    /// The first day of the period that a day is in.
    first_day: fn(Date) -> Date,
    tick: jiff::Span,
    tick_format: &'static str,
}

impl Scale {
    /// The finest one whose ticks have room.
    fn of(frame: &Frame) -> Self {
        let finest = |counts: &[i64], unit: Span| {
            counts.iter().copied().find(|&count| frame.pixels(unit) * count as f64 >= TICK_GAP)
        };
        let day = Span::from_hours(24);
        if let Some(minutes) = finest(&[1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720], Span::from_mins(1)) {
            let period = 1.day();
            let tick = minutes.minutes();
            Self { period, period_format: "%a %-d %b %Y", first_day: |day| day, tick, tick_format: "%H:%M" }
        } else if let Some(days) = finest(&[1, 2, 7], day) {
            let period = 1.month();
            let tick = days.days();
            Self {
                period,
                period_format: "%B %Y",
                first_day: Date::first_of_month,
                tick,
                tick_format: "%a %-d",
            }
        } else {
            let period = 1.year();
            let tick = finest(&[1, 3, 6], day * 30).unwrap_or(12).months();
            Self { period, period_format: "%Y", first_day: Date::first_of_year, tick, tick_format: "%b" }
        }
    }
}

pub struct Axis {
    /// The lines that lie under the work.
    pub grid: Markup,
    /// The labels and the present. They lie over it, so that a page can hold them still while the rows scroll.
    pub head: Markup,
}

impl Axis {
    pub fn of(frame: &Frame, zone: &TimeZone, now: Option<Moment>) -> Self {
        let scale = Scale::of(frame);
        let now = now.filter(|now| frame.window.contains(now));
        let is_under_now =
            |x: f64| now.is_some_and(|now| (-NOW_WIDTH..NOW_WIDTH / 2.0).contains(&(x - frame.x(now))));
        let moment = |time| when_clock_reaches(time, zone).unwrap_or(Moment::LATEST);
        let first =
            DateTime::from((scale.first_day)(zone.to_datetime(frame.window.start.to_timestamp()).date()));
        let mut periods = Vec::new();
        let mut ticks = Vec::new();
        for start in first.series(scale.period).take_while(|&start| moment(start) < frame.window.end) {
            let end = start.saturating_add(scale.period);
            let left = frame.x(moment(start));
            let right = frame.x(moment(end));
            let name = start.strftime(scale.period_format).to_string();
            if right - left > LETTER * name.len() as f64 + MARGIN {
                periods.push((left, name));
            }
            for tick in start.series(scale.tick).take_while(|&tick| tick < end) {
                let at = moment(tick);
                // An hour that a change of the clocks skips has no tick.
                let exists = || zone.to_datetime(at.to_timestamp()) == tick;
                if frame.window.contains(&at) && right - frame.x(at) >= TICK_GAP * 0.7 && exists() {
                    ticks.push((frame.x(at), tick.strftime(scale.tick_format)));
                }
            }
        }
        let lines = |period_top, tick_top, bottom| {
            let line = |class, x, top| html! { path class=(class) d={ "M" (Px(x)) " " (Px(top)) "V" (Px(bottom)) } {} };
            html! {
                @for (x, _) in &ticks { (line("tick", *x, tick_top)) }
                @for (x, _) in &periods { (line("period", *x, period_top)) }
            }
        };
        let head = html! {
            g.axis {
                rect.backing width="100%" height=(Px(AXIS_HEIGHT - 0.5)) {}
                (lines(4.0, AXIS_HEIGHT - 18.0, AXIS_HEIGHT))
                @for (x, name) in &periods { text.period x=(Px(x + 6.0)) y="17" { (name) } }
                @for (x, name) in ticks.iter().filter(|(x, _)| !is_under_now(*x)) {
                    text x=(Px(x + 5.0)) y=(Px(AXIS_HEIGHT - 7.0)) { (name) }
                }
            }
        };
        Self {
            grid: lines(AXIS_HEIGHT, AXIS_HEIGHT, frame.bottom),
            head: html! {
                @if let Some(now) = now { g.now { path d={ "M" (Px(frame.x(now))) " " (Px(AXIS_HEIGHT)) "V" (Px(frame.bottom)) } {} } }
                g.head { (head) @if let Some(now) = now { (now_label(frame, zone, now)) } }
            },
        }
    }
}

fn now_label(frame: &Frame, zone: &TimeZone, now: Moment) -> Markup {
    html! {
        g.now transform={ "translate(" (Px(frame.x(now))) " " (Px(AXIS_HEIGHT)) ")" } {
            path d="M0 -4V0" {}
            rect x=(Px(-NOW_WIDTH / 2.0)) y="-21" width=(Px(NOW_WIDTH)) height="19" rx="9.5" {}
            text y="-7.5" { "now " (zone.to_datetime(now.to_timestamp()).strftime("%H:%M")) }
        }
    }
}
