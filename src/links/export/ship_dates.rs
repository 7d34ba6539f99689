//! A row when an order is to ship on another day than the ERP last heard.
//!
//! An order ships on the day that was asked for, unless the event log has it at risk.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use jiff::civil::Date;

use crate::daemon::Handle;
use crate::live::{OrderRecord, OrderState, Risk, State};
use crate::model::{Moment, OrderId};
use crate::sheet::export;
use crate::wire::text_of;

use super::rows::{Table, order_cells};

const HEADER: &str = "order_id,order,item,ship_date,previous,ships_on,why_unplanned";
/// The positions with the last day that was exported, for each order where that is not the one asked for.
const EXPORTED: &str = "ships on/";

#[derive(Default)]
pub(super) struct ShipDates {
    /// The new days that the last round saw. One must be seen twice, since the next plan may take it back.
    seen: BTreeMap<OrderId, String>,
}

impl ShipDates {
    pub async fn changes(&mut self, daemon: &Handle) -> Result<Table> {
        let exported = daemon.positions_under(EXPORTED).await?;
        let state = daemon.snapshot();
        let at_risk =
            state.risks().filter_map(|risk| if let Risk::Order(id) = risk { Some(id.clone()) } else { None });
        let at_risk: BTreeSet<_> = at_risk.collect();
        let told: BTreeSet<_> = exported.keys().map(|name| OrderId::from(&name[EXPORTED.len()..])).collect();

        let mut table = Table::new("ship-dates", HEADER);
        let seen_before = std::mem::take(&mut self.seen);
        for id in at_risk.union(&told) {
            let name = format!("{EXPORTED}{id}");
            let Some((record, asked)) = state.order(id).and_then(|it| Some((it, day_asked_for(&state, it)?)))
            else {
                table.positions.insert(name, None);
                continue;
            };
            let Some(day) = expected_day(&state, record, asked, at_risk.contains(id)) else { continue };
            let asked = asked.to_string();
            let previous = exported.get(&name).unwrap_or(&asked);
            if day != *previous {
                self.seen.insert(id.clone(), day.clone());
                if seen_before.get(id) != Some(&day) {
                    continue;
                }
                let why = export::optional(state.unplanned_reason(id).unwrap_or_default());
                let dates = [asked.clone(), previous.clone(), day.clone(), why];
                table.rows.push(order_cells(record).into_iter().chain(dates).collect());
            }
            let position = (day != asked).then_some(day);
            if position.as_ref() != exported.get(&name) {
                table.positions.insert(name, position);
            }
        }
        Ok(table)
    }
}

fn day_asked_for(state: &State, record: &OrderRecord) -> Option<Date> {
    record.order.ship_date.or_else(|| shipping_day(state, record, record.order.due_time?))
}

/// It is empty if the order cannot be planned, and absent while nothing can be said, as when it is held.
fn expected_day(state: &State, record: &OrderRecord, asked: Date, is_at_risk: bool) -> Option<String> {
    let id = &record.order.id;
    if record.state == OrderState::Held {
        return None;
    }
    match state.completion_of(id) {
        _ if !is_at_risk => Some(asked.to_string()),
        Some(completion) => Some(text_of(shipping_day(state, record, completion).max(Some(asked)))),
        None => state.unplanned_reason(id).map(|_| String::new()),
    }
}

/// A plant with no shipping rules ships an order on the day on which it is complete.
fn shipping_day(state: &State, record: &OrderRecord, completion: Moment) -> Option<Date> {
    let plant = state.plant();
    let same_day = || Some(plant.time_zone.to_datetime(completion.to_timestamp()).date());
    plant.ships_on(&record.order, completion).or_else(same_day)
}
