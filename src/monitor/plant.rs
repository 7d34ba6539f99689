//! The metrics of the plant's work, and of the daemon's health.

use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;

use crate::daemon::Health;
use crate::live::{OrderState, Risk, State};
use crate::model::{OrderSpec, Plant, Span};

pub(super) fn register_work(registry: &mut Registry, state: &State) {
    let in_state = |wanted| state.orders().filter(move |record| record.state == wanted);
    let orders = Family::<_, Gauge>::default();
    for &wanted in OrderState::ALL.iter().filter(|it| !it.has_ended()) {
        orders.get_or_create(&[("state", wanted.name())]).set(in_state(wanted).count() as i64);
    }
    registry.register("orders", "Orders that have not ended", orders);

    let open = || in_state(OrderState::Open).map(|record| &record.order);
    let time: Span = open().map(|order| extrusion_time(order, state.plant())).sum();
    let seconds = ConstGauge::new(time.as_f64() / 1000.0);
    registry.register("backlog_seconds", "The extrusion time of the open orders", seconds);
    let milligrams = open().filter_map(|order| state.plant().weight_of(order)).fold(0, u64::saturating_add);
    let kilograms = ConstGauge::new(milligrams as f64 / 1e6);
    registry.register("backlog_kilograms", "The weight of the open orders in pieces", kilograms);

    let late = state.risks().filter(|risk| matches!(risk, Risk::Order(_))).count();
    let waiting = state.risks().filter(|risk| matches!(risk, Risk::Load(_))).count();
    for (name, help, count) in [
        ("late_orders", "Orders that the plan completes after their due time, or never", late),
        ("loads_at_risk", "Started batches that are to wait longer than their recipe allows", waiting),
        ("unplanned_orders", "Orders for which the plan has no completion", state.header().unplanned.len()),
    ] {
        registry.register(name, help, ConstGauge::new(count as i64));
    }
}

/// An order in pieces counts with its time on its quickest die.
fn extrusion_time(order: &OrderSpec, plant: &Plant) -> Span {
    if order.pieces.is_some() { plant.least_extrusion_time(order) } else { order.extrusion_time }
}

pub(super) fn register_health(registry: &mut Registry, health: &Health) {
    let pace = &health.pace;
    for (name, help, time) in [
        ("plan_age_seconds", "Time since a re-plan last changed or confirmed the plan", pace.plan_age()),
        ("replan_interval_seconds", "The longest that the planner rests", pace.interval()),
    ] {
        registry.register(name, help, ConstGauge::new(time.as_secs_f64()));
    }
    registry.register("solve_duration_seconds", "Time spent on each re-plan", pace.solve_times.clone());

    let is_healthy = ConstGauge::new(i64::from(health.is_healthy()));
    registry.register("store_healthy", "Whether the database takes writes", is_healthy);
    let is_refused = ConstGauge::new(i64::from(health.last_files().iter().any(|file| file.outcome.is_err())));
    registry.register(
        "last_file_refused",
        "Whether the latest order file or die list in the watched folder was refused",
        is_refused,
    );
    let is_away = ConstGauge::new(i64::from(health.folder_fault().is_some()));
    registry.register("folder_away", "Whether the watched folder cannot be read", is_away);
    for (name, help, count) in [
        ("imported_files", "Files of the watched folder that were imported", &health.imported_files),
        ("refused_files", "Files of the watched folder that were refused", &health.refused_files),
        ("failed_writes", "Writes that the database refused", &health.failed_writes),
        ("planner_faults", "Re-plans that panicked or failed validation", &health.planner_faults),
        ("clock_setbacks", "Times that plant time followed the system clock back", &health.clock_setbacks),
    ] {
        registry.register(name, help, ConstCounter::new(count.get()));
    }
}
