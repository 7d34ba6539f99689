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
    let (mut task, mut announced, mut done) = (None, String::new(), None);
    loop {
        tokio::select! {
            biased;
            () = day_over.cancelled() => return Ok(()),
            list = lists.message() => {
                let list = list?.context("the daemon ended a dispatch stream")?;
                // The plan's times allow for a stop only if its end is known.
                let is_stuck = list.down && list.outages.iter().any(|outage| outage.end.is_none());
                let current = list.batches.first().filter(|_| !is_stuck);
                if let Some(batch) = current.filter(|batch| batch.id != announced) {
                    story::say(id, dispatch(batch, kind))?;
                    announced.clone_from(&batch.id);
                }
                task = current.and_then(|batch| Task::at(kind, batch, plant));
                // A list may have been sent before the last report arrived.
                task.take_if(|task| done == Some((task.batch.clone(), task.step)));
            }
            Some(task) = when_due(&mut task) => {
                if report(client, &task).await? {
                    story::say(id, format_args!("reports {} {}", task.batch, task.step))?;
                }
                done = Some((task.batch, task.step));
            }
        }
    }
}

/// Whether the step stands. It does not if the batch has just been replaced or aborted.
async fn report(client: &Client, Task { batch, step, due }: &Task) -> Result<bool> {
    // A moment's delay is minutes on the demo's clock, so the report says when the step was due.
    let request = ReportProgressRequest {
        batch_id: batch.into(),
        step: step.number(),
        time: Some((*due).into()),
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
    fn at(kind: StationKind, batch: &v1::Batch, plant: &Plant) -> Option<Self> {
        let step = view::known::<Step>(batch.next_step).filter(|step| step.station() == kind)?;
        let is_taken = |step: Step| batch.progress.iter().any(|taken| taken.step == step.number());
        let due = match view::plan::time_of(step, batch) {
            Some(time) => time.into(),
            None => Moment::from(batch.departure?) + plant.truck(&batch.truck.as_str().into())?.round_trip,
        };
        step.previous().is_none_or(is_taken).then(|| Self { batch: batch.id.clone(), step, due })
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
