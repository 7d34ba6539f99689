//! The figures as tables, which read the same on a page, in a terminal and in CSV.

use jiff::tz::TimeZone;

use crate::model::{Moment, Span, named_enum};

use super::{Figures, Timings, Totals};

named_enum! {
    /// What a table is about.
    pub enum Topic {
        Periods = "periods",
        Scrap = "scrap",
        Downtime = "downtime",
        Dies = "dies",
        Recipes = "recipes",
    }
}

/// The first column names each row, and the others hold bare numbers.
pub struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new<'a>(
        title: &str,
        header: impl IntoIterator<Item = &'a str>,
        rows: Vec<Vec<String>>,
    ) -> Self {
        Self { title: title.into(), header: header.into_iter().map(Into::into).collect(), rows }
    }
}

pub fn table(figures: &Figures, topic: Topic, zone: &TimeZone) -> Table {
    let timings = |Timings { name, count, planned, actual }: &Timings| {
        let difference = (*planned > Span::ZERO).then(|| actual.as_f64() / planned.as_f64() - 1.0);
        vec![named(name), count.to_string(), hours(*planned), hours(*actual), percent(difference)]
    };
    let compared = |name, counted| vec![name, counted, "Planned h", "Actual h", "Difference %"];
    let (title, header, rows) = match topic {
        Topic::Periods => {
            let rows = figures
                .periods
                .iter()
                .map(|it| row(wall_clock(it.period.start, zone), it))
                .chain([row("Total".into(), &figures.total())]);
            let header = [
                "From",
                "Orders",
                "On time %",
                "Extruded",
                "Aged",
                "Changeover h",
                "Loads",
                "Oven fill %",
                "Oven h",
                "Scrap",
                "Downtime h",
            ];
            ("By period", header.to_vec(), rows.collect())
        }
        Topic::Scrap => (
            "Scrap by reason",
            vec!["Reason", "Size"],
            figures.scrap.iter().map(|(reason, size)| vec![named(reason), size.to_string()]).collect(),
        ),
        Topic::Downtime => (
            "Downtime by reason",
            vec!["Reason", "Hours"],
            figures.downtime.iter().map(|(reason, lost)| vec![named(reason), hours(*lost)]).collect(),
        ),
        Topic::Dies => {
            ("Time on the line, by die", compared("Die", "Parts"), figures.dies.iter().map(timings).collect())
        }
        Topic::Recipes => (
            "Time in the oven, by recipe",
            compared("Recipe", "Batches"),
            figures.recipes.iter().map(timings).collect(),
        ),
    };
    Table::new(title, header, rows)
}

fn row(name: String, it: &Totals) -> Vec<String> {
    vec![
        name,
        it.completed.to_string(),
        percent(it.on_time()),
        it.extruded.to_string(),
        it.aged.to_string(),
        hours(it.changeovers),
        it.loads.to_string(),
        percent(it.fill()),
        hours(it.oven_time),
        it.scrap.to_string(),
        hours(it.downtime),
    ]
}

pub(super) fn named(name: &str) -> String {
    if name.is_empty() { "not given" } else { name }.to_owned()
}

pub(super) fn wall_clock(moment: Moment, zone: &TimeZone) -> String {
    zone.to_datetime(moment.to_timestamp()).strftime("%F %H:%M").to_string()
}

pub(super) fn tonnes(grams: u64) -> String {
    format!("{:.3}", grams as f64 / 1e6)
}

pub(super) fn hours(span: Span) -> String {
    format!("{:.2}", span.as_f64() / Span::from_hours(1).as_f64())
}

pub(super) fn percent(share: Option<f64>) -> String {
    share.map(|share| ((share * 100.0).round() as i64).to_string()).unwrap_or_default()
}
