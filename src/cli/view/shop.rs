//! The tables of a plan that lists parts: its batches with their changeovers, and its oven loads.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::model::{
    Batch, BatchId, Line, LineSetting, LoadId, Moment, OrderId, OrderSpec, Part, Plant, StationId,
    last_before_nitriding,
};

use super::{ZoneClock, plan};

const BATCH_HEADER: [&str; 9] =
    ["BATCH", "ROUTE", "SETUP", "DEPARTURE", "DONE", "TRIP", "LOAD", "HOLDS", "PARTS"];
const DIE_HEADER: [&str; 2] = ["DIE", "PIECES"];
pub const LOAD_HEADER: [&str; 8] =
    ["LOAD", "OVEN", "TEMPERATURE", "AGING", "DONE", "BATCHES", "FULL", "ORDERS"];

pub struct Shop<'a> {
    plant: &'a Plant,
    orders: &'a HashMap<&'a OrderId, &'a OrderSpec>,
    clock: &'a ZoneClock,
    /// What each batch's line is set for before it.
    settings: HashMap<BatchId, LineSetting<'a>>,
    /// For each line, the labels that its changeovers name.
    compared: HashMap<&'a StationId, BTreeSet<&'a str>>,
    /// Whether any part is a rack of an order in pieces.
    has_dies: bool,
}

/// The batches that an oven ages together.
pub struct Load<'a> {
    id: LoadId,
    first: &'a Batch,
    batches: Vec<&'a Batch>,
}

impl<'a> Shop<'a> {
    /// Batches that share a line are in the order in which they use it.
    pub fn new(
        plant: &'a Plant,
        batches: &'a [Batch],
        orders: &'a HashMap<&'a OrderId, &'a OrderSpec>,
        clock: &'a ZoneClock,
    ) -> Self {
        let initial = |line: &'a Line| (&line.station.id, LineSetting::new(&line.initial_labels, None));
        let mut current: HashMap<_, _> = plant.lines.iter().map(initial).collect();
        let worn_after = last_before_nitriding(plant, batches, |id| orders.get(id).copied());
        let settings = batches.iter().filter_map(|batch| {
            let last = setting_for(batch.parts.last()?, orders)?;
            let after = if worn_after.contains(&batch.id) { last.without_die() } else { last };
            Some((batch.id, current.insert(&batch.route.line, after)?))
        });
        let labels_of = |line: &'a Line| line.changeovers.iter().map(|entry| entry.label.as_str()).collect();
        let compared = plant.lines.iter().map(|line| (&line.station.id, labels_of(line))).collect();
        let has_dies = batches.iter().flat_map(|batch| &batch.parts).any(|part| part.die.is_some());
        Self { plant, orders, clock, settings: settings.collect(), compared, has_dies }
    }

    pub fn batch_header(&self) -> impl Iterator<Item = String> {
        let dies = if self.has_dies { DIE_HEADER.as_slice() } else { &[] };
        BATCH_HEADER.iter().chain(dies).chain(&["CHANGEOVER"]).map(ToString::to_string)
    }

    pub fn batch_row(&self, batch: &Batch, contents: String) -> Vec<String> {
        let route = &batch.route;
        let times = batch.times;
        let [setup, departure, done] = self.times([times.setup_start, times.departure, times.aging_end]);
        let mut row = vec![
            batch.id.to_string(),
            plan::route([&route.line, &route.truck, &route.oven].map(StationId::as_str)),
            setup,
            departure,
            done,
            batch.trip.map(|trip| trip.to_string()).unwrap_or_default(),
            batch.load.map(|load| load.to_string()).unwrap_or_default(),
            contents,
            batch.parts.iter().map(|part| self.part(part)).collect::<Vec<_>>().join(", "),
        ];
        if self.has_dies {
            // A rack of an order in pieces is the only part of its batch.
            let rack = batch.parts.first().and_then(|part| Some((part.die.as_ref()?, part.pieces)));
            row.extend(rack.map(|(die, pieces)| [die.to_string(), pieces.to_string()]).unwrap_or_default());
        }
        row.push(self.changeovers(batch));
        row
    }

    pub fn load_row(&self, Load { id, first, batches }: &Load<'_>) -> [String; 8] {
        let parts = || batches.iter().flat_map(|batch| &batch.parts);
        let size: u64 = parts().map(|part| u64::from(part.size)).sum();
        let capacity = self.plant.oven(&first.route.oven).and_then(|oven| oven.station.capacity);
        let mut counts: BTreeMap<&OrderId, usize> = BTreeMap::new();
        parts().for_each(|part| *counts.entry(&part.order).or_default() += 1);
        let order = |(id, count): (&OrderId, usize)| {
            if count == 1 { id.to_string() } else { format!("{id} ×{count}") }
        };
        let [aging, done] = self.times([first.times.aging_start, first.times.aging_end]);
        [
            id.to_string(),
            first.route.oven.to_string(),
            self.plant
                .recipe(&first.recipe)
                .map(|recipe| recipe.temperature_name())
                .unwrap_or_default()
                .into(),
            aging,
            done,
            batches.len().to_string(),
            format!("{size}/{}", capacity.unwrap_or_default()),
            counts.into_iter().map(order).collect::<Vec<_>>().join(", "),
        ]
    }

    /// The first in full, and the others beside it.
    fn times<const N: usize>(&self, times: [Moment; N]) -> [String; N] {
        std::array::from_fn(|index| match index {
            0 => self.clock.full(Some(times[0].into())),
            _ => self.clock.short(Some(times[index].into()), Some(times[0].into())),
        })
    }

    /// `WO-7 2/5`, or the id alone of an order that is one part.
    fn part(&self, part: &Part) -> String {
        match self.orders.get(&part.order).map_or(1, |order| order.part_count()) {
            1 => part.order.to_string(),
            count => format!("{} {}/{count}", part.order, part.number),
        }
    }

    /// The new value of each label that the line compares, wherever it changes: `die=D-2210, alloy=6063`.
    fn changeovers(&self, batch: &Batch) -> String {
        let Some(names) = self.compared.get(&batch.route.line) else { return String::new() };
        let Some(mut before) = self.settings.get(&batch.id).copied() else { return String::new() };
        let mut changes = Vec::new();
        for after in batch.parts.iter().filter_map(|part| setting_for(part, self.orders)) {
            for name in names.iter().filter(|name| before.get(name) != after.get(name)) {
                changes.push(format!("{name}={}", after.get(name).unwrap_or_default()));
            }
            before = after;
        }
        changes.join(", ")
    }
}

fn setting_for<'a>(part: &'a Part, orders: &HashMap<&OrderId, &'a OrderSpec>) -> Option<LineSetting<'a>> {
    Some(LineSetting::new(&orders.get(&part.order)?.labels, part.die.as_ref()))
}

/// The loads of these batches, in the order in which they start.
pub fn loads(batches: &[Batch]) -> Vec<Load<'_>> {
    let mut loads = BTreeMap::new();
    for (id, batch) in batches.iter().filter_map(|batch| Some((batch.load?, batch))) {
        let load = loads.entry((batch.times.aging_start, id));
        load.or_insert(Load { id, first: batch, batches: Vec::new() }).batches.push(batch);
    }
    loads.into_values().collect()
}
