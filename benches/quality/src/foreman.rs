//! What an oven foreman objects to in a plan, whether or not it has a price.

use std::collections::{BTreeMap, BTreeSet};

use batchline::model::{Plan, Span, StationKind};

const LONG_WAIT: Span = Span::from_hours(72);
const RACKS_OF_A_SMALL_ORDER: usize = 8;
const TOO_MANY_LOADS: usize = 3;

pub struct Complaints {
    /// Racks that wait over 72 hours for their oven.
    pub long_waits: usize,
    /// Orders of at most 8 racks that are in three or more loads.
    pub scattered_orders: usize,
}

impl Complaints {
    pub fn about(plan: &Plan) -> Self {
        let mut long_waits = 0;
        let mut load_of_each_rack = BTreeMap::<_, Vec<_>>::new();
        for batch in &plan.batches {
            let Some(oven) = batch.route.visits(StationKind::Oven) else { continue };
            if batch.times.aging_start - batch.times.extrusion_end > LONG_WAIT {
                long_waits += 1;
            }
            for order in &batch.orders {
                load_of_each_rack.entry(order).or_default().push((oven, batch.times.aging_start));
            }
        }
        let small_orders = load_of_each_rack.values().filter(|racks| racks.len() <= RACKS_OF_A_SMALL_ORDER);
        let load_counts = small_orders.map(|loads| BTreeSet::from_iter(loads).len());
        Self { long_waits, scattered_orders: load_counts.filter(|&count| count >= TOO_MANY_LOADS).count() }
    }
}
