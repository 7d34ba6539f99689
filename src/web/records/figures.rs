//! How the plant did in a period: charts, tables and CSV.

use axum::extract::{Query, State};
use axum::response::Response;
use maud::{Markup, html};

use crate::daemon::{Handle, now};
use crate::figures::{self, Grain, Table, Topic};
use crate::model::{Moment, Violations};
use crate::sheet::export;
use crate::web::fields::{Fields, Pairs};
use crate::web::{Failure, Page, PageClock, Section, download, time_field};

use super::bar_chart;

/// What a person has asked for. A time that was not given stays empty in the form, so the figures go on up to now.
struct Choice {
    from: Option<Moment>,
    until: Option<Moment>,
    grain: Grain,
}

pub async fn page(State(daemon): State<Handle>, Query(pairs): Query<Pairs>) -> Result<Page, Failure> {
    let Choice { from, until, grain } = Choice::read(&daemon, Fields::new(pairs.clone()))?;
    let figures = daemon.figures(from, until, grain).await?;
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let period = figures.total().period;
    let table = |topic| figures::table(&figures, topic, &state.plant().time_zone);
    let csv = |topic: Topic| {
        form_urlencoded::Serializer::new(String::new())
            .append_pair("table", topic.name())
            .extend_pairs(&pairs)
            .finish()
    };
    let controls = html! {
        form method="get" action="/figures" {
            (time_field::control("From ", "from", from, &clock))
            (time_field::control("Until ", "until", until, &clock))
            label { "By " select name="by" { @for &choice in Grain::ALL { option selected[choice == grain] { (choice) } } } }
            button.primary { "Show" }
        }
    };
    let has_dies = !state.plant().dies.is_empty();
    let topics = Topic::ALL.iter().copied().filter(|topic| has_dies || !topic.needs_pieces());
    let content = html! {
        p { "From " (clock.dated(period.start)) " until " @if until.is_none() { "now, " } (clock.dated(period.end)) ", by " (grain) "." }
        div.charts { (charts(&table(Topic::Periods))) }
        div.tables { @for topic in topics { (super::table_card(topic.name(), &table(topic), &format!("/figures.csv?{}", csv(topic)))) } }
    };
    Ok(super::page("Figures".into(), Some(Section::Figures), &clock, &controls, &content))
}

pub async fn csv(State(daemon): State<Handle>, Query(pairs): Query<Pairs>) -> Result<Response, Failure> {
    let mut fields = Fields::new(pairs);
    let topic = fields.read("table", str::parse).unwrap_or(Topic::Periods);
    let Choice { from, until, grain } = Choice::read(&daemon, fields)?;
    let figures = daemon.figures(from, until, grain).await?;
    let table = figures::table(&figures, topic, &daemon.snapshot().plant().time_zone);
    download::csv(&format!("{topic}.csv"), export::figures(table.for_csv()))
}

impl Choice {
    fn read(daemon: &Handle, mut fields: Fields) -> Result<Self, Violations> {
        let state = daemon.snapshot();
        let [from, until] = ["from", "until"].map(|name| fields.moment(name, state.plant()));
        let grain = fields.read("by", str::parse).unwrap_or(Grain::Day);
        fields.finish(Self { from, until, grain })
    }
}

/// One for each column of numbers. The table's last row has the totals.
fn charts(table: &Table) -> Markup {
    let Some((total, periods)) = table.rows.split_last() else { return html! {} };
    let first_number = table.naming_columns();
    let names: Vec<_> = periods.iter().map(|row| row[..first_number].join(" ")).collect();
    html! {
        @for (column, (title, total)) in table.header.iter().zip(total).enumerate().skip(first_number) {
            @let values = names.iter().zip(periods).map(|(name, row)| (name.as_str(), row[column].parse().ok()));
            (bar_chart::draw(title, total, &values.collect::<Vec<_>>()))
        }
    }
}
