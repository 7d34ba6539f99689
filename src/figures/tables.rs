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

const SHIFT: &str = "Shift";
const LATE: &str = "Late orders";

/// The first column names each row, with its shift if it has one, and the others hold bare numbers.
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

    /// For a file. Programs may read its older columns by their places, so the newer ones go to the end.
    pub fn for_csv(mut self) -> Self {
        for name in [LATE, SHIFT] {
            let Some(column) = self.header.iter().position(|other| other == name) else { continue };
            for row in self.rows.iter_mut().chain([&mut self.header]) {
                row[column..].rotate_left(1);
            }
        }
        self
    }

    /// How many of the first columns name a row.
    pub fn naming_columns(&self) -> usize {
        1 + self.header.iter().filter(|name| *name == SHIFT).count()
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
    let has_shifts = !figures.shift_names.is_empty();
    let periods = figures.periods.iter().map(|it| (wall_clock(it.period.start, zone), it));
    let rows = periods.chain([("Total".into(), &total)]).enumerate().map(|(place, (name, it))| {
        let shift = has_shifts.then(|| figures.shift_names.get(place).cloned().unwrap_or_default());
        let metal = [
            it.metal_extruded.pieces.to_string(),
            tonnes(it.metal_extruded.grams),
            tonnes(it.metal_scrapped.grams),
        ];
        [name]
            .into_iter()
            .chain(shift)
            .chain(numbers(it))
            .chain(metal.into_iter().filter(|_| has_pieces))
            .collect()
    });
    let names = ["From"].into_iter().chain(has_shifts.then_some(SHIFT));
    let header = [
        "Orders",
        LATE,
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
    Table::new("By period", names.chain(header).chain(metal), rows.collect())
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
            percent_of_whole(it.recovery(), 1),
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

fn numbers(it: &Totals) -> Vec<String> {
    vec![
        it.completed.to_string(),
        it.late.to_string(),
        percent_of_whole(it.on_time(), 0),
        it.extruded.to_string(),
        it.aged.to_string(),
        hours(it.changeovers),
        it.loads.to_string(),
        percent_of_whole(it.fill(), 0),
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

/// Only all is written as 100, and only none as 0.
fn percent_of_whole(share: Option<f64>, decimals: usize) -> String {
    let Some(percent) = share.map(|share| share * 100.0) else { return String::new() };
    let step = 0.1_f64.powi(decimals as i32);
    let is_partial = percent > 0.0 && percent < 100.0;
    let percent = if is_partial { percent.clamp(step, 100.0 - step) } else { percent };
    format!("{:.decimals$}", (percent / step).round() * step)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_period(completed: u64, late: u64) -> Table {
        let periods = vec![Totals { completed, late, ..Totals::default() }];
        let figures = Figures { periods, shift_names: vec!["Night".into()], ..Figures::default() };
        table(&figures, Topic::Periods, &TimeZone::UTC)
    }

    #[test]
    fn only_all_orders_on_time_are_100_percent_and_only_none_are_0() {
        assert_eq!(by_period(1, 0).header[..5], ["From", "Shift", "Orders", "Late orders", "On time %"]);
        for (late, on_time) in [(0, "100"), (1, "99"), (70, "67"), (209, "1"), (210, "0")] {
            assert_eq!(by_period(210, late).rows[1][..5], ["Total", "", "210", &late.to_string(), on_time]);
        }
        assert_eq!(percent_of_whole(Some(0.9999), 1), "99.9");
    }

    #[test]
    fn a_file_has_the_late_orders_and_the_shift_last() {
        let Table { header, rows, .. } = by_period(210, 1).for_csv();
        assert_eq!(header[..3], ["From", "Orders", "On time %"]);
        assert_eq!(header[10..], ["Downtime h", "Late orders", "Shift"]);
        assert_eq!(rows[0][10..], ["0.00", "1", "Night"]);
    }
}
