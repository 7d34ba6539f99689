//! The capacity as tables, which read the same on a page, in a terminal and in CSV.

use jiff::tz::TimeZone;

use crate::figures::Table;
use crate::figures::tables::{hours, named, percent, tonnes, wall_clock};
use crate::model::{Span, named_enum};

use super::{Amount, Capacity, LabelTotal, PeriodHours};

/// The further values of a label share one column.
const MOST_VALUES: usize = 8;

named_enum! {
    /// What a table is about.
    pub enum Topic {
        Stations = "stations",
        Alloys = "alloys",
        Finishes = "finishes",
        Dies = "dies",
    }
}

impl Capacity {
    pub fn table(&self, topic: Topic, zone: &TimeZone) -> Table {
        match topic {
            Topic::Stations => self.of_stations(zone),
            Topic::Alloys => self.of_label("alloy", &self.alloys, zone),
            Topic::Finishes => self.of_label("finish", &self.finishes, zone),
            Topic::Dies => self.of_dies(),
        }
    }

    /// Says so if some orders count in no table.
    pub fn remark(&self) -> Option<String> {
        match self.left_out {
            0 => None,
            1 => Some("1 order is held or not planned, and its work is not counted.".into()),
            count => Some(format!("{count} orders are held or not planned, and their work is not counted.")),
        }
    }

    fn of_stations(&self, zone: &TimeZone) -> Table {
        let mut rows = Vec::new();
        for station in &self.stations {
            let periods = self.periods.iter().zip(&station.periods).zip(station.spare_so_far());
            for ((period, &PeriodHours { open, due, planned }), spare) in periods {
                let busy = (open > Span::ZERO).then(|| planned.as_f64() / open.as_f64());
                let names = [station.station.to_string(), wall_clock(period.start, zone)];
                let numbers = [hours(open), hours(due), hours(planned), percent(busy), hours(spare)];
                rows.push(names.into_iter().chain(numbers).collect());
            }
        }
        let header = ["Station", "From", "Open h", "Due h", "Planned h", "Planned %", "Spare h so far"];
        Table::new("Hours by station", header, rows)
    }

    /// Where no order has a weight, it has the lines' hours in place of tonnes.
    fn of_label(&self, label: &str, totals: &[LabelTotal], zone: &TimeZone) -> Table {
        let has_weights =
            totals.iter().flat_map(|it| it.due.iter().chain(&it.planned)).any(|it| it.grams > 0);
        let (listed, others) = totals.split_at(totals.len().min(MOST_VALUES));
        let mut columns: Vec<_> =
            listed.chunks(1).zip(listed).map(|(group, it)| (named(&it.value), group)).collect();
        columns.extend((!others.is_empty()).then(|| ("Others".to_owned(), others)));
        columns.push(("Total".to_owned(), totals));

        type Amounts = fn(&LabelTotal) -> &[Amount];
        let kinds: [(&str, Amounts); 2] = [("due", |it| &it.due), ("planned", |it| &it.planned)];
        let mut rows = Vec::new();
        for (place, period) in self.periods.iter().enumerate().filter(|_| !totals.is_empty()) {
            for (kind, amounts) in kinds {
                let cell = |group: &[LabelTotal]| {
                    let amounts = group.iter().filter_map(|it| amounts(it).get(place).copied());
                    let sum = amounts.fold(Amount::default(), Amount::and);
                    if has_weights { tonnes(sum.grams) } else { hours(sum.line_time) }
                };
                let names = [wall_clock(period.start, zone), kind.to_owned()];
                rows.push(names.into_iter().chain(columns.iter().map(|(_, group)| cell(group))).collect());
            }
        }
        let unit = if has_weights { "Tonnes" } else { "Line hours" };
        let header = ["From", "Work"].into_iter().chain(columns.iter().map(|(name, _)| name.as_str()));
        Table::new(&format!("{unit} by {label}"), header, rows)
    }

    fn of_dies(&self) -> Table {
        let rows = self.dies.iter().map(|it| {
            let counts = [it.orders, it.late_orders, it.unplanned_orders].map(|count| count.to_string());
            [it.die.clone(), hours(it.wait)].into_iter().chain(counts).collect()
        });
        let header = ["Die", "Waiting h", "Orders", "Late", "Not planned"];
        Table::new("The dies that orders wait for most", header, rows.collect())
    }
}
