//! The figures as tables, which read the same on a page, in a terminal and in CSV.

use jiff::tz::TimeZone;

use crate::model::{Span, named_enum};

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
    pub title: &'static str,
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

pub fn table(figures: &Figures, topic: Topic, zone: &TimeZone) -> Table {
    let named = |name: &str| if name.is_empty() { "not given".to_owned() } else { name.to_owned() };
    let timings = |Timings { name, count, planned, actual }: &Timings| {
        let difference = (*planned > Span::ZERO).then(|| actual.as_f64() / planned.as_f64() - 1.0);
        vec![named(name), count.to_string(), hours(*planned), hours(*actual), percent(difference)]
    };
    let compared = |name, counted| vec![name, counted, "Planned h", "Actual h", "Difference %"];
    let (title, header, rows) = match topic {
        Topic::Periods => {
            let start = |it: &Totals| {
                zone.to_datetime(it.period.start.to_timestamp()).strftime("%F %H:%M").to_string()
            };
            let rows = figures
                .periods
                .iter()
                .map(|it| row(start(it), it))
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
    Table { title, header, rows }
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

fn hours(span: Span) -> String {
    format!("{:.2}", span.as_f64() / Span::from_hours(1).as_f64())
}

fn percent(share: Option<f64>) -> String {
    share.map(|share| ((share * 100.0).round() as i64).to_string()).unwrap_or_default()
}
