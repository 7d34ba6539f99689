//! What is valid in a file of orders, but may not be meant.

use jiff::civil::Time;

use crate::model::{Moment, OrderSpec, Plant};
use crate::sheet::kind::Kind;
use crate::sheet::report::rows_named;
use crate::sheet::settled::Settled;
use crate::sheet::{Field, warnings};

use super::Import;

/// A sentence for each thing that a person should look at.
pub(super) fn of(file: &Settled<'_>, import: &Import) -> Vec<String> {
    let mut remarks = Vec::from_iter(due_at_midnight(file, import));
    if let Some(plant) = file.plant.filter(|_| !import.orders.is_empty()) {
        let of_plant = [times_beside_pieces(file, plant), no_truck(plant, import), unplanned(import)];
        remarks.extend(of_plant.into_iter().flatten());
    }
    remarks
}

fn due_at_midnight(file: &Settled<'_>, import: &Import) -> Option<String> {
    let is_midnight =
        |due: Moment| file.by.due.zone.to_datetime(due.to_timestamp()).time() == Time::midnight();
    let dues = || {
        import
            .orders
            .iter()
            .zip(&import.first_dues)
            .filter_map(|(order, &first)| Some((order.due_time?, first)))
    };
    let are_all = file.options.due_at.is_none()
        && dues().count() > 1
        && dues().all(|(due, first)| first == Some(due) && is_midnight(due));
    let remedy = "If whole days are meant, export dates without times.";
    are_all.then(|| format!("Every due time is 00:00, the start of its day. {remedy}"))
}

fn times_beside_pieces(file: &Settled<'_>, plant: &Plant) -> Option<String> {
    let table = file.table;
    let time = table.column(Field::ExtrusionTime).or(table.column(Field::Rate))?;
    let has_profiles =
        table.columns.iter().any(|it| Kind::Pieces.field_named(&it.header) == Some(Field::Profile));
    (table.kind == Kind::Minutes && has_profiles && !plant.dies.is_empty()).then(|| {
        format!(
            "The orders have times, and so take no dies. To plan them in pieces, ignore the column {:?}.",
            time.header
        )
    })
}

fn no_truck(plant: &Plant, import: &Import) -> Option<String> {
    let has_no_truck = |order: &OrderSpec| {
        order
            .ship_date
            .zip(plant.truck_days_of(order))
            .is_some_and(|(date, days)| !days.contains(&date.weekday()))
    };
    let rows = import.rows_with(has_no_truck)?;
    Some(format!(
        "The ship date is none of the order's truck days in {rows}, so it may ship later though it is on time."
    ))
}

fn unplanned(import: &Import) -> Option<String> {
    let rows = &import.lacking;
    (import.misfits.is_empty() && !rows.is_empty()).then(|| {
        format!(
            "Unplanned until the plant has their profile, die or grade: {}.",
            rows_named(rows, usize::to_string)
        )
    })
}

impl Import {
    pub(super) fn rows_with(&self, is_meant: impl Fn(&OrderSpec) -> bool) -> Option<String> {
        let rows = self.orders.iter().zip(&self.rows).filter(|(order, _)| is_meant(order));
        warnings::rows(rows.map(|(_, &row)| row))
    }
}
