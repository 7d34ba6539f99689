//! Orders, plans and figures as CSV, with times in the plant's zone and their UTC offset.

use std::collections::{BTreeSet, HashMap};

use jiff::tz::TimeZone;
use prost_types::{Duration, Timestamp};

use crate::figures::Table;
use crate::live::OrderState;
use crate::model::{Moment, Violations};
use crate::wire::{read_enum, v1};

use super::column::{LABEL_PREFIX, LINE_TIME_PREFIX, OUTPUT_PREFIX};
use super::kind::Kind;
use super::{Field, Meaning, duration, escape, vocabulary};

const PLAN_HEADER: &str = "batch,position,order,recipe,line,truck,oven,\
    setup_start,extrusion_end,departure,arrival,aging_start,aging_end,due_time,unplanned_reason";
/// The last columns of a plan that lists parts.
const PART_HEADER: &str = "part,part_size,changeover_start,part_start,part_end,trip,load";
/// The columns after those, in a plan with orders in pieces.
const DIE_HEADER: &str = "die,pieces";
/// The columns after those, where an order has a day on which it ships.
const SHIPPING_HEADER: &str = "ship_date,ships_on";
/// The columns that every export of orders begins with.
const FIRST_FIELDS: [Field; 8] = [
    Field::Id,
    Field::ExtrusionTime,
    Field::Recipe,
    Field::Size,
    Field::Priority,
    Field::Lines,
    Field::ReleaseTime,
    Field::DueTime,
];
const LAST_FIELDS: [Field; 7] = [
    Field::PartSize,
    Field::Ovens,
    Field::Profile,
    Field::Pieces,
    Field::CutLength,
    Field::PiecesPerRack,
    Field::ShipDate,
];

/// A row an order. [`read`](super::read) gives the same orders back.
///
/// A press shop's columns come last, and only if an order uses them, so that the others keep their places.
pub fn orders(orders: &[v1::Order], zone: &TimeZone) -> Result<String, csv::Error> {
    let labels = Labels::of(orders);
    let kind = if orders.iter().any(|order| order.pieces > 0) { Kind::Mixed } else { Kind::Minutes };
    let first = FIRST_FIELDS;
    let mut last = LAST_FIELDS.to_vec();
    last.retain(|&field| orders.iter().any(|order| !cell(order, field, zone).is_empty()));
    let timed_lines: BTreeSet<_> = orders.iter().flat_map(|order| order.line_times.keys()).collect();
    let has_dies = orders.iter().any(|order| !order.dies.is_empty());
    let has_ship_days = orders.iter().any(|order| !order.ships_on.is_empty());
    let header = (first.iter().map(Field::to_string))
        .chain(labels.headers(PLAN_HEADER.split(',').collect(), kind))
        .chain(["state", "batch", "completion"].map(|name| format!("{OUTPUT_PREFIX}{name}")))
        .chain(last.iter().copied().map(header_of))
        .chain(timed_lines.iter().map(|line| format!("{LINE_TIME_PREFIX}{}", escape::in_header(line))))
        .chain(has_dies.then(|| format!("{OUTPUT_PREFIX}die")))
        .chain(has_ship_days.then(|| format!("{OUTPUT_PREFIX}ships_on")));
    let row = |order: &v1::Order| {
        let cell = |&field: &Field| cell(order, field, zone);
        let state: Option<OrderState> = read_enum(&mut Violations::default(), "", order.state);
        let outputs = [
            state.map(|state| state.to_string()).unwrap_or_default(),
            optional(&order.batch_id),
            time(order.end_time.or(order.expected_completion_time), zone),
        ];
        (first.iter().map(cell))
            .chain(labels.cells(Some(order)))
            .chain(outputs)
            .chain(last.iter().map(cell))
            .chain(timed_lines.iter().map(|&line| span(order.line_times.get(line).copied())))
            .chain(has_dies.then(|| escape::list(&order.dies)))
            .chain(has_ship_days.then(|| optional(&order.ships_on)))
            .collect()
    };
    write(header.collect(), orders.iter().map(row))
}

/// A row a part, in the order of extrusion, and then the unplanned orders. `orders` give due times and labels.
pub fn plan(plan: &v1::Plan, orders: &[v1::Order], zone: &TimeZone) -> Result<String, csv::Error> {
    let labels = Labels::of(orders);
    let orders: HashMap<_, _> = orders.iter().map(|order| (order.id.as_str(), order)).collect();
    let lists_parts = plan.batches.iter().any(|batch| !batch.parts.is_empty());
    let has_dies = plan.batches.iter().flat_map(|batch| &batch.parts).any(|part| !part.die.is_empty());
    let has_ship_days =
        orders.values().any(|order| !order.ship_date.is_empty() || !order.ships_on.is_empty());
    let row = |batch: &v1::Batch, position: String, id: &str, part: Option<&v1::Part>, reason: &str| {
        let order = orders.get(id).copied();
        let v1::Batch { setup_start, extrusion_end, departure, arrival, aging_start, aging_end, .. } = *batch;
        let due = order.and_then(|order| order.due_time);
        let names = [&batch.id, &position, id, &batch.recipe, &batch.line, &batch.truck, &batch.oven];
        let times = [setup_start, extrusion_end, departure, arrival, aging_start, aging_end, due];
        let cells = names.into_iter().map(optional).chain(times.map(|it| time(it, zone)));
        let last = lists_parts.then(|| part_cells(batch, part, zone)).into_iter().flatten();
        let last = last.chain(has_dies.then(|| die_cells(part)).into_iter().flatten());
        let ship_days = order.map(|order| [optional(&order.ship_date), optional(&order.ships_on)]);
        let last = last.chain(has_ship_days.then(|| ship_days.unwrap_or_default()).into_iter().flatten());
        cells.chain([optional(reason)]).chain(labels.cells(order)).chain(last).collect()
    };
    let planned = plan.batches.iter().flat_map(|batch| {
        let whole = batch.order_ids.iter().filter(|_| batch.parts.is_empty()).map(|id| (id, None));
        let members = batch.parts.iter().map(|part| (&part.order_id, Some(part))).chain(whole);
        (1_usize..)
            .zip(members)
            .map(move |(position, (id, part))| row(batch, position.to_string(), id, part, ""))
    });
    let unplanned = plan
        .unplanned
        .iter()
        .map(|it| row(&v1::Batch::default(), String::new(), &it.order_id, None, &it.reason));
    let first = PLAN_HEADER.split(',');
    let last =
        PART_HEADER.split(',').filter(|_| lists_parts).chain(DIE_HEADER.split(',').filter(|_| has_dies));
    let last = last.chain(SHIPPING_HEADER.split(',').filter(|_| has_ship_days));
    let taken: Vec<_> = first.clone().chain(last.clone()).collect();
    let header =
        first.map(String::from).chain(labels.headers(taken, Kind::Minutes)).chain(last.map(String::from));
    write(header.collect(), planned.chain(unplanned))
}

fn cell(order: &v1::Order, field: Field, zone: &TimeZone) -> String {
    match field {
        Field::Id => escape::text(&order.id),
        Field::ExtrusionTime => span(order.extrusion_time),
        Field::Recipe => optional(&order.recipe),
        Field::Size if order.pieces > 0 => String::new(),
        Field::Size => order.size.unwrap_or(1).to_string(),
        Field::Priority => order.priority.unwrap_or(1).to_string(),
        Field::Lines => escape::list(&order.lines),
        Field::ReleaseTime => time(order.release_time, zone),
        Field::DueTime => time(order.due_time, zone),
        Field::PartSize => order.part_size.map(|size| size.to_string()).unwrap_or_default(),
        Field::Ovens => escape::list(&order.ovens),
        Field::Profile => optional(&order.profile),
        Field::Pieces if order.pieces > 0 => order.pieces.to_string(),
        Field::CutLength if order.pieces > 0 => order.cut_length.to_string(),
        Field::PiecesPerRack => order.pieces_per_rack.map(|pieces| pieces.to_string()).unwrap_or_default(),
        Field::ShipDate => optional(&order.ship_date),
        _ => String::new(),
    }
}

fn header_of(field: Field) -> String {
    if field == Field::CutLength { format!("{field} (mm)") } else { field.to_string() }
}

fn part_cells(batch: &v1::Batch, part: Option<&v1::Part>, zone: &TimeZone) -> [String; 7] {
    let Some(part) = part else { return Default::default() };
    [
        part.number.to_string(),
        part.size.to_string(),
        time(part.changeover_start, zone),
        time(part.extrusion_start, zone),
        time(part.extrusion_end, zone),
        optional(&batch.trip),
        optional(&batch.load),
    ]
}

fn die_cells(part: Option<&v1::Part>) -> [String; 2] {
    let rack = part.filter(|part| !part.die.is_empty());
    rack.map(|part| [escape::text(&part.die), part.pieces.to_string()]).unwrap_or_default()
}

/// The names of all the orders' labels: a column each.
struct Labels<'a>(BTreeSet<&'a String>);

impl<'a> Labels<'a> {
    fn of(orders: &'a [v1::Order]) -> Self {
        Self(orders.iter().flat_map(|order| order.labels.keys()).collect())
    }

    /// A name stands alone where it would be read back as itself, and no other column has taken it.
    fn headers(&self, taken: Vec<&'static str>, kind: Kind) -> impl Iterator<Item = String> {
        self.0.iter().map(move |&name| {
            let cell = escape::text(name);
            let is_taken = taken.contains(&name.as_str());
            let is_plain = !is_taken
                && Meaning::of(&cell, kind) == Meaning::Label(name.clone())
                && !Kind::Minutes.knows(&cell)
                && !(kind.has_pieces()
                    && (kind.knows(&cell) || vocabulary::pieces::usual_label(&cell).is_some()))
                && !vocabulary::heads_units(name);
            if is_plain { cell } else { format!("{LABEL_PREFIX}{cell}") }
        })
    }

    fn cells(&self, order: Option<&v1::Order>) -> impl Iterator<Item = String> {
        self.0.iter().map(move |&name| {
            order.and_then(|it| it.labels.get(name)).map_or_else(String::new, |it| escape::text(it))
        })
    }
}

/// A table of the figures.
pub fn figures(table: Table) -> Result<String, csv::Error> {
    let cells = |row: Vec<String>| {
        row.into_iter()
            .enumerate()
            .map(|(column, cell)| if column == 0 { escape::text(&cell) } else { cell })
            .collect()
    };
    write(table.header, table.rows.into_iter().map(cells))
}

/// The cell for people's text, which may be empty.
pub fn optional(text: &str) -> String {
    if text.is_empty() { String::new() } else { escape::text(text) }
}

fn span(span: Option<Duration>) -> String {
    span.map(|span| duration::clock(span.into())).unwrap_or_default()
}

/// The cell for a time.
pub fn time(time: Option<Timestamp>, zone: &TimeZone) -> String {
    let local = time.map(|time| Moment::from(time).to_timestamp().to_zoned_datetime(zone.clone()));
    local.map(|local| local.strftime("%F %T%.f%:z").to_string()).unwrap_or_default()
}

/// A whole file, from cells that are escaped already.
pub fn write(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Result<String, csv::Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    std::iter::once(header).chain(rows).try_for_each(|row| writer.write_record(row))?;
    writer.flush()?;
    let text = String::from_utf8_lossy(writer.get_ref());
    // Without the mark, Excel takes UTF-8 for the local code page.
    Ok(if text.is_ascii() { text.into() } else { format!("\u{feff}{text}") })
}
