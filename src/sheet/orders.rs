//! Turns each row into an order, and gathers every fault.

use std::collections::HashMap;

use jiff::civil::Time;

use crate::model::{Moment, Order};

use super::cells::RowReader;
use super::conventions::Conventions;
use super::table::Table;
use super::{Destination, Fault, Faults, Field, Import, Options, Report, Source};

pub(super) fn read(
    source: Source,
    table: &mut Table,
    options: &Options,
    to: Destination<'_>,
) -> Result<Import, Faults> {
    let mut passed_over = table.drop_unwanted_rows(options);
    let faults = table.settle(options, to.plant);
    if !faults.is_empty() {
        return Err(Faults(faults));
    }
    let conventions = Conventions::of(table, &source, options, to.time_zone)?;
    let (others, mut faults) = table.drop_other_rows(options, &conventions);
    passed_over.extend(others);
    passed_over.sort_by_key(|it| it.row);
    if table.body.len() > to.most_orders {
        let (count, most) = (table.body.len(), to.most_orders);
        let message =
            format!("the file has {count} orders, and at most {most} are taken all or nothing; split it");
        return Err(Fault::new(message).into());
    }

    let mut misfits = Vec::new();
    let mut reader = RowReader::new(table, &conventions, options, to.plant);
    let (mut orders, mut first_rows, mut first_dues) = (Vec::new(), HashMap::new(), Vec::new());
    for row in &table.body {
        let (order, mut found) = reader.read(row);
        first_dues.push(reader.due_as_first_read(row));
        let blame = |field: &str, why: &str| Fault::of_field(row.number, &table.columns, field, why);
        let violations = Order::new(order.clone()).err().unwrap_or_default();
        // A time that follows from a bad cell is no fault of its own.
        let follows = conventions.rate.is_some() && !found.is_empty();
        let violations =
            violations.as_slice().iter().filter(|it| !follows || it.field != Field::ExtrusionTime.name());
        found.extend(violations.map(|it| blame(&it.field, &it.description)));
        let sound = found.len();
        let violations = to.plant.map(|plant| plant.misfits(&order)).unwrap_or_default();
        found.extend(violations.as_slice().iter().map(|it| blame(&it.field, &it.description)));
        let is_only_misfit = sound == 0 && !first_rows.contains_key(&order.id);
        let first = *first_rows.entry(order.id.clone()).or_insert(row.number);
        if first != row.number {
            found.push(blame(
                "id",
                &format!("{:?} is also the id in row {first}; make them differ", order.id),
            ));
        }
        // From the left, and only the first fault of each cell.
        found.sort_by_key(|fault| fault.column.clone().map(|letters| (letters.len(), letters)));
        found.dedup_by(|later, earlier| later.column.is_some() && later.column == earlier.column);
        if is_only_misfit { &mut misfits } else { &mut faults }.extend(found);
        orders.push(order);
    }
    if !faults.is_empty() {
        faults.extend(misfits);
        faults.sort_by_key(|fault| fault.row);
        return Err(Faults(faults));
    }
    let is_midnight =
        |due: Moment| conventions.due.zone.to_datetime(due.to_timestamp()).time() == Time::midnight();
    let dues = || orders.iter().zip(&first_dues).filter_map(|(order, &first)| Some((order.due_time?, first)));
    if options.due_at.is_none()
        && dues().count() > 1
        && dues().all(|(due, first)| first == Some(due) && is_midnight(due))
    {
        reader.notes.insert("Every due time is 00:00, the start of its day. If whole days are meant, export dates without times.".into());
    }
    let notes = table.notes.iter().chain(&conventions.notes).cloned().chain(reader.notes).collect();
    let report =
        Report { source, header_row: table.header_row, columns: table.columns.clone(), notes, passed_over };
    Ok(Import {
        orders,
        report,
        misfits,
        rows: table.body.iter().map(|row| row.number).collect(),
        first_dues,
    })
}
