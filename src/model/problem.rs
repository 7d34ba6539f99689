//! A one-off planning problem.

use std::collections::HashMap;

use super::{Moment, Order, OrderId, OrderSpec, Plant, Unknown, Violation, Violations, limits, named_enum};

named_enum! {
    /// What a plan minimises. Makespan breaks every tie.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Objective {
        /// The sum over orders of priority times tardiness.
        #[default]
        WeightedTardiness = "weighted-tardiness",
        /// The time until the last order is complete.
        Makespan = "makespan",
        /// The sum of the orders' completion times.
        TotalCompletion = "total-completion",
        /// The largest completion less due time, which is negative if all orders are early.
        MaxLateness = "max-lateness",
        /// The number of orders complete after their due time.
        LateOrders = "late-orders",
        /// What the plan costs at the plant's prices.
        Cost = "cost",
    }
}

/// Orders to plan on a plant that is empty at `start`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    start: Moment,
    plant: Plant,
    orders: Vec<Order>,
    objective: Objective,
}

impl Problem {
    /// Checks the orders against the plant, and reports every bad field.
    pub fn new(start: Moment, plant: Plant, orders: Vec<OrderSpec>) -> Result<Self, Violations> {
        Self::admitting(Unknown::Refuse, start, plant, orders)
    }

    /// The same, with a choice for the orders whose profile or grade the plant does not know.
    pub(crate) fn admitting(
        unknown: Unknown,
        start: Moment,
        plant: Plant,
        orders: Vec<OrderSpec>,
    ) -> Result<Self, Violations> {
        let mut found = Violations::default();
        found.check_moment("start", Some(start));
        found.check_length("orders", orders.len(), limits::ORDERS_PER_PROBLEM);
        let orders = plant.admit_all_as(orders, unknown).unwrap_or_else(|violations| {
            found.merge(violations);
            Vec::new()
        });
        let parts: u64 = orders.iter().map(|order| u64::from(order.part_count())).sum();
        if parts > limits::PARTS as u64 && orders.len() <= limits::ORDERS_PER_PROBLEM {
            let cause = format!("have {parts} parts, over the limit of {}", limits::PARTS);
            found.add(
                "orders",
                format!("{cause}; raise their part_size or pieces_per_rack, or plan fewer at once"),
            );
        }
        found.into_result(Self { start, plant, orders, objective: Objective::default() })
    }

    /// The same problem with another objective.
    #[must_use]
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// No work starts earlier.
    pub fn start(&self) -> Moment {
        self.start
    }

    /// The plant.
    pub fn plant(&self) -> &Plant {
        &self.plant
    }

    /// The orders, each with its recipe filled in.
    pub fn orders(&self) -> &[Order] {
        &self.orders
    }

    /// The orders, to look up by id.
    pub fn orders_by_id(&self) -> HashMap<&OrderId, &OrderSpec> {
        self.orders.iter().map(|order| (&order.id, &**order)).collect()
    }

    /// What can be planned, but is probably not meant: a `*` in a changeover, or an order that is heavier than a
    /// die's whole life.
    pub fn warnings(&self) -> impl Iterator<Item = Violation> {
        let of_orders = self.orders.iter().enumerate().filter_map(|(index, order)| {
            let warning = self.plant.wear_warning(order)?;
            Some(Violation::new(format!("orders[{index}].pieces"), warning))
        });
        self.plant.warnings().chain(of_orders)
    }

    /// What to minimise.
    pub fn objective(&self) -> Objective {
        self.objective
    }
}
