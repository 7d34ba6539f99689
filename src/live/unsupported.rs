//! The rules of a press shop, which one-off plans keep but a running plant cannot store or follow.

use crate::model::{Costs, Entry, OrderSpec, PlantSpec, Span, Violations};

const REMEDY: &str = "a running plant cannot follow this rule of a press shop; \
    do without it, or plan with `batchline plan` or Solve";

/// Blames each field of a plant that uses such a rule.
pub fn check_plant(plant: &PlantSpec) -> Result<(), Violations> {
    let mut found = used([
        ("trucks", plant.trucks.is_empty()),
        ("transfer_time", plant.transfer_time != Span::ZERO),
        ("costs", plant.costs != Costs::default()),
    ]);
    for (index, line) in plant.lines.iter().enumerate() {
        let fields = [
            ("overtime", !line.station.calendar.overtime.is_empty()),
            ("changeovers", !line.changeovers.is_empty()),
            ("initial_labels", line.initial_labels.iter().len() > 0),
            ("buffer", line.buffer > 0),
            ("pauses", line.pauses),
        ];
        found.nest(Entry("lines", index), used(fields));
    }
    for (index, truck) in plant.trucks.iter().enumerate() {
        let fields = [("overtime", !truck.station.calendar.overtime.is_empty()), ("shared", truck.shared)];
        found.nest(Entry("trucks", index), used(fields));
    }
    for (index, oven) in plant.ovens.iter().enumerate() {
        let fields = [
            ("overtime", !oven.station.calendar.overtime.is_empty()),
            ("shared", oven.shared),
            ("changeovers", !oven.changeovers.is_empty()),
            ("initial_temperature", oven.initial_temperature.is_some()),
            ("unattended", oven.unattended),
            ("hourly_cost", oven.hourly_cost > 0),
        ];
        found.nest(Entry("ovens", index), used(fields));
    }
    for (index, recipe) in plant.recipes.iter().enumerate() {
        let fields = [
            ("temperature", recipe.temperature.is_some()),
            ("max_aging_time", recipe.max_aging_time.is_some()),
            ("min_wait", recipe.min_wait != Span::ZERO),
            ("unaged", recipe.unaged),
        ];
        found.nest(Entry("recipes", index), used(fields));
    }
    found.under("plant").into_result(())
}

/// Blames each field of these orders that uses such a rule, as `orders[3].part_size`.
pub fn check_orders<'a>(orders: impl IntoIterator<Item = &'a OrderSpec>) -> Result<(), Violations> {
    let mut found = Violations::default();
    for (index, order) in orders.into_iter().enumerate() {
        found.nest(Entry("orders", index), check_order(order).err().unwrap_or_default());
    }
    found.into_result(())
}

pub(super) fn check_order(order: &OrderSpec) -> Result<(), Violations> {
    let fields = [
        ("part_size", order.part_size.is_some()),
        ("line_times", !order.line_times.is_empty()),
        ("ovens", !order.ovens.is_empty()),
    ];
    used(fields).into_result(())
}

fn used<const N: usize>(fields: [(&str, bool); N]) -> Violations {
    let mut found = Violations::default();
    fields.into_iter().filter(|&(_, is_used)| is_used).for_each(|(field, _)| found.add(field, REMEDY));
    found
}
