//! Turns each row into an order, and gathers every fault.

use std::collections::HashMap;

use crate::model::{Order, OrderSpec, Span};

use super::column::folded;
use super::conventions::Conventions;
use super::grid::{Cell, Row, Value, is_formula_error, is_rounded_number, means_none};
use super::header::Table;
use super::{Column, Destination, Fault, Faults, Field, Import, Meaning, Options, Report, Source};
use super::{duration, escape, number};

/// A spreadsheet keeps 15 digits of a number.
const FIRST_ROUNDED_NUMBER: f64 = 1e15;

pub(super) fn read(
    source: Source,
    rows: &[Row],
    options: &Options,
    to: Destination<'_>,
) -> Result<Import, Faults> {
    let table = Table::find(rows, &source, options, to.plant)?;
    if table.body.len() > to.most_orders {
        let (count, most) = (table.body.len(), to.most_orders);
        let message =
            format!("the file has {count} orders, and at most {most} are taken all or nothing; split it");
        return Err(Fault::new(message).into());
    }
    let conventions = Conventions::of(&table, &source, options, to.time_zone)?;
    let (mut orders, mut faults, mut first_rows) = (Vec::new(), Vec::new(), HashMap::new());
    for row in &table.body {
        if is_total(row, &table) {
            faults.push(Fault::new("is a row of totals, not an order; remove it").in_row(row.number));
            continue;
        }
        let (order, mut found) = read_row(row, &table, &conventions);
        let violations = match to.plant {
            Some(plant) => plant.admit(order.clone()).err(),
            None => Order::new(order.clone()).err(),
        };
        let blame = |field: &str, why: &str| Fault::of_field(row.number, &table.columns, field, why);
        let violations = violations.unwrap_or_default();
        found.extend(violations.as_slice().iter().map(|it| blame(&it.field, &it.description)));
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
        faults.extend(found);
        orders.push(order);
    }
    if !faults.is_empty() {
        return Err(Faults(faults));
    }
    let rows = table.body.iter().map(|row| row.number).collect();
    let report =
        Report { source, header_row: table.header_row, columns: table.columns, notes: conventions.notes };
    Ok(Import { orders, report, rows })
}

/// A row with a recipe is an order, whatever its id.
fn is_total(row: &Row, table: &Table<'_>) -> bool {
    let cell = |field| row.cell(table.column(field)?.index);
    let id = cell(Field::Id).map(|cell| folded(&cell.text)).unwrap_or_default();
    matches!(id.as_str(), "total" | "totals" | "subtotal" | "grandtotal" | "sum")
        && cell(Field::Recipe).is_none()
}

fn read_row(row: &Row, table: &Table<'_>, conventions: &Conventions) -> (OrderSpec, Vec<Fault>) {
    let (mut order, mut faults) = (OrderSpec::new("", Span::ZERO), Vec::new());
    for cell in &row.cells {
        let Ok(index) = table.columns.binary_search_by_key(&cell.column, |column| column.index) else {
            let fault =
                Fault::quoting(&cell.text, "has no header; add one, or quote the cell that was split");
            faults.push(fault.in_cell(row.number, cell.column));
            break;
        };
        let column = &table.columns[index];
        faults.extend(
            read_cell(&mut order, cell, column, conventions).err().map(|it| it.at(row.number, column)),
        );
    }
    (order, faults)
}

fn read_cell(order: &mut OrderSpec, cell: &Cell, column: &Column, by: &Conventions) -> Result<(), Fault> {
    let duration = || duration::read(cell, by.unit(column), by.decimal_mark(cell));
    let whole_number = || number::read_whole(cell, by.decimal_mark(cell));
    let stations = || escape::entries(&cell.text).map(Into::into).collect();
    match &column.meaning {
        Meaning::Ignored => {}
        Meaning::Label(name) => order.labels.insert(name.clone(), escape::undo(&cell.text)),
        _ if is_formula_error(&cell.text) => {
            return Err(Fault::quoting(&cell.text, "is the error of a formula; mend the formula"));
        }
        Meaning::Field(Field::Id) => order.id = read_id(cell)?.into(),
        Meaning::Field(Field::ExtrusionTime) => order.extrusion_time = duration()?,
        _ if means_none(&cell.text) => {}
        Meaning::Field(Field::Recipe) => order.recipe = Some(escape::undo(&cell.text).into()),
        Meaning::Field(Field::Size) => order.size = whole_number()?,
        Meaning::Field(Field::Priority) => order.priority = whole_number()?,
        Meaning::Field(Field::Lines) => order.lines = stations(),
        Meaning::Field(Field::ReleaseTime) => order.release_time = Some(by.release.read(cell)?),
        Meaning::Field(Field::DueTime) => order.due_time = Some(by.due.read(cell)?),
        Meaning::Field(Field::PartSize) => order.part_size = Some(whole_number()?),
        Meaning::Field(Field::Ovens) => order.ovens = stations(),
        Meaning::LineTime(line) => _ = order.line_times.insert(line.clone(), duration()?),
    }
    Ok(())
}

/// Refuses an id that a spreadsheet has turned into something else.
fn read_id(cell: &Cell) -> Result<String, Fault> {
    let became = match cell.value {
        Value::Days { .. } => "a date",
        Value::Number(number) if number.abs() >= FIRST_ROUNDED_NUMBER => "a rounded number",
        Value::Text if is_rounded_number(&cell.text) => "a rounded number",
        _ => return Ok(escape::undo(&cell.text)),
    };
    Err(Fault::quoting(&cell.text, format!("is {became}; format the column as text, and enter the id again")))
}
