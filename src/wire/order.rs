//! Orders.

use super::{Named, checked, non_empty, read_each, read_moment, read_optional_date, read_span, text_of, v1};
use crate::live::{OrderRecord, Output};
use crate::model::{Order, OrderSpec, Pieces, Span, StationId, Violations};

/// Checks an order's own fields, without a plant, and names every bad one.
pub fn order_from(order: v1::Order) -> Result<Order, Violations> {
    let mut found = Violations::default();
    let spec = read_order(&mut found, order);
    checked(found, Order::new(spec))
}

pub(crate) fn read_orders(found: &mut Violations, orders: Vec<v1::Order>) -> Vec<OrderSpec> {
    read_each(found, "orders", orders, read_order)
}

/// Fills in the defaults. Whether the values make sense is for the model to say.
pub(crate) fn read_order(found: &mut Violations, order: v1::Order) -> OrderSpec {
    let pieces = read_pieces(&order);
    let line_times = order.line_times.into_iter().map(|(line, time)| {
        let line = StationId::from(line);
        let time = read_span(found, &format!("line_times[{line:?}]"), Some(time));
        (line, time.unwrap_or_default())
    });
    let line_times = line_times.collect();
    OrderSpec {
        id: order.id.into(),
        extrusion_time: read_span(found, "extrusion_time", order.extrusion_time).unwrap_or_default(),
        recipe: non_empty(order.recipe),
        size: order.size.unwrap_or(1),
        priority: order.priority.unwrap_or(1),
        lines: order.lines.into_iter().map(Into::into).collect(),
        release_time: read_moment(found, "release_time", order.release_time),
        due_time: read_moment(found, "due_time", order.due_time),
        labels: order.labels.into(),
        part_size: order.part_size,
        line_times,
        ovens: order.ovens.into_iter().map(Into::into).collect(),
        pieces,
        ship_date: read_optional_date(found, "ship_date", order.ship_date),
    }
}

/// Any one of its fields makes it an order in pieces, so that the others are missed rather than it ignored.
fn read_pieces(order: &v1::Order) -> Option<Pieces> {
    let is_in_pieces = !order.profile.is_empty()
        || order.pieces > 0
        || order.cut_length > 0
        || order.pieces_per_rack.is_some();
    is_in_pieces.then(|| Pieces {
        profile: order.profile.as_str().into(),
        count: order.pieces,
        cut_length: order.cut_length,
        per_rack: order.pieces_per_rack,
    })
}

impl From<&OrderSpec> for v1::Order {
    fn from(order: &OrderSpec) -> Self {
        let pieces = order.pieces.as_ref();
        Self {
            id: order.id.to_string(),
            extrusion_time: Some(order.extrusion_time)
                .filter(|&time| pieces.is_none() || time != Span::ZERO)
                .map(Into::into),
            recipe: text_of(order.recipe.as_ref()),
            size: Some(order.size).filter(|&size| pieces.is_none() || size != 1),
            priority: Some(order.priority),
            lines: order.lines.iter().map(ToString::to_string).collect(),
            release_time: order.release_time.map(Into::into),
            due_time: order.due_time.map(Into::into),
            labels: (&order.labels).into(),
            part_size: order.part_size,
            line_times: order
                .line_times
                .iter()
                .map(|(line, &time)| (line.to_string(), time.into()))
                .collect(),
            ovens: order.ovens.iter().map(ToString::to_string).collect(),
            profile: text_of(pieces.map(|pieces| &pieces.profile)),
            pieces: pieces.map_or(0, |pieces| pieces.count),
            cut_length: pieces.map_or(0, |pieces| pieces.cut_length),
            pieces_per_rack: pieces.and_then(|pieces| pieces.per_rack),
            ship_date: text_of(order.ship_date),
            ..Self::default()
        }
    }
}

impl From<&Order> for v1::Order {
    fn from(order: &Order) -> Self {
        Self::from(&**order)
    }
}

/// Everything but what the plan says of the order.
impl From<&OrderRecord> for v1::Order {
    fn from(record: &OrderRecord) -> Self {
        Self {
            state: record.state.number(),
            batch_id: text_of(record.started_in),
            create_time: Some(record.accepted_at.into()),
            end_time: record.ended_at.map(Into::into),
            expedited: record.expedited,
            closed: record.closed,
            split_from: text_of(record.split_from.as_ref()),
            etag: record.version.to_string(),
            ..Self::from(&record.order)
        }
    }
}

impl From<Output> for v1::Output {
    fn from(Output { extruded, aged, left }: Output) -> Self {
        Self { extruded, aged, left }
    }
}
