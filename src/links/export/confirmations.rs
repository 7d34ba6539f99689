//! A row for what each order has got from a batch, once the batch is complete or scrapped, and another if that changes.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::daemon::{BatchesWithScrap, CONFIRMED, Handle};
use crate::live::{BatchRecord, OrderRecord};
use crate::model::{BatchId, DIE_LABEL, OrderId, Plant, StationKind, Step};
use crate::sheet::export;

use super::rows::{Table, order_cells};

const HEADER: &str = "kind,version,batch,order_id,order,item,good_pieces,good_kg,scrap_pieces,scrap_kg,\
    good_size,scrap_size,press,die,oven,extrusion_start,extrusion_end,aging_start,aging_end";

/// The last row for an order in a batch, from its third column on.
#[derive(Serialize, Deserialize)]
struct Exported {
    version: u32,
    cells: Vec<String>,
}

/// What an order has got from a batch: pieces, or else a size.
#[derive(Clone, Copy, Default)]
struct Yield {
    good: u32,
    scrap: u32,
}

/// The rows for these batches that differ from what was last exported.
pub(super) async fn of(daemon: &Handle, ids: &[BatchId]) -> Result<Table> {
    let BatchesWithScrap { mut batches, scrap } = daemon.batches_with_scrap(ids).await?;
    batches.sort_by_key(|record| (record.progress.at(Step::ExtrusionFinished), record.batch.id));
    let orders_in = |record: &BatchRecord| -> BTreeSet<OrderId> {
        let id = record.batch.id;
        let losses = scrap.range((id, OrderId::default())..).take_while(|((batch, _), _)| *batch == id);
        losses.map(|((_, order), _)| order).chain(&record.batch.orders).cloned().collect()
    };
    let pairs: Vec<_> =
        batches.iter().flat_map(|it| orders_in(it).into_iter().map(move |id| (it, id))).collect();

    let order_ids = Vec::from_iter(pairs.iter().map(|(_, id)| id.clone()).collect::<BTreeSet<_>>());
    let orders = daemon.records(&order_ids).await?;
    let orders: BTreeMap<_, _> = orders.iter().map(|record| (&record.order.id, record)).collect();
    let names: Vec<_> =
        pairs.iter().map(|(record, id)| format!("{CONFIRMED}{} {id}", record.batch.id)).collect();
    let exported = daemon.positions(&names).await?;

    let state = daemon.snapshot();
    let mut table = Table::new("confirmations", HEADER);
    for ((record, id), name) in pairs.into_iter().zip(names) {
        let Some(order) = orders.get(&id) else { continue };
        let last: Option<Exported> =
            exported.get(&name).map(|text| serde_json::from_str(text)).transpose()?;
        let made = yield_of(record, order, scrap.get(&(record.batch.id, id)).copied().unwrap_or(0));
        if made.is_none() && last.is_none() {
            continue;
        }
        let cells = cells(state.plant(), record, order, made);
        if last.as_ref().is_some_and(|last| last.cells == cells) {
            continue;
        }
        let kind = if last.is_some() { "correction" } else { "confirmation" };
        let row = Exported { version: last.map_or(1, |last| last.version + 1), cells };
        table.positions.insert(name, Some(serde_json::to_string(&row)?));
        table.rows.push([kind.to_owned(), row.version.to_string()].into_iter().chain(row.cells).collect());
    }
    Ok(table)
}

/// There is none while the batch is on its way, or if it was given up on its line, where it may have been empty.
fn yield_of(record: &BatchRecord, order: &OrderRecord, scrap: u32) -> Option<Yield> {
    let batch = &record.batch;
    if record.is_aborted() {
        return record.progress.has(Step::ExtrusionFinished).then_some(Yield { good: 0, scrap });
    }
    let good = match batch.parts.is_empty() {
        true if batch.orders.contains(&order.order.id) => order.order.size,
        _ => batch.parts.iter().filter(|part| part.order == order.order.id).map(|part| part.quantity()).sum(),
    };
    record.is_aged().then_some(Yield { good, scrap })
}

/// A confirmation that is taken back has nothing but zeros and what names it.
fn cells(plant: &Plant, record: &BatchRecord, order: &OrderRecord, made: Option<Yield>) -> Vec<String> {
    let Yield { good, scrap } = made.unwrap_or_default();
    let kilograms = |pieces| format!("{:.3}", plant.weight_of_pieces(&order.order, pieces) as f64 / 1e6);
    let none = String::new;
    let quantities = match order.order.pieces {
        Some(_) => [good.to_string(), kilograms(good), scrap.to_string(), kilograms(scrap), none(), none()],
        None => [none(), none(), none(), none(), good.to_string(), scrap.to_string()],
    };

    let route = &record.batch.route;
    let die = record.batch.rack().map(|(_, die)| die.as_str()).or_else(|| order.order.labels.get(DIE_LABEL));
    let oven = route.visits(StationKind::Oven).filter(|_| record.progress.has(Step::AgingStarted));
    let places = [Some(route.line.as_str()), die, oven.map(|oven| oven.as_str())];
    let places = places.map(|name| export::optional(name.filter(|_| made.is_some()).unwrap_or_default()));

    let steps = [Step::ExtrusionStarted, Step::ExtrusionFinished, Step::AgingStarted, Step::AgingFinished];
    let times = steps.map(|step| {
        let at =
            record.progress.at(step).filter(|_| made.is_some() && route.visits(step.station()).is_some());
        export::time(at.map(|at| prost_types::Timestamp { nanos: 0, ..at.into() }), &plant.time_zone)
    });
    let names = [record.batch.id.to_string()].into_iter().chain(order_cells(order));
    names.chain(quantities).chain(places).chain(times).collect()
}
