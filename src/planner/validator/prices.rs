//! What a plan's orders and batches cost, besides the work of its stations.

use crate::model::{Costs, Money, Span, StationKind};

use super::Inspection;

impl Inspection<'_> {
    /// The weighted tardiness, and what the late and the tight orders cost.
    pub(super) fn punctuality(&self) -> (Span, Money) {
        let Costs { late_order, late_hour, tight_hour, rack_day: _, extra_load: _ } = self.plant.costs;
        let buffer = self.plant.due_buffer;
        let mut tardiness = Span::ZERO;
        let mut cost = Money::ZERO;
        for placed in self.contents.all_placed() {
            let Some(order) = placed.order else { continue };
            let Some(due) = order.due_time else { continue };
            let late = placed.completion - due;
            let inside_buffer = (late + buffer).clamp(Span::ZERO, buffer);
            cost += Money::hourly(tight_hour, inside_buffer) * order.priority;
            if late > Span::ZERO {
                tardiness += late * order.priority as usize;
                cost += (Money::whole(late_order) + Money::hourly(late_hour, late)) * order.priority;
            }
        }
        (tardiness, cost)
    }

    /// What the batches cost from the end of their extrusion to the start of their aging.
    pub(super) fn cost_of_waiting(&self) -> Money {
        let batches = self.visits.iter().map(|visit| visit.batch);
        let aged = batches.filter(|batch| batch.route.visits(StationKind::Oven).is_some());
        let waits = aged.map(|batch| (batch.times.aging_start - batch.times.extrusion_end).max(Span::ZERO));
        let at_hourly_price = Money::hourly(self.plant.costs.rack_day, waits.sum());
        Money::from_ticks(at_hourly_price.ticks() / 24)
    }

    /// What the loads cost that orders are in beyond their first.
    pub(super) fn cost_of_extra_loads(&self) -> Money {
        let price = Money::whole(self.plant.costs.extra_load);
        if price == Money::ZERO {
            return Money::ZERO;
        }
        let mut orders_in_loads = Vec::new();
        for batch in self.visits.iter().map(|visit| visit.batch) {
            if let Some(oven) = batch.route.visits(StationKind::Oven) {
                orders_in_loads
                    .extend(batch.orders.iter().map(|order| (order, batch.times.aging_start, oven)));
            }
        }
        orders_in_loads.sort_unstable();
        orders_in_loads.dedup();
        orders_in_loads.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|_| price).sum()
    }
}
