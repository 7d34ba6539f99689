//! Orders and plans as CSV, with times in the plant's zone and their UTC offset.

use std::collections::{BTreeSet, HashMap};

use jiff::tz::TimeZone;
use prost_types::Timestamp;

use crate::live::OrderState;
use crate::model::{Moment, Violations};
use crate::wire::{read_enum, v1};

use super::column::{LABEL_PREFIX, OUTPUT_PREFIX};
use super::{Field, Meaning, duration, escape};

const PLAN_HEADER: &str = "batch,position,order,recipe,line,truck,oven,\
    setup_start,extrusion_end,departure,arrival,aging_start,aging_end,due_time,unplanned_reason";

/// A row an order. [`read`](super::read) gives the same orders back.
pub fn orders(orders: &[v1::Order], zone: &TimeZone) -> Result<String, csv::Error> {
    let labels = Labels::of(orders);
    let outputs = ["state", "batch", "completion"].map(|name| format!("{OUTPUT_PREFIX}{name}"));
    let header = Field::ALL.iter().map(Field::to_string).chain(labels.headers()).chain(outputs);
    let row = |order: &v1::Order| {
        let fields = Field::ALL.iter().map(|field| match field {
            Field::Id => escape::text(&order.id),
            Field::ExtrusionTime => {
                order.extrusion_time.map(|it| duration::clock(it.into())).unwrap_or_default()
            }
            Field::Recipe => optional(&order.recipe),
            Field::Size => order.size.unwrap_or(1).to_string(),
            Field::Priority => order.priority.unwrap_or(1).to_string(),
            Field::Lines => escape::list(&order.lines),
            Field::ReleaseTime => time(order.release_time, zone),
            Field::DueTime => time(order.due_time, zone),
        });
        let state: Option<OrderState> = read_enum(&mut Violations::default(), "", order.state);
        let outputs = [
            state.map(|state| state.to_string()).unwrap_or_default(),
            optional(&order.batch_id),
            time(order.end_time.or(order.expected_completion_time), zone),
        ];
        fields.chain(labels.cells(Some(order))).chain(outputs).collect()
    };
    write(header.collect(), orders.iter().map(row))
}

/// A row an order, in the order of extrusion, and then the unplanned ones. `orders` give due times and labels.
pub fn plan(plan: &v1::Plan, orders: &[v1::Order], zone: &TimeZone) -> Result<String, csv::Error> {
    let labels = Labels::of(orders);
    let orders: HashMap<_, _> = orders.iter().map(|order| (order.id.as_str(), order)).collect();
    let row = |batch: &v1::Batch, position: String, id: &str, reason: &str| {
        let order = orders.get(id).copied();
        let v1::Batch { setup_start, extrusion_end, departure, arrival, aging_start, aging_end, .. } = *batch;
        let due = order.and_then(|order| order.due_time);
        let names = [&batch.id, &position, id, &batch.recipe, &batch.line, &batch.truck, &batch.oven];
        let times = [setup_start, extrusion_end, departure, arrival, aging_start, aging_end, due];
        let cells = names.into_iter().map(optional).chain(times.map(|it| time(it, zone)));
        cells.chain([optional(reason)]).chain(labels.cells(order)).collect()
    };
    let planned = plan.batches.iter().flat_map(|batch| {
        (1_usize..).zip(&batch.order_ids).map(move |(position, id)| row(batch, position.to_string(), id, ""))
    });
    let unplanned =
        plan.unplanned.iter().map(|it| row(&v1::Batch::default(), String::new(), &it.order_id, &it.reason));
    write(
        PLAN_HEADER.split(',').map(String::from).chain(labels.headers()).collect(),
        planned.chain(unplanned),
    )
}

/// The names of all the orders' labels: a column each.
struct Labels<'a>(BTreeSet<&'a String>);

impl<'a> Labels<'a> {
    fn of(orders: &'a [v1::Order]) -> Self {
        Self(orders.iter().flat_map(|order| order.labels.keys()).collect())
    }

    /// A name stands alone where it would be read back as itself, and is not one of a plan's columns.
    fn headers(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|&name| {
            let cell = escape::text(name);
            let is_taken = PLAN_HEADER.split(',').any(|header| header == name);
            let is_plain = !is_taken && Meaning::of(&cell) == Meaning::Label(name.clone());
            if is_plain { cell } else { format!("{LABEL_PREFIX}{cell}") }
        })
    }

    fn cells(&self, order: Option<&v1::Order>) -> impl Iterator<Item = String> {
        self.0.iter().map(move |&name| {
            order.and_then(|it| it.labels.get(name)).map_or_else(String::new, |it| escape::text(it))
        })
    }
}

fn optional(text: &str) -> String {
    if text.is_empty() { String::new() } else { escape::text(text) }
}

fn time(time: Option<Timestamp>, zone: &TimeZone) -> String {
    let local = time.map(|time| Moment::from(time).to_timestamp().to_zoned_datetime(zone.clone()));
    local.map(|local| local.strftime("%F %T%.f%:z").to_string()).unwrap_or_default()
}

fn write(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Result<String, csv::Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    std::iter::once(header).chain(rows).try_for_each(|row| writer.write_record(row))?;
    writer.flush()?;
    let text = String::from_utf8_lossy(writer.get_ref());
    // Without the mark, Excel takes UTF-8 for the local code page.
    Ok(if text.is_ascii() { text.into() } else { format!("\u{feff}{text}") })
}
