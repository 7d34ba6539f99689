//! How a spreadsheet was understood.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use serde_json::{Value, json};

use crate::cli::shared::output::{self, Table};
use crate::live::OrderState;
use crate::model::{Die, DieList};
use crate::sheet::{Column, Meaning, Report, Source};
use crate::wire::{text_of, v1};

use super::{ZoneClock, die, name, order};

/// The file, its columns and the assumptions, a line each.
pub fn lines(report: &Report) -> Vec<String> {
    let mut lines = vec![format!("Read {}, with the header in row {}.", report.source, report.header_row)];
    let listed = |title: &str, entry: fn(&Column) -> Option<String>| {
        let entries: Vec<_> = report.columns.iter().filter_map(entry).collect();
        (!entries.is_empty()).then(|| format!("{title}: {}.", entries.join(", ")))
    };
    lines.extend(listed("Fields", |column| match column.meaning {
        Meaning::Field(field) if let Some(value) = &column.for_all_rows => {
            Some(format!("{field} {value:?} in all rows"))
        }
        Meaning::Field(field) if field.name() == column.header => Some(field.to_string()),
        Meaning::Field(field) => Some(format!("{field} from {:?}", column.header)),
        Meaning::LineTime(ref line) => Some(format!("the time on {line}")),
        _ => None,
    }));
    lines.extend(listed("Labels", |column| column.label().map(String::from)));
    lines.extend(listed("Ignored", |column| {
        (column.meaning == Meaning::Ignored).then(|| column.header.clone())
    }));
    lines.extend(report.remarks());
    lines.extend(report.marked_warnings());
    lines
}

pub fn json(report: &Report) -> Value {
    let column = |column: &Column| {
        let mut entry = json!({"column": column.letters(), "header": column.header});
        match &column.meaning {
            Meaning::Field(field) => entry["field"] = field.name().into(),
            Meaning::LineTime(line) => {
                entry["field"] = "line_times".into();
                entry["line"] = line.as_str().into();
            }
            Meaning::Label(name) => entry["label"] = name.as_str().into(),
            Meaning::Ignored => {}
        }
        entry
    };
    let mut value = match &report.source {
        Source::Text { encoding, delimiter, .. } => json!({"encoding": encoding, "delimiter": delimiter}),
        Source::Workbook { sheet } => json!({"sheet": sheet}),
    };
    value["headerRow"] = report.header_row.into();
    value["columns"] = report.columns.iter().map(column).collect();
    value["notes"] = report.remarks().chain(report.warnings.iter().cloned()).collect();
    value["warnings"] = report.warnings.clone().into();
    value["passedOver"] = report
        .passed_over
        .iter()
        .map(|it| json!({"row": it.row, "kind": it.kind.name(), "text": it.text}))
        .collect();
    value
}

/// Every field that a file can give, one order a row.
pub fn print_orders(orders: &[v1::Order], clock: &ZoneClock) -> Result<()> {
    let due = format!("DUE ({})", clock.zone());
    let stations =
        if orders.iter().all(|order| order.ovens.is_empty()) { "LINES" } else { "LINES AND OVENS" };
    let has_pieces = orders.iter().any(|order| order.pieces > 0);
    let has_times = !has_pieces || orders.iter().any(|order| order.pieces == 0);
    let has_ship_dates = orders.iter().any(|order| !order.ship_date.is_empty());
    let columns: [order::Column; 12] = [
        ("ORDER", true, &|order| order.id.clone()),
        ("PROFILE", has_pieces, &|order| order.profile.clone()),
        ("PIECES", has_pieces, &order::pieces),
        ("EXTRUSION", has_times, &order::extrusion_times),
        ("RECIPE", true, &|order| order.recipe.clone()),
        ("SIZE", has_times, &|order| if order.pieces > 0 { String::new() } else { order::size(order) }),
        ("PRIORITY", true, &|order| order.priority.unwrap_or(1).to_string()),
        (stations, true, &|order| [&order.lines[..], &order.ovens].concat().join(", ")),
        ("RELEASE", true, &|order| clock.full(order.release_time)),
        ("SHIP DATE", has_ship_dates, &|order| order.ship_date.clone()),
        (&due, true, &|order| clock.full(order.due_time)),
        ("LABELS", true, &order::labels),
    ];
    order::print_columns(&columns, orders)?;
    output::line("")
}

/// What a die list says of each die, one a row.
pub fn print_dies(list: &DieList, clock: &ZoneClock) -> Result<()> {
    let profiles: HashMap<_, _> = list.profiles.iter().map(|profile| (&profile.id, profile)).collect();
    let row = |die: &Die| {
        let profile = profiles.get(&die.profile);
        let message = v1::Die::from(die);
        [
            die.id.to_string(),
            die.profile.to_string(),
            text_of(profile.map(|it| it.grams_per_metre)),
            text_of(profile.map(|it| it.pieces_per_rack)),
            die::lines(&message),
            die.rate.to_string(),
            die::wear(&message),
            if die.down { "down".to_owned() } else { clock.full(message.ready_time) },
        ]
    };
    let header = ["DIE", "PROFILE", "G/M", "PER RACK", "LINES", "KG/H", "KG USED", "READY"];
    Table::new(header, list.dies.iter().map(row)).print()?;
    output::line("")
}

/// What an update does to each order, old beside new.
pub fn print_changes(reply: &v1::ImportOrdersResponse) -> Result<()> {
    let begun: HashSet<_> = reply.missing_begun_ids.iter().collect();
    let absence = |id| if begun.contains(id) { "begun, and not in the file" } else { "not in the file" };
    let overruled: HashSet<_> = reply
        .overruled
        .iter()
        .flat_map(|it| it.fields.iter().map(|field| (&it.order_id, &field.field)))
        .collect();
    let update_rows = |change: &v1::OrderChange| {
        let row = |field: &v1::FieldChange| {
            let was_edited = overruled.contains(&(&change.order_id, &field.field));
            let what = if was_edited { "updated, in place of an edit" } else { "updated" };
            change_rows(&change.order_id, what, std::slice::from_ref(field))
        };
        change.fields.iter().flat_map(row).collect::<Vec<_>>()
    };
    let refusal = |change: &v1::OrderChange| format!("not taken: it is {}", name::<OrderState>(change.state));
    let rows = (reply.created_ids.iter().flat_map(|id| change_rows(id, "new", &[])))
        .chain(
            reply.returned_ids.iter().flat_map(|id| change_rows(id, "back in the file, and restored", &[])),
        )
        .chain(reply.updated.iter().flat_map(update_rows))
        .chain(
            reply
                .kept
                .iter()
                .flat_map(|it| change_rows(&it.order_id, "not taken: it was edited here", &it.fields)),
        )
        .chain(reply.not_taken.iter().flat_map(|it| change_rows(&it.order_id, &refusal(it), &it.fields)))
        .chain(reply.missing_ids.iter().flat_map(|id| change_rows(id, absence(id), &[])));
    print_change_table("ORDER", rows.collect())?;
    if !reply.kept.is_empty() {
        output::line(
            "An edit stands until the file changes that field. --file-wins takes the file's values now.",
        )?;
    }
    Ok(())
}

/// The same for dies. The new ones of a first import would be the whole list, so they are only counted.
pub fn print_die_changes(reply: &v1::ImportDiesResponse) -> Result<()> {
    const REFUSAL: &str = "not taken: the floor's report stands";
    let has_known = reply.unchanged_count > 0 || !reply.updated.is_empty() || !reply.not_taken.is_empty();
    let rows = (reply.created_ids.iter().filter(|_| has_known).flat_map(|id| change_rows(id, "new", &[])))
        .chain(reply.updated.iter().flat_map(|it| change_rows(&it.die_id, "updated", &it.fields)))
        .chain(reply.not_taken.iter().flat_map(|it| change_rows(&it.die_id, REFUSAL, &it.fields)));
    print_change_table("DIE", rows.collect())
}

/// A row for each field, or one if there are none.
fn change_rows(id: &str, what: &str, fields: &[v1::FieldChange]) -> Vec<[String; 5]> {
    let row = |it: &v1::FieldChange| [id, what, &it.field, &it.old_value, &it.new_value].map(String::from);
    if fields.is_empty() { vec![row(&v1::FieldChange::default())] } else { fields.iter().map(row).collect() }
}

fn print_change_table(subject: &str, rows: Vec<[String; 5]>) -> Result<()> {
    output::line("")?;
    if rows.is_empty() {
        return Ok(());
    }
    Table::new([subject, "CHANGE", "FIELD", "OLD", "NEW"], rows).print()?;
    output::line("")
}
