//! An operator who does what the dispatch list says, when it says so.

use anyhow::{Context, Result};
use tokio_util::sync::CancellationToken;
use tonic::Code;

use crate::cli::remote::client::Client;
use crate::cli::view;
use crate::model::{Moment, Plant, StationId, StationKind, Step};
use crate::wire::Named;
use crate::wire::v1::{self, ReportProgressRequest, WatchDispatchRequest};

use super::story;

/// A step that the station can take as soon as its time comes.
struct Task {
    batch: String,
    step: Step,
    due: Moment,
    /// What a rack holds, if this step ends its extrusion.
    pieces: Option<u32>,
    /// What the story says of it, if anything.
    news: Option<String>,
}

/// Works the station until the day is over.
pub async fn play(
    client: &Client,
    plant: &Plant,
    kind: StationKind,
    id: &StationId,
    day_over: &CancellationToken,
) -> Result<()> {
    let request = WatchDispatchRequest { station: id.to_string(), ..Default::default() };
    let mut lists = client.dispatch().watch_dispatch(request).await?.into_inner();
    let mut task = None;
    let mut announced = String::new();
    let mut done = None;
    loop {
        tokio::select! {
            biased;
            () = day_over.cancelled() => return Ok(()),
            list = lists.message() => {
                let list = list?.context("the daemon ended a dispatch stream")?;
                // The plan's times allow for a stop only if its end is known.
                let is_stuck = list.down && list.outages.iter().any(|outage| outage.end.is_none());
                let current = list.batches.first().filter(|_| !is_stuck);
                if let Some(batch) = current.filter(|batch| batch.id != announced && batch.parts.is_empty()) {
                    story::say(id, dispatch(batch, kind))?;
                    announced.clone_from(&batch.id);
                }
                task = current.and_then(|batch| Task::at(kind, batch, &list.batches, plant));
                // A list may have been sent before the last report arrived.
                task.take_if(|task| done == Some((task.batch.clone(), task.step)));
            }
            Some(task) = when_due(&mut task) => {
                if let (true, Some(news)) = (report(client, &task).await?, &task.news) {
                    story::say(id, news)?;
                }
                done = Some((task.batch, task.step));
            }
        }
    }
}

/// Whether the step stands. It does not if the batch has just been replaced or aborted.
async fn report(client: &Client, Task { batch, step, due, pieces, .. }: &Task) -> Result<bool> {
    // A moment's delay is minutes on the demo's clock, so the report says when the step was due.
    let request = ReportProgressRequest {
        batch_id: batch.into(),
        step: step.number(),
        time: Some((*due).into()),
        pieces: *pieces,
        ..Default::default()
    };
    match client.dispatch().report_progress(request).await {
        Ok(_) => Ok(true),
        Err(status) if matches!(status.code(), Code::Aborted | Code::FailedPrecondition) => Ok(false),
        Err(status) => Err(status.into()),
    }
}

impl Task {
    /// The batch's next step, if it is this station's to take and waits for no other station.
    fn at(kind: StationKind, batch: &v1::Batch, list: &[v1::Batch], plant: &Plant) -> Option<Self> {
        let step = view::known::<Step>(batch.next_step).filter(|step| step.station() == kind)?;
        let goes_with_it = |other: &&v1::Batch| match kind {
            StationKind::Truck if !batch.trip.is_empty() => other.trip == batch.trip,
            StationKind::Oven if !batch.load.is_empty() => other.load == batch.load,
            _ => other.id == batch.id,
        };
        let run: Vec<_> = list.iter().filter(goes_with_it).collect();
        let is_taken =
            |step: Step| run.iter().all(|it| it.progress.iter().any(|taken| taken.step == step.number()));
        let due = match view::plan::time_of(step, batch) {
            Some(time) => time.into(),
            None => Moment::from(batch.departure?) + plant.truck(&batch.truck.as_str().into())?.round_trip,
        };
        let awaited = match step {
            Step::AgingStarted if batch.truck.is_empty() => Some(Step::ExtrusionFinished),
            _ => step.previous(),
        };
        awaited.is_none_or(is_taken).then(|| Self {
            batch: batch.id.clone(),
            step,
            due,
            pieces: counted_pieces(batch).filter(|_| step == Step::ExtrusionFinished),
            news: news(step, batch, run.len()),
        })
    }
}

/// The saw loses a few pieces of each order's second rack.
fn counted_pieces(batch: &v1::Batch) -> Option<u32> {
    let rack = batch.parts.first().filter(|part| !part.die.is_empty())?;
    Some(if rack.number == 2 { rack.pieces - rack.pieces / 25 } else { rack.pieces })
}

/// A press shop takes too many steps to tell of, so its story has only the changeovers and the loads.
fn news(step: Step, batch: &v1::Batch, racks: usize) -> Option<String> {
    let Some(part) = batch.parts.first() else { return Some(format!("reports {} {step}", batch.id)) };
    let racks = view::count(racks, "rack", "racks");
    match step {
        Step::ExtrusionStarted if part.changeover_start != part.extrusion_start => {
            Some(format!("changes to die {} for {}", part.die, part.order_id))
        }
        Step::AgingStarted => Some(format!("starts load {}: {racks} of {}", batch.load, batch.recipe)),
        Step::AgingFinished => Some(format!("has aged load {}", batch.load)),
        _ => None,
    }
}

async fn when_due(task: &mut Option<Task>) -> Option<Task> {
    story::until(task.as_ref()?.due).await;
    task.take()
}

fn dispatch(batch: &v1::Batch, kind: StationKind) -> String {
    let start = match kind {
        StationKind::Line => batch.setup_start,
        StationKind::Truck => batch.departure,
        StationKind::Oven => batch.aging_start,
    };
    let start = story::time_of_day(start.unwrap_or_default().into());
    format!("is dispatched {} for {start}: {}", batch.id, batch.order_ids.join(" "))
}
