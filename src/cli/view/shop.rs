//! The tables of a plan that lists parts: its batches with their changeovers, and its oven loads.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::model::{Batch, BatchId, Labels, LoadId, Moment, OrderId, OrderSpec, Part, Plant, StationId};

use super::{ZoneClock, plan};

pub const BATCH_HEADER: [&str; 10] =
    ["BATCH", "ROUTE", "SETUP", "DEPARTURE", "DONE", "TRIP", "LOAD", "HOLDS", "PARTS", "CHANGEOVER"];
pub const LOAD_HEADER: [&str; 8] =
    ["LOAD", "OVEN", "TEMPERATURE", "AGING", "DONE", "BATCHES", "FULL", "ORDERS"];

pub struct Shop<'a> {
    plant: &'a Plant,
    orders: &'a HashMap<&'a OrderId, &'a OrderSpec>,
    clock: &'a ZoneClock,
    /// The labels for which each batch's line is set before it.
    settings: HashMap<BatchId, &'a Labels>,
    /// Each line, with each label that its changeovers name.
    compared: HashSet<(&'a StationId, &'a str)>,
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
        let mut current: HashMap<&StationId, &Labels> =
            plant.lines.iter().map(|line| (&line.station.id, &line.initial_labels)).collect();
        let settings = batches.iter().filter_map(|batch| {
            let last = orders.get(&batch.parts.last()?.order)?;
            Some((batch.id, current.insert(&batch.route.line, &last.labels)?))
        });
        let compared = plant
            .lines
            .iter()
            .flat_map(|line| line.changeovers.iter().map(|entry| (&line.station.id, entry.label.as_str())));
        Self { plant, orders, clock, settings: settings.collect(), compared: compared.collect() }
    }

    pub fn batch_row(&self, batch: &Batch, contents: String) -> [String; 10] {
        let (route, times) = (&batch.route, batch.times);
        let [setup, departure, done] = self.times([times.setup_start, times.departure, times.aging_end]);
        [
            batch.id.to_string(),
            plan::route([&route.line, &route.truck, &route.oven].map(StationId::as_str)),
            setup,
            departure,
            done,
            batch.trip.map(|trip| trip.to_string()).unwrap_or_default(),
            batch.load.map(|load| load.to_string()).unwrap_or_default(),
            contents,
            batch.parts.iter().map(|part| self.part(part)).collect::<Vec<_>>().join(", "),
            self.changeovers(batch),
        ]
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
        let labels = batch.parts.iter().filter_map(|part| Some(&self.orders.get(&part.order)?.labels));
        let steps = self.settings.get(&batch.id).copied().into_iter().chain(labels.clone()).zip(labels);
        let changes = steps.flat_map(|(before, after)| {
            let lost =
                before.iter().filter(|(name, _)| after.get(name).is_none()).map(|(name, _)| (name, ""));
            after.iter().filter(|&(name, value)| before.get(name) != Some(value)).chain(lost)
        });
        let compared = changes.filter(|&(name, _)| self.compared.contains(&(&batch.route.line, name)));
        compared.map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
    }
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
