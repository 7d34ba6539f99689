//! What is valid in a file of orders, but may not be meant.

use jiff::civil::Time;

use crate::model::{DIE_LABEL, Moment, OrderSpec, Plant};
use crate::sheet::kind::Kind;
use crate::sheet::report::rows_named;
use crate::sheet::settled::Settled;
use crate::sheet::{Field, labels};

use super::{Import, grade};

/// A sentence for each thing that a person should look at.
pub(super) fn of(file: &Settled<'_>, import: &Import) -> Vec<String> {
    let mut remarks = Vec::from_iter(due_at_midnight(file, import));
    if let Some(plant) = file.plant.filter(|_| !import.orders.is_empty()) {
        let of_plant = [
            times_beside_pieces(file, plant),
            default_recipe(file, plant, import),
            labels_lacking(plant, &import.orders),
            no_truck(plant, import),
            unplanned(import),
        ];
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

fn default_recipe(file: &Settled<'_>, plant: &Plant, import: &Import) -> Option<String> {
    let has_grade_column = grade::FIELDS.into_iter().any(|field| file.table.has(field));
    if plant.recipes.len() < 2 || !(plant.has_grades() || has_grade_column) {
        return None;
    }
    let rows = import
        .rows_with(|order| order.recipe.is_none() && !(plant.has_grades() && order.grade().is_some()))?;
    let cause = if plant.has_grades() {
        "There is no grade in"
    } else {
        "No recipe has grades, or is named like the temper in"
    };
    Some(format!("{cause} {rows}, so a new order takes the recipe {:?}.", plant.recipes[0].id))
}

/// A rule that compares a label which no order has never applies.
fn labels_lacking(plant: &Plant, orders: &[OrderSpec]) -> Option<String> {
    let is_given = |name: &str, order: &OrderSpec| {
        order.labels.get(name).is_some() || (name == DIE_LABEL && order.pieces.is_some())
    };
    let lacking =
        labels::compared(Some(plant)).into_iter().filter(|name| !orders.iter().any(|it| is_given(name, it)));
    let names: Vec<_> = lacking.map(|name| format!("{name:?}")).collect();
    (!names.is_empty()).then(|| {
        format!(
            "No order has the label {}, which the plant's changeovers or shipping days compare.",
            names.join(" or ")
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
    fn rows_with(&self, is_meant: impl Fn(&OrderSpec) -> bool) -> Option<String> {
        let rows = self.orders.iter().zip(&self.rows).filter(|(order, _)| is_meant(order));
        let rows: Vec<_> = rows.map(|(_, &row)| row).collect();
        (!rows.is_empty()).then(|| rows_named(&rows, usize::to_string))
    }
}
