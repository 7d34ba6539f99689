//! What is written on a bar, and in the title that shows when it is pointed at.

use crate::model::{Batch, DieId, OrderId, PlantSpec, StationKind};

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

/// Ways to say what it holds, the longest first.
pub fn contents(visit: &Visit<'_>, plant: &PlantSpec) -> Vec<String> {
    let batch = visit.first.batch;
    let fill = visit.fill().map(|(size, capacity)| format!("{size}/{capacity}"));
    match (visit.kind, fill, plant.recipe(&batch.recipe).filter(|_| batch.load.is_some())) {
        (StationKind::Oven, Some(fill), Some(recipe)) => {
            vec![format!("{} · {fill}", legible(recipe.temperature_name())), fill]
        }
        (StationKind::Truck | StationKind::Oven, Some(fill), _) => vec![fill],
        _ => match rack(batch) {
            Some((die, pieces)) => {
                let die = legible(die.as_str());
                vec![format!("{die} · {}", in_words(pieces)), die]
            }
            None => vec![recipe_and_count(batch)],
        },
    }
}

pub fn title(visit: &Visit<'_>, plant: &PlantSpec) -> String {
    let [name, _] = names(visit);
    let [start, end] = [visit.period.start, visit.period.end]
        .map(|time| plant.time_zone.to_datetime(time.to_timestamp()).strftime("%a %H:%M"));
    let pinned = if visit.any(|bar| bar.pinned) { ", pinned" } else { "" };
    let late = if visit.any(|bar| bar.late) { ", late" } else { "" };
    let heading = format!("{name} ({}{pinned}{late}), {start} to {end}", visit.first.standing);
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

/// The die and the pieces of a batch that is a rack of an order in pieces.
fn rack(batch: &Batch) -> Option<(&DieId, u32)> {
    let part = batch.parts.first()?;
    Some((part.die.as_ref()?, part.pieces))
}

fn in_words(pieces: u32) -> String {
    format!("{pieces} {}", if pieces == 1 { "piece" } else { "pieces" })
}

fn members(batch: &Batch) -> String {
    let member = |(order, number): (&OrderId, u32)| match batch.parts.is_empty() {
        true => legible(order.as_str()),
        false => format!("{} part {number}", legible(order.as_str())),
    };
    let members = first_of(batch.part_numbers().map(member), ORDERS_NAMED).join(", ");
    match rack(batch) {
        Some((die, pieces)) => format!("{members}, {} on die {}", in_words(pieces), legible(die.as_str())),
        None => members,
    }
}

/// The first entries, and an ellipsis if there are more.
fn first_of(mut entries: impl Iterator<Item = String>, most: usize) -> Vec<String> {
    let mut first: Vec<_> = entries.by_ref().take(most).collect();
    first.extend(entries.next().map(|_| "…".to_owned()));
    first
}
