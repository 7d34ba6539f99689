//! What a terminal says.

use crate::live::{BatchRecord, Outage, nominal_lead};
use crate::model::{Batch, DIE_LABEL, Route, StationKind, Step, named_enum};

use super::super::PageClock;
use super::rack::Rack;
use super::station_status::{StationStatus, Task};

named_enum! {
    /// A station's state in one word, which is also its colour.
    pub enum Activity {
        Idle = "idle",
        Waiting = "waiting",
        Ready = "ready",
        Working = "working",
        Down = "down",
    }
}

/// The words for one step.
pub struct Words {
    /// On its button.
    pub button: &'static str,
    /// Above the time that is left until it.
    pub countdown: &'static str,
    /// Once it is reported.
    pub report: &'static str,
}

pub fn words(step: Step) -> Words {
    let (button, countdown, report) = match step {
        Step::ExtrusionStarted => ("Start setup", "Start in", "started"),
        Step::ExtrusionFinished => ("Extrusion finished", "Finished in", "extruded"),
        Step::Departed => ("Depart", "Leave in", "departed"),
        Step::Arrived => ("Arrived", "Arrive in", "arrived"),
        Step::TruckReturned => ("Truck is back", "Back in", "truck back"),
        Step::AgingStarted => ("Start aging", "Load in", "loaded"),
        Step::AgingFinished => ("Aging finished", "Finished in", "aged"),
    };
    Words { button, countdown, report }
}

pub fn activity(status: &StationStatus) -> Activity {
    match status.task() {
        _ if status.stop.is_some() => Activity::Down,
        None => Activity::Idle,
        Some(task) if task.is_under_way() => Activity::Working,
        Some(_) if status.awaited().is_some() => Activity::Waiting,
        Some(_) => Activity::Ready,
    }
}

/// What to do now, in a few words.
pub fn headline(status: &StationStatus) -> String {
    if status.stop.is_some() {
        return "Station is down".into();
    }
    let Some(Task { record, step, .. }) = status.task() else { return "Nothing to do".into() };
    let id = name(status, record);
    let route = &record.batch.route;
    let set_up = match Rack::of_task(status) {
        Some(rack) if record.heat_by.is_some() => format!("Mount {}", rack.die),
        Some(_) => format!("Start {}", orders(record)),
        None => format!("Set up {}", orders(record)),
    };
    match (step, status.awaited()) {
        (Step::ExtrusionStarted, Some(load)) => format!("Wait for {}", load.batch.route.truck),
        (_, Some(awaited)) => format!("Wait for {}", awaited.batch.id),
        (Step::ExtrusionStarted, None) => set_up,
        (Step::ExtrusionFinished, None) => format!("Extrude {}", orders(record)),
        (Step::Departed, None) => format!("Load at {}", route.line),
        (Step::Arrived, None) => format!("Drive to {}", route.oven),
        (Step::TruckReturned, None) => "Drive back".into(),
        (Step::AgingStarted, None) => format!("Load {id}"),
        (Step::AgingFinished, None) => format!("Age {id}"),
    }
}

/// Where a batch is that someone waits for.
pub fn whereabouts(record: &BatchRecord) -> String {
    let (id, Route { line, truck, .. }) = (record.batch.id, &record.batch.route);
    match record.progress.facts().next_back() {
        None => format!("{id} has not started on {line}."),
        Some((Step::ExtrusionStarted, _)) => format!("{id} is being extruded on {line}."),
        Some((Step::ExtrusionFinished, _)) => format!("{id} is on {line}, waiting for {truck}."),
        Some(_) => format!("{id} is on its way with {truck}."),
    }
}

pub fn stop(Outage { downtime, reason, configured, .. }: &Outage, clock: &PageClock) -> String {
    let what = match (reason.as_str(), configured) {
        ("", true) => "Planned stop",
        ("", false) => "Stop",
        (reason, _) => reason,
    };
    let end = downtime.end.map_or(", end not known".into(), |end| format!(" to {}", clock.time(end)));
    format!("{what} from {}{end}.", clock.time(downtime.start))
}

/// The id of a batch, or of its trip or its load where those are shared.
pub fn name(status: &StationStatus, record: &BatchRecord) -> String {
    let Batch { id, trip, load, .. } = &record.batch;
    let run = match status.kind {
        StationKind::Line => None,
        StationKind::Truck => trip.map(|trip| trip.to_string()),
        StationKind::Oven => load.map(|load| load.to_string()),
    };
    run.filter(|_| status.state.plant().is_shared(status.station)).unwrap_or_else(|| id.to_string())
}

/// The order of a batch, or its first and how many follow: "WO-1 +2".
fn orders(record: &BatchRecord) -> String {
    match record.batch.orders.as_slice() {
        [] => record.batch.id.to_string(),
        [only] => only.to_string(),
        [first, others @ ..] => format!("{first} +{}", others.len()),
    }
}

/// The die of a rack, or else the die label that all the orders of a batch have.
fn die<'a>(status: &StationStatus<'a>, record: &'a BatchRecord) -> Option<&'a str> {
    if let Some((_, die)) = record.batch.rack() {
        return Some(die.as_str());
    }
    let mut dies = record.batch.orders.iter().map(|id| status.state.order(id)?.order.labels.get(DIE_LABEL));
    let first = dies.next()??;
    dies.all(|other| other == Some(first)).then_some(first)
}

/// What a line is to make: "Die 10-1 · WO-1 · 100 × 6000 mm". Nothing at another kind of station.
pub fn job(status: &StationStatus) -> Option<String> {
    let task = status.task().filter(|_| status.kind == StationKind::Line)?;
    let quantity = match Rack::of_task(status) {
        Some(rack) => match rack.cut_length() {
            Some(length) => format!("{} × {length} mm", rack.part.pieces),
            None => format!("{} pieces", rack.part.pieces),
        },
        None => format!("size {}", status.state.size_of(task.record)),
    };
    Some(format!("{} · {quantity}", summary(status, task)))
}

/// What a task holds: "Die 10-1 · WO-1" at a line, and elsewhere "T5 · 3 orders", "2 racks" or "185C · 8 racks".
pub fn summary(status: &StationStatus, Task { record, batches, .. }: &Task) -> String {
    if status.kind == StationKind::Line {
        let die = die(status, record).map(|die| format!("Die {die} · "));
        return die.unwrap_or_default() + &orders(record);
    }
    let count = |count, what| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let plant = status.state.plant();
    let recipe = &record.batch.recipe;
    match (plant.is_shared(status.station), plant.recipe(recipe)) {
        (true, Some(recipe)) if status.kind == StationKind::Oven => {
            format!("{} · {}", recipe.temperature_name(), count(batches.len(), "rack"))
        }
        (true, _) => count(batches.len(), "rack"),
        (false, _) => format!("{recipe} · {}", count(record.batch.orders.len(), "order")),
    }
}

/// Where a task comes from or goes, or else a load's cycle and how full it is.
pub fn terms(status: &StationStatus, Task { record, batches, .. }: &Task) -> String {
    let state = status.state;
    let route = &record.batch.route;
    let capacity = state.plant().station(status.station).and_then(|(_, station)| station.capacity);
    if let Some(capacity) = capacity.filter(|_| state.plant().is_shared(status.station)) {
        let size: u64 = batches.iter().map(|record| state.size_of(record)).sum();
        let cycle = batches.iter().map(|record| nominal_lead(state, record, Step::AgingFinished)).max();
        let cycle = cycle.filter(|_| status.kind == StationKind::Oven).map(|cycle| format!("{cycle} · "));
        return format!("{}{}% full", cycle.unwrap_or_default(), size * 100 / u64::from(capacity.max(1)));
    }
    match status.kind {
        StationKind::Line => {
            let next = route.visits(StationKind::Truck).or(route.visits(StationKind::Oven));
            next.map_or("not aged".into(), |station| format!("{} for {station}", record.batch.recipe))
        }
        StationKind::Truck => format!("{} to {}", route.line, route.oven),
        StationKind::Oven => format!("from {}", route.line),
    }
}

/// Where a rack is, as a truck or an oven sees it.
pub fn place(record: &BatchRecord, kind: StationKind) -> String {
    let Route { line, truck, oven } = &record.batch.route;
    let place = match record.progress.facts().next_back() {
        None => format!("to come from {line}"),
        Some((Step::ExtrusionStarted, _)) => format!("on {line}"),
        Some((Step::ExtrusionFinished, _)) => format!("waits at {line}"),
        Some((Step::AgingStarted | Step::AgingFinished, _)) => return format!("in {oven}"),
        _ if record.is_ready_for(StationKind::Oven) => return "arrived".into(),
        _ => format!("on {truck}"),
    };
    if kind == StationKind::Truck { format!("{place}, for {oven}") } else { place }
}

/// When things next change at the station, in one line.
pub fn outlook(status: &StationStatus, clock: &PageClock) -> String {
    match (&status.stop, status.task()) {
        (Some(outage), _) => stop(outage, clock),
        (None, Some(Task { record, due: Some(due), .. })) => {
            format!("{} · next step due {}", name(status, record), clock.time(*due))
        }
        (None, _) => "No batch is planned here.".into(),
    }
}
