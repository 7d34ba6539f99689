//! The figures as tables, which read the same on a page, in a terminal and in CSV.

use jiff::tz::TimeZone;

use crate::model::{Moment, Span, named_enum};

use super::{Figures, Loss, Timings, ToolOutput, Totals};

named_enum! {
    /// What a table is about.
    pub enum Topic {
        Periods = "periods",
        Scrap = "scrap",
        Downtime = "downtime",
        Dies = "dies",
        Recipes = "recipes",
        LineOutput = "line-output",
        DieOutput = "die-output",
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
    match topic {
        Topic::Periods => of_periods(figures, zone),
        Topic::Scrap => of_scrap(&figures.scrap),
        Topic::Downtime => {
            let rows = figures.downtime.iter().map(|(reason, lost)| vec![named(reason), hours(*lost)]);
            Table::new("Downtime by reason", ["Reason", "Hours"], rows.collect())
        }
        Topic::Dies => of_timings("Time on the line, by die", ["Die", "Parts"], &figures.dies),
        Topic::Recipes => of_timings("Time in the oven, by recipe", ["Recipe", "Batches"], &figures.recipes),
        Topic::LineOutput => of_output("Output by line", "Line", &figures.output_by_line),
        Topic::DieOutput => of_output("Output by die", "Die", &figures.output_by_die),
    }
}

impl Topic {
    /// Whether only orders in pieces count in it.
    pub fn needs_pieces(self) -> bool {
        matches!(self, Self::LineOutput | Self::DieOutput)
    }
}

/// Pieces and tonnes come last, and only if there were any.
fn of_periods(figures: &Figures, zone: &TimeZone) -> Table {
    let total = figures.total();
    let has_pieces = total.metal_extruded.and(total.metal_scrapped).pieces > 0;
    let periods = figures.periods.iter().map(|it| (wall_clock(it.period.start, zone), it));
    let rows = periods.chain([("Total".into(), &total)]).map(|(name, it)| {
        let metal = [
            it.metal_extruded.pieces.to_string(),
            tonnes(it.metal_extruded.grams),
            tonnes(it.metal_scrapped.grams),
        ];
        row(name, it).into_iter().chain(metal.into_iter().filter(|_| has_pieces)).collect()
    });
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
    let metal = ["Pieces", "Tonnes", "Scrap t"].into_iter().filter(|_| has_pieces);
    Table::new("By period", header.into_iter().chain(metal), rows.collect())
}

fn of_scrap(losses: &[Loss]) -> Table {
    let columns = if losses.iter().any(|it| it.metal.pieces > 0) { 4 } else { 2 };
    let rows = losses.iter().map(|Loss { reason, size, metal }| {
        [named(reason), size.to_string(), metal.pieces.to_string(), tonnes(metal.grams)]
            .into_iter()
            .take(columns)
            .collect()
    });
    Table::new(
        "Scrap by reason",
        ["Reason", "Size", "Pieces", "Tonnes"].into_iter().take(columns),
        rows.collect(),
    )
}

/// `names` head the columns of what is timed and of what is counted.
fn of_timings(title: &str, names: [&str; 2], timings: &[Timings]) -> Table {
    let rows = timings.iter().map(|Timings { name, count, planned, actual }| {
        let difference = (*planned > Span::ZERO).then(|| actual.as_f64() / planned.as_f64() - 1.0);
        vec![named(name), count.to_string(), hours(*planned), hours(*actual), percent(difference)]
    });
    Table::new(title, names.into_iter().chain(["Planned h", "Actual h", "Difference %"]), rows.collect())
}

fn of_output(title: &str, name: &str, outputs: &[ToolOutput]) -> Table {
    let rows = outputs.iter().map(|it| {
        vec![
            named(&it.name),
            it.extruded.pieces.to_string(),
            tonnes(it.extruded.grams),
            tonnes(it.scrapped.grams),
            it.recovery().map(|share| format!("{:.1}", share * 100.0)).unwrap_or_default(),
            hours(it.running_time),
            it.kilograms_per_hour().map(|rate| format!("{rate:.0}")).unwrap_or_default(),
        ]
    });
    Table::new(
        title,
        [name, "Pieces", "Tonnes", "Scrap t", "Recovery %", "Running h", "kg/h"],
        rows.collect(),
    )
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
