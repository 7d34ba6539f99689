//! What a terminal says.

use crate::live::{BatchRecord, Outage};
use crate::model::{Route, Step, named_enum};

use super::super::PageClock;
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
    let (id, route) = (record.batch.id, &record.batch.route);
    match (step, status.awaited()) {
        (Step::ExtrusionStarted, Some(load)) => format!("Wait for {}", load.batch.route.truck),
        (_, Some(_)) => format!("Wait for {id}"),
        (Step::ExtrusionStarted, None) => format!("Set up {id}"),
        (Step::ExtrusionFinished, None) => format!("Extrude {id}"),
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

pub fn order_count(record: &BatchRecord) -> String {
    match record.batch.orders.len() {
        1 => "1 order".into(),
        count => format!("{count} orders"),
    }
}

/// When things next change at the station, in one line.
pub fn outlook(status: &StationStatus, clock: &PageClock) -> String {
    match (&status.stop, status.task()) {
        (Some(outage), _) => stop(outage, clock),
        (None, Some(Task { due: Some(due), .. })) => format!("Next step due {}", clock.time(*due)),
        (None, _) => "No batch is planned here.".into(),
    }
}
