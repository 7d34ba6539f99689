//! The work ahead against the hours for it: a chart for each line and oven, tables and CSV.

use std::ops::Range;

use axum::extract::{Query, State};
use axum::response::Response;
use maud::{Markup, html};

use crate::daemon::{Handle, now};
use crate::figures::Grain;
use crate::figures::capacity::{PeriodHours, StationHours, Topic};
use crate::model::{Moment, Span, Violations};
use crate::sheet::export;
use crate::web::fields::{Fields, Pairs};
use crate::web::{Failure, Page, PageClock, Section, download, time_field};

/// The drawing is stretched to its place, so a period is one unit wide, and the highest bar this many high.
const HEIGHT: f64 = 100.0;

pub async fn page(State(daemon): State<Handle>, Query(pairs): Query<Pairs>) -> Result<Page, Failure> {
    let (until, grain) = read(&daemon, Fields::new(pairs.clone()))?;
    let capacity = daemon.capacity(until, grain).await?;
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let table_card = |topic: Topic| {
        let mut query = form_urlencoded::Serializer::new(String::new());
        let path = format!(
            "/capacity.csv?{}",
            query.append_pair("table", topic.name()).extend_pairs(&pairs).finish()
        );
        super::table_card("wide", &capacity.table(topic, &state.plant().time_zone), &path)
    };
    let controls = html! {
        form method="get" action="/capacity" {
            (time_field::control("Until ", "until", until, &clock))
            label { "By " select name="by" { @for &choice in Grain::ALL { option selected[choice == grain] { (choice) } } } }
            button.primary { "Show" }
        }
    };
    let content = html! {
        @if let Some(remark) = capacity.remark() { p { (remark) } }
        p.key {
            "Hours by " (grain) ":"
            span.open { "open" } span.due { "due" } span.over { "due, and more than is open so far" } span.planned { "planned" }
        }
        div.charts.hours { @for station in &capacity.stations { (chart(station, &capacity.periods, &clock)) } }
        div.tables { @for &topic in Topic::ALL { (table_card(topic)) } }
    };
    Ok(super::page("Capacity".into(), Some(Section::Capacity), &clock, &controls, &content))
}

pub async fn csv(State(daemon): State<Handle>, Query(pairs): Query<Pairs>) -> Result<Response, Failure> {
    let mut fields = Fields::new(pairs);
    let topic = fields.read("table", str::parse).unwrap_or(Topic::Stations);
    let (until, grain) = read(&daemon, fields)?;
    let capacity = daemon.capacity(until, grain).await?;
    let table = capacity.table(topic, &daemon.snapshot().plant().time_zone);
    download::csv(&format!("capacity-{topic}.csv"), export::figures(table))
}

fn read(daemon: &Handle, mut fields: Fields) -> Result<(Option<Moment>, Grain), Violations> {
    let until = fields.moment("until", daemon.snapshot().plant());
    let grain = fields.read("by", str::parse).unwrap_or(Grain::Day);
    fields.finish((until, grain))
}

/// Each period has a wide bar for its open hours, and in front of that one for those due and one for those planned.
fn chart(station: &StationHours, periods: &[Range<Moment>], clock: &PageClock) -> Markup {
    let longest = station.periods.iter().map(|it| it.open.max(it.due).max(it.planned)).max();
    let top = longest.unwrap_or_default().max(Span::from_hours(1));
    let bar = |class: &str, left: f64, width: f64, time: Span| {
        let height = (HEIGHT * time.as_f64() / top.as_f64()).ceil();
        html! { rect class=(class) x=(format!("{left:.2}")) y=(HEIGHT - height) width=(width) height=(height) {} }
    };
    let sum = |figure: fn(&PeriodHours) -> Span| hours(station.periods.iter().map(figure).sum());
    let start_of = |period: Option<&Range<Moment>>| period.map(|it| clock.time(it.start)).unwrap_or_default();
    html! {
        figure.card {
            figcaption {
                strong { (station.station) }
                span.muted { (sum(|it| it.planned)) " planned of " (sum(|it| it.open)) }
            }
            small.muted { (hours(top)) }
            svg viewBox={ "0 0 " (periods.len()) " " (HEIGHT) } preserveAspectRatio="none" role="img" aria-label={ "Hours of " (station.station) " by period" } {
                @for (place, ((period, it), spare)) in periods.iter().zip(&station.periods).zip(station.spare_so_far()).enumerate() {
                    @let left = place as f64;
                    g {
                        title { (clock.dated(period.start)) ": " (hours(it.open)) " open, " (hours(it.due)) " due, " (hours(it.planned)) " planned" }
                        (bar("open", left + 0.05, 0.9, it.open))
                        (bar(if spare < Span::ZERO { "over" } else { "due" }, left + 0.15, 0.32, it.due))
                        (bar("planned", left + 0.53, 0.32, it.planned))
                    }
                }
            }
            small.ends.muted { span { (start_of(periods.first())) } span { (start_of(periods.last())) } }
        }
    }
}

fn hours(span: Span) -> String {
    format!("{:.1} h", span.as_f64() / Span::from_hours(1).as_f64())
}
