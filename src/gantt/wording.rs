//! What is written on a bar, and in the title that shows when it is pointed at.

use crate::model::{Batch, OrderId, PlantSpec, StationKind};

use super::visit::Visit;
use super::{Bar, legible};

const ORDERS_NAMED: usize = 8;
const BATCHES_NAMED: usize = 24;

/// The id of the batch, the trip or the load, and then its number alone.
pub fn names(visit: &Visit<'_>) -> [String; 2] {
    let batch = visit.first.batch;
    match (visit.kind, batch.trip, batch.load) {
        (StationKind::Truck, Some(trip), _) => [trip.to_string(), trip.0.to_string()],
        (StationKind::Oven, _, Some(load)) => [load.to_string(), load.0.to_string()],
        _ => [batch.id.to_string(), batch.id.0.to_string()],
    }
}

/// What is said of racks in a row, the most telling first: the die if they have one, the order, and the amount.
pub fn rack_words(racks: &[Visit<'_>]) -> Vec<String> {
    let Some(first) = racks.first() else { return Vec::new() };
    let mut words = Vec::from_iter(first.die().map(legible));
    match racks.chunk_by(|one, next| one.order() == next.order()).count() {
        1 => words.extend(first.order().map(order_name).into_iter().chain(amount(racks))),
        orders => words.push(format!("{orders} orders")),
    }
    words
}

pub fn order_name(order: &OrderId) -> String {
    legible(order.as_str())
}

/// All of these words, and then one fewer each time.
pub fn longest_first(words: &[String]) -> impl Iterator<Item = String> {
    (1..=words.len()).rev().map(|count| words[..count].join(" · "))
}

/// How much of one order these racks hold: "920 × 6000 mm", "part 2" or "4 parts".
fn amount(racks: &[Visit<'_>]) -> Option<String> {
    let parts: Vec<_> = racks.iter().flat_map(|rack| &rack.first.batch.parts).collect();
    let pieces: u64 = parts.iter().map(|part| u64::from(part.pieces)).sum();
    match (racks.first()?.first.cut_length, parts.as_slice()) {
        (_, []) => None,
        (Some(length), _) => Some(format!("{pieces} × {length} mm")),
        (None, [part]) => Some(format!("part {}", part.number)),
        (None, _) => Some(format!("{} parts", parts.len())),
    }
}

/// Ways to say what it holds, the longest first.
pub fn contents(visit: &Visit<'_>, plant: &PlantSpec) -> Vec<String> {
    let batch = visit.first.batch;
    let fill = visit.fill().map(|(size, capacity)| format!("{size}/{capacity}"));
    match (visit.kind, fill, plant.recipe(&batch.recipe).filter(|_| batch.load.is_some())) {
        (StationKind::Oven, Some(fill), Some(recipe)) => {
            vec![format!("{} · {fill}", legible(recipe.temperature_name())), fill]
        }
        (StationKind::Truck | StationKind::Oven, Some(fill), _) => vec![fill],
        _ if batch.orders.len() > ORDERS_NAMED => vec![recipe_and_count(batch)],
        _ => vec![Vec::from_iter(batch.orders.iter().map(order_name)).join(", "), recipe_and_count(batch)],
    }
}

/// For one visit, or for several racks in a row.
pub fn title(visits: &[Visit<'_>], plant: &PlantSpec) -> String {
    let (Some(visit), Some(last)) = (visits.first(), visits.last()) else { return String::new() };
    let [name, _] = names(visit);
    let [start, end] = [visit.period.start, last.period.end]
        .map(|time| plant.time_zone.to_datetime(time.to_timestamp()).strftime("%a %H:%M"));
    let pinned = if visits.iter().any(|it| it.any(|bar| bar.pinned)) { ", pinned" } else { "" };
    let late = if visits.iter().any(|it| it.any(|bar| bar.late)) { ", late" } else { "" };
    let count = if visits.len() > 1 { format!("{} racks from ", visits.len()) } else { String::new() };
    let heading = format!("{count}{name} ({}{pinned}{late}), {start} to {end}", visit.first.standing);
    if visit.order().is_some() {
        let die = if visit.die().is_some() { "Die " } else { "" };
        return format!("{die}{}\n{heading}", rack_words(visits).join(" · "));
    }
    let batch = visit.first.batch;
    if name == batch.id.to_string() {
        return format!("{heading}\n{}: {}", recipe_and_count(batch), members(batch));
    }
    let entry = |Bar { batch, late, .. }: &Bar<'_>| {
        let late = if *late { ", late" } else { "" };
        format!("{} ({}{late}): {}", batch.id, legible(batch.recipe.as_str()), members(batch))
    };
    let mut lines = vec![heading];
    lines.extend(contents(visit, plant).into_iter().take(1));
    lines.extend(first_of(visit.bars.iter().map(|bar| entry(bar)), BATCHES_NAMED));
    lines.join("\n")
}

fn recipe_and_count(batch: &Batch) -> String {
    let (count, noun) = match batch.parts.len() {
        0 => (batch.orders.len(), "order"),
        parts => (parts, "part"),
    };
    format!("{} · {count} {noun}{}", legible(batch.recipe.as_str()), if count == 1 { "" } else { "s" })
}

fn in_words(pieces: u32) -> String {
    format!("{pieces} {}", if pieces == 1 { "piece" } else { "pieces" })
}

fn members(batch: &Batch) -> String {
    let member = |(order, number): (&OrderId, u32)| match batch.parts.is_empty() {
        true => order_name(order),
        false => format!("{} part {number}", order_name(order)),
    };
    let members = first_of(batch.part_numbers().map(member), ORDERS_NAMED).join(", ");
    match batch.rack() {
        Some((rack, die)) => format!("{members}, {} on die {}", in_words(rack.pieces), legible(die.as_str())),
        None => members,
    }
}

/// The first entries, and an ellipsis if there are more.
fn first_of(mut entries: impl Iterator<Item = String>, most: usize) -> Vec<String> {
    let mut first: Vec<_> = entries.by_ref().take(most).collect();
    first.extend(entries.next().map(|_| "…".to_owned()));
    first
}
