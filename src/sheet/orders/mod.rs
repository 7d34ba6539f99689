//! Turns each row into an order, and gathers every fault.

mod cells;
mod grade;
mod import;
mod pieces;
mod remarks;
mod warnings;

use std::collections::HashMap;

use crate::model::{Order, OrderSpec, Unknown};

use super::grid::Row;
use super::kind::Kind;
use super::settled::{Settled, tidy};
use super::table::Table;
use super::{Destination, Fault, Faults, Field, Options, PassedOver, RowKind};

use cells::RowReader;
pub(super) use grade::is_grade;
pub use import::Import;
use pieces::{PieceReader, Uncounted};

pub(super) fn read(table: &mut Table, options: &Options, to: Destination<'_>) -> Result<Import, Faults> {
    let file = Settled::of(table, options, to)?;
    check_whole(&file, to)?;

    let mut faults = file.doubts.clone();
    let mut import = Import::empty(&file);
    let mut reader = RowReader::new(&file);
    let mut piece_reader = PieceReader::new(&file);
    let mut first_rows = HashMap::new();
    let mut uncounted = Vec::new();
    for row in &file.table.body {
        let mut found = Vec::new();
        let mut order = reader.read(row, &mut found);
        if reader.is_in_pieces(row) {
            match piece_reader.read(row, &mut found) {
                Ok(pieces) => order.pieces = Some(pieces),
                Err(Uncounted(_)) if options.unknown == Unknown::Unplanned => {
                    uncounted.push(PassedOver::new(row, RowKind::Uncounted));
                    continue;
                }
                Err(Uncounted(fault)) => {
                    faults.push(fault);
                    continue;
                }
            }
        }
        complete(&file, row, &mut order, &mut found);
        let first = *first_rows.entry(order.id.clone()).or_insert(row.number);
        if first != row.number {
            let fault = Fault::new(format!("{:?} is also the id in row {first}; make them differ", order.id));
            found.push(file.place(fault, row, Field::Id));
        }

        let is_sound = found.is_empty();
        let is_lacking = file.plant.is_some_and(|plant| plant.lacks(&order).is_some());
        import.lacking.extend(is_lacking.then_some(row.number));
        let misfits = file.plant.map(|plant| plant.misfits_as(&order, options.unknown)).unwrap_or_default();
        found.extend(
            misfits.as_slice().iter().map(|it| import.fault_in(row.number, &it.field, &it.description)),
        );
        tidy(&mut found);
        if is_sound { &mut import.misfits } else { &mut faults }.extend(found);
        import.orders.push(order);
        import.rows.push(row.number);
        import.first_dues.push(reader.due_as_first_read(row));
    }
    if !faults.is_empty() {
        faults.extend(import.misfits);
        faults.sort_by_key(|fault| fault.row);
        return Err(Faults(faults));
    }
    let notes = reader.notes.into_iter().chain(piece_reader.notes()).chain(remarks::of(&file, &import));
    import.report = file.report(notes, warnings::of(&file, &import), uncounted);
    import.fields = import::fields_of(&file, &import.orders);
    Ok(import)
}

/// What would otherwise be a fault in every row.
fn check_whole(file: &Settled<'_>, to: Destination<'_>) -> Result<(), Fault> {
    let count = file.table.body.len();
    if count > to.most_orders {
        let most = to.most_orders;
        return Err(Fault::new(format!(
            "the file has {count} orders, and at most {most} are taken all or nothing; split it"
        )));
    }
    let has_no_dies = to.plant.is_some_and(|plant| plant.profiles.is_empty());
    if file.table.kind == Kind::Pieces && count > 0 && has_no_dies && file.options.unknown == Unknown::Refuse
    {
        let remedy = "import the die list first, or give it to a plan or a dry run with --dies";
        return Err(Fault::new(format!("the orders are in pieces, but the plant has no dies; {remedy}")));
    }
    Ok(())
}

/// Gives an order the recipe of its grade and the due time of its ship date, and checks it by itself.
fn complete(file: &Settled<'_>, row: &Row, order: &mut OrderSpec, found: &mut Vec<Fault>) {
    // A time that follows from a bad cell is no fault of its own.
    let time_follows = file.by.rate.is_some() && !found.is_empty();
    found.extend(grade::choose_recipe(file, row, order).err());
    if let Some((plant, date)) = file.plant.zip(order.ship_date) {
        order.due_time = plant.due_for(order, date);
    }
    let violations = Order::new(order.clone()).err().unwrap_or_default();
    let own =
        violations.as_slice().iter().filter(|it| !time_follows || it.field != Field::ExtrusionTime.name());
    found.extend(own.map(|it| Fault::of_field(row.number, &file.table.columns, &it.field, &it.description)));
}
