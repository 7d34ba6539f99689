//! Orders.

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::live::{OrderState, WaitCause};
use crate::wire::v1;

use super::{ZoneClock, name, span};

/// A column's name, whether the list has a use for it, and its cell.
pub(super) type Column<'a> = (&'a str, bool, &'a dyn Fn(&v1::Order) -> String);

/// One order a row.
pub fn print_list(orders: &[v1::Order], clock: &ZoneClock) -> Result<()> {
    if orders.is_empty() {
        return output::line("No orders.");
    }
    let done = format!("DONE ({})", clock.zone());
    let has_pieces = orders.iter().any(|order| order.pieces > 0);
    let has_times = orders.iter().any(|order| order.pieces == 0);
    let has_ship_days = orders.iter().any(|order| !order.ships_on.is_empty() || !order.ship_date.is_empty());
    let columns: [Column; 13] = [
        ("ORDER", true, &|order| order.id.clone()),
        ("STATE", true, &state),
        ("PROFILE", has_pieces, &|order| order.profile.clone()),
        ("PIECES", has_pieces, &pieces),
        ("DIE", has_pieces, &|order| order.dies.join(" ")),
        ("EXTRUSION", has_times, &|order| span(order.extrusion_time)),
        ("RECIPE", true, &|order| order.recipe.clone()),
        ("BATCH", true, &|order| order.batch_id.clone()),
        ("DUE", true, &|order| clock.full(order.due_time)),
        (&done, true, &|order| clock.full(order.end_time.or(order.expected_completion_time))),
        ("SHIP DATE", has_ship_days, &|order| order.ship_date.clone()),
        ("SHIPS", has_ship_days, &|order| order.ships_on.clone()),
        ("LABELS", true, &labels),
    ];
    print_columns(&columns, orders)
}

pub(super) fn print_columns(columns: &[Column<'_>], orders: &[v1::Order]) -> Result<()> {
    let shown = || columns.iter().filter(|(_, is_shown, _)| *is_shown);
    let rows = orders.iter().map(|order| shown().map(move |(.., cell)| cell(order)));
    Table::of_lists(shown().map(|(name, ..)| (*name).to_owned()), rows).print()
}

/// Every field that is set, one a row.
pub fn print(order: &v1::Order, clock: &ZoneClock) -> Result<()> {
    let time =
        |time: Option<_>| time.map(|_| format!("{} {}", clock.full(time), clock.zone())).unwrap_or_default();
    let fields = [
        ("Order", order.id.clone()),
        ("State", state(order)),
        ("Split from", order.split_from.clone()),
        ("Expedited", if order.expedited { "yes" } else { "" }.to_owned()),
        ("Batch", order.batch_id.clone()),
        ("Expected", time(order.expected_completion_time)),
        ("Ships on", order.ships_on.clone()),
        ("Not planned", order.unplanned_reason.clone()),
        ("Profile", order.profile.clone()),
        ("Pieces", pieces(order)),
        ("Weight", if order.kilograms > 0.0 { format!("{:.1} kg", order.kilograms) } else { String::new() }),
        ("Die", order.dies.join(", ")),
        ("Extrusion time", extrusion_times(order)),
        ("Recipe", order.recipe.clone()),
        ("Size", if order.pieces > 0 { String::new() } else { size(order) }),
        ("Made", order.output.filter(|&made| is_worth_showing(made, order)).map(output).unwrap_or_default()),
        ("Priority", order.priority.unwrap_or(1).to_string()),
        ("Lines", order.lines.join(", ")),
        ("Ovens", order.ovens.join(", ")),
        ("Release", time(order.release_time)),
        ("Ship date", order.ship_date.clone()),
        ("Due", time(order.due_time)),
        ("Accepted", time(order.create_time)),
        ("Ended", time(order.end_time)),
        ("Etag", order.etag.clone()),
    ];
    let fields = fields.into_iter().filter(|(_, value)| !value.is_empty());
    let labels = order.labels.iter().map(|(name, value)| [format!("Label {name}"), value.clone()]);
    let waits = order.waits.iter().map(|wait| ["Waits for".to_owned(), describe(wait, clock)]);
    Table::without_header(fields.map(|(name, value)| [name.to_owned(), value]).chain(labels).chain(waits))
        .print()
}

/// The two orders of a split.
pub fn print_sizes(orders: &[v1::Order]) -> Result<()> {
    let has_pieces = orders.iter().any(|order| order.pieces > 0);
    let columns: [Column; 6] = [
        ("ORDER", true, &|order| order.id.clone()),
        ("STATE", true, &state),
        ("PIECES", has_pieces, &pieces),
        ("SIZE", !has_pieces, &size),
        ("LEFT", true, &|order| order.output.unwrap_or_default().left.to_string()),
        ("EXTRUSION", !has_pieces, &extrusion_times),
    ];
    print_columns(&columns, orders)
}

/// "open", or "in-progress and closed".
pub fn state(order: &v1::Order) -> String {
    name::<OrderState>(order.state) + if order.closed { " and closed" } else { "" }
}

fn is_worth_showing(made: v1::Output, order: &v1::Order) -> bool {
    match order.state() {
        v1::OrderState::InProgress => true,
        v1::OrderState::Held => made.extruded > 0,
        _ => order.closed,
    }
}

/// "alloy=6060, die=D-7"
pub fn labels(order: &v1::Order) -> String {
    order.labels.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
}

pub(super) fn output(v1::Output { extruded, aged, left }: v1::Output) -> String {
    format!("{extruded} extruded, {aged} aged, {left} left")
}

/// "2h, 1h 40m on press-2"
pub(super) fn extrusion_times(order: &v1::Order) -> String {
    let others = order.line_times.iter().map(|(line, &time)| format!(", {} on {line}", span(Some(time))));
    span(order.extrusion_time) + &others.collect::<String>()
}

/// "310 x 6000 mm", or nothing for an order that is not in pieces.
pub(super) fn pieces(order: &v1::Order) -> String {
    if order.pieces > 0 { format!("{} x {} mm", order.pieces, order.cut_length) } else { String::new() }
}

/// "5", or "5 in parts of 2".
pub(super) fn size(order: &v1::Order) -> String {
    let size = order.size.unwrap_or(1);
    order.part_size.map_or_else(|| size.to_string(), |part_size| format!("{size} in parts of {part_size}"))
}

/// "line (P7, behind order 4711, die D-2): 25m from 2027-01-04 14:00:00"
fn describe(wait: &v1::Wait, clock: &ZoneClock) -> String {
    let named = |words: &str, id: &str| (!id.is_empty()).then(|| format!("{words}{id}"));
    let ahead =
        named("behind order ", &wait.behind_order_id).or_else(|| named("behind ", &wait.behind_batch_id));
    let details = match wait.cause() {
        v1::WaitCause::Die => [named("", &wait.die_id), ahead, None],
        v1::WaitCause::Load => [named("", &wait.station), named("", &wait.load_id), ahead],
        _ => {
            let ahead = named("behind load ", &wait.load_id).or(ahead);
            [named("", &wait.station), ahead, named("die ", &wait.die_id)]
        }
    };
    let details = Vec::from_iter(details.into_iter().flatten()).join(", ");
    let place = if details.is_empty() { details } else { format!(" ({details})") };
    let length = match wait.duration {
        Some(_) => format!("{} from {}", span(wait.duration), clock.full(wait.start_time)),
        None => "no end is known".to_owned(),
    };
    format!("{}{place}: {length}", name::<WaitCause>(wait.cause))
}
