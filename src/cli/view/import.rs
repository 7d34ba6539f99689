//! How a spreadsheet was understood.

use std::collections::HashSet;

use anyhow::Result;
use serde_json::{Value, json};

use crate::cli::shared::output::{self, Table};
use crate::live::OrderState;
use crate::model::DieList;
use crate::sheet::{Column, Meaning, Report, Source};
use crate::wire::v1;

use super::{ZoneClock, count, name, order};

/// The file, its columns and the assumptions, a line each.
pub fn lines(report: &Report) -> Vec<String> {
    let mut lines = vec![format!("Read {}, with the header in row {}.", report.source, report.header_row)];
    let listed = |title: &str, entry: fn(&Column) -> Option<String>| {
        let entries: Vec<_> = report.columns.iter().filter_map(entry).collect();
        (!entries.is_empty()).then(|| format!("{title}: {}.", entries.join(", ")))
    };
    lines.extend(listed("Fields", |column| match column.meaning {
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
    lines
}

/// "3 dies of 2 profiles"
pub fn die_count(list: &DieList) -> String {
    format!(
        "{} of {}",
        count(list.dies.len(), "die", "dies"),
        count(list.profiles.len(), "profile", "profiles")
    )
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
    value["notes"] = report.remarks().collect();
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

/// What an update does to each order, old beside new.
pub fn print_changes(reply: &v1::ImportOrdersResponse) -> Result<()> {
    let bare =
        |id: &String, what: &str| [id.clone(), what.into(), String::new(), String::new(), String::new()];
    let fields = |change: &v1::OrderChange, what: String| match &change.fields[..] {
        [] => vec![bare(&change.order_id, &what)],
        fields => fields
            .iter()
            .map(|it| {
                [
                    change.order_id.clone(),
                    what.clone(),
                    it.field.clone(),
                    it.old_value.clone(),
                    it.new_value.clone(),
                ]
            })
            .collect(),
    };
    let begun: HashSet<_> = reply.missing_begun_ids.iter().collect();
    let missing = |id| if begun.contains(id) { "begun, and not in the file" } else { "not in the file" };
    let rows: Vec<_> = (reply.created_ids.iter().map(|id| bare(id, "new")))
        .chain(reply.updated.iter().flat_map(|change| fields(change, "updated".into())))
        .chain(reply.not_taken.iter().flat_map(|change| {
            fields(change, format!("not taken: it is {}", name::<OrderState>(change.state)))
        }))
        .chain(reply.missing_ids.iter().map(|id| bare(id, missing(id))))
        .collect();
    output::line("")?;
    if !rows.is_empty() {
        Table::new(["ORDER", "CHANGE", "FIELD", "OLD", "NEW"], rows).print()?;
        output::line("")?;
    }
    Ok(())
}
