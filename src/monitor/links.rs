//! The metrics of the broker, the webhooks and the export folder.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

use crate::daemon::Handle;
use crate::model::StationId;

pub(super) fn register(registry: &mut Registry, daemon: &Handle) {
    let health = &daemon.health().links;
    let away = Family::<_, Gauge>::default();
    let behind = Family::<_, Gauge>::default();
    let latest = daemon.snapshot().counters().events;
    for (name, state) in health.states() {
        let labels = [("link", name)];
        away.get_or_create(&labels).set(state.fault.is_some().into());
        behind.get_or_create(&labels).set(state.behind(latest).try_into().unwrap_or(i64::MAX));
    }
    registry.register(
        "link_away",
        "Whether the broker, a webhook or the export folder cannot be reached",
        away,
    );
    registry.register("link_events_behind", "Events that a link has yet to pass on", behind);

    let unusable = Family::<_, Counter>::default();
    // A family without a series is left out, and a dashboard could not find it before the first fault.
    let mut counts = health.unusable_counts();
    counts.entry((StationId::default(), "STATION_NOT_FOUND".to_owned())).or_default();
    for ((station, reason), count) in counts {
        unusable.get_or_create(&[("station", station.to_string()), ("reason", reason)]).inc_by(count);
    }
    registry.register(
        "unusable_messages",
        "Reports and tags from the broker that could not be used",
        unusable,
    );
}
