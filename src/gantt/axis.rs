//! The time axis, on the plant's wall clock: days over hours, months over days, or years over months.

use jiff::ToSpan;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use maud::{Markup, html};

use crate::model::{Moment, Span};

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
            let (period, tick) = (1.day(), minutes.minutes());
            Self { period, period_format: "%a %-d %b %Y", first_day: |day| day, tick, tick_format: "%H:%M" }
        } else if let Some(days) = finest(&[1, 2, 7], day) {
            let (period, tick) = (1.month(), days.days());
            Self {
                period,
                period_format: "%B %Y",
                first_day: Date::first_of_month,
                tick,
                tick_format: "%a %-d",
            }
        } else {
            let (period, tick) = (1.year(), finest(&[1, 3, 6], day * 30).unwrap_or(12).months());
            Self { period, period_format: "%Y", first_day: Date::first_of_year, tick, tick_format: "%b" }
        }
    }
}

pub fn draw(frame: &Frame, zone: &TimeZone, now: Option<Moment>) -> Markup {
    let scale = Scale::of(frame);
    let now = now.filter(|now| frame.window.contains(now));
    let is_under_now =
        |x: f64| now.is_some_and(|now| (-NOW_WIDTH..NOW_WIDTH / 2.0).contains(&(x - frame.x(now))));
    let moment = |time| zone.to_timestamp(time).map_or(Moment::LATEST, Moment::from_timestamp);
    let first = DateTime::from((scale.first_day)(zone.to_datetime(frame.window.start.to_timestamp()).date()));
    let periods = first.series(scale.period).take_while(|&start| moment(start) < frame.window.end);
    let line = |class, x, top| html! { path class=(class) d={ "M" (Px(x)) " " (Px(top)) "V" (Px(frame.bottom)) } {} };
    html! {
        g.axis {
            @for start in periods {
                @let end = start.saturating_add(scale.period);
                @let (left, right) = (frame.x(moment(start)), frame.x(moment(end)));
                @let name = start.strftime(scale.period_format).to_string();
                @if right - left > LETTER * name.len() as f64 + MARGIN {
                    (line("period", left, 4.0))
                    text.period x=(Px(left + 6.0)) y="17" { (name) }
                }
                @for tick in start.series(scale.tick).take_while(|&tick| tick < end) {
                    @let at = moment(tick);
                    // An hour that a change of the clocks skips has no tick.
                    @let exists = || zone.to_datetime(at.to_timestamp()) == tick;
                    @if frame.window.contains(&at) && right - frame.x(at) >= TICK_GAP * 0.7 && exists() {
                        (line("tick", frame.x(at), AXIS_HEIGHT - 18.0))
                        @if !is_under_now(frame.x(at)) {
                            text x=(Px(frame.x(at) + 5.0)) y=(Px(AXIS_HEIGHT - 7.0)) { (tick.strftime(scale.tick_format)) }
                        }
                    }
                }
            }
        }
    }
}

pub fn now_line(frame: &Frame, zone: &TimeZone, now: Moment) -> Markup {
    let x = frame.x(now);
    let time = zone.to_datetime(now.to_timestamp()).strftime("%H:%M");
    html! {
        @if frame.window.contains(&now) {
            g.now transform={ "translate(" (Px(x)) " " (Px(AXIS_HEIGHT)) ")" } {
                path d={ "M0 -4V" (Px(frame.bottom - AXIS_HEIGHT)) } {}
                rect x=(Px(-NOW_WIDTH / 2.0)) y="-21" width=(Px(NOW_WIDTH)) height="19" rx="9.5" {}
                text y="-7.5" { "now " (time) }
            }
        }
    }
}
