//! How the plant did in a period: charts, tables and CSV.

use axum::extract::{Query, State};
use axum::response::Response;
use maud::{Markup, html};

use crate::daemon::{Handle, now};
use crate::figures::{self, Figures, Grain, Table, Topic};
use crate::sheet::export;
use crate::web::fields::{Fields, Pairs};
use crate::web::{Failure, Page, PageClock, Section, download, time_field};

use super::bar_chart;

pub async fn page(State(daemon): State<Handle>, Query(pairs): Query<Pairs>) -> Result<Page, Failure> {
    let (figures, grain) = read(&daemon, Fields::new(pairs.clone())).await?;
    let state = daemon.snapshot();
    let (clock, period) = (PageClock::new(state.plant(), now()), figures.total().period);
    let table = |topic| figures::table(&figures, topic, &state.plant().time_zone);
    let csv = |topic: Topic| {
        form_urlencoded::Serializer::new(String::new())
            .append_pair("table", topic.name())
            .extend_pairs(&pairs)
            .finish()
    };
    let controls = html! {
        form method="get" action="/figures" {
            (time_field::control("From ", "from", Some(period.start), &clock))
            (time_field::control("Until ", "until", Some(period.end), &clock))
            label { "By " select name="by" { @for &choice in Grain::ALL { option selected[choice == grain] { (choice) } } } }
            button.primary { "Show" }
        }
    };
    let has_dies = !state.plant().dies.is_empty();
    let topics = Topic::ALL.iter().copied().filter(|topic| has_dies || !topic.needs_pieces());
    let content = html! {
        p.on-paper { "From " (clock.dated(period.start)) " until " (clock.dated(period.end)) ", by " (grain) "." }
        div.charts { (charts(&table(Topic::Periods))) }
        div.tables { @for topic in topics { (super::table_card(topic.name(), &table(topic), &format!("/figures.csv?{}", csv(topic)))) } }
    };
    Ok(super::page("Figures".into(), Some(Section::Figures), &clock, &controls, &content))
}

pub async fn csv(State(daemon): State<Handle>, Query(pairs): Query<Pairs>) -> Result<Response, Failure> {
    let mut fields = Fields::new(pairs);
    let topic = fields.read("table", str::parse).unwrap_or(Topic::Periods);
    let (figures, _) = read(&daemon, fields).await?;
    let table = figures::table(&figures, topic, &daemon.snapshot().plant().time_zone);
    download::csv(&format!("{topic}.csv"), export::figures(table))
}

async fn read(daemon: &Handle, mut fields: Fields) -> Result<(Figures, Grain), Failure> {
    let state = daemon.snapshot();
    let [from, until] = ["from", "until"].map(|name| fields.moment(name, state.plant()));
    let grain = fields.read("by", str::parse).unwrap_or(Grain::Day);
    fields.finish(())?;
    Ok((daemon.figures(from, until, grain).await?, grain))
}

/// One for each column. The table's last row has the totals.
fn charts(Table { header, rows, .. }: &Table) -> Markup {
    let Some((total, periods)) = rows.split_last() else { return html! {} };
    html! {
        @for (column, (title, total)) in header.iter().zip(total).enumerate().skip(1) {
            @let values = periods.iter().filter_map(|row| Some((row.first()?.as_str(), row.get(column)?.parse().ok())));
            (bar_chart::draw(title, total, &values.collect::<Vec<_>>()))
        }
    }
}
