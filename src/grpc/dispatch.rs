//! `DispatchService`.

use std::time::Duration;

use futures_util::stream::{self, StreamExt};
use tokio::sync::watch;
use tokio::time::Instant;
use tonic::{Request, Response, Status};

use super::page::Room;
use super::request::{read_actor, read_batch_id, read_count, read_heartbeat, read_id};
use super::status::invalid;
use super::{Replies, Reply};
use crate::daemon::{self, Dispatch, Error, Handle};
use crate::live::{BatchRecord, Command, Report};
use crate::model::{StationKind, Violations};
use crate::wire::{Named, non_empty, read_moment, require_enum, v1};

const DEFAULT_BATCHES: usize = 20;
const MOST_BATCHES: usize = 1000;

pub(super) struct Dispatcher(pub Handle);

/// One open stream. It does nothing until the client has room, and then takes the newest list.
struct Watcher {
    daemon: Handle,
    lists: watch::Receiver<Dispatch>,
    max_batches: usize,
    heartbeat: Duration,
    sent: Option<Vec<v1::Batch>>,
}

#[tonic::async_trait]
impl v1::dispatch_service_server::DispatchService for Dispatcher {
    type WatchDispatchStream = Replies<v1::WatchDispatchResponse>;

    async fn watch_dispatch(
        &self,
        request: Request<v1::WatchDispatchRequest>,
    ) -> Reply<Self::WatchDispatchStream> {
        let request = request.into_inner();
        let mut found = Violations::default();
        let station = read_id(&mut found, "station", request.station);
        let max_batches =
            read_count(&mut found, "max_batches", request.max_batches, DEFAULT_BATCHES, MOST_BATCHES);
        let heartbeat = read_heartbeat(&mut found, request.heartbeat_interval);
        found.into_result(()).map_err(invalid)?;

        let mut lists = self.0.watch_dispatch(&station)?;
        lists.mark_changed();
        let watcher = Watcher { daemon: self.0.clone(), lists, max_batches, heartbeat, sent: None };
        let messages = stream::try_unfold(watcher, |mut watcher| async move {
            Ok::<_, Status>(Some((watcher.next().await?, watcher)))
        });
        Ok(Response::new(messages.boxed()))
    }

    async fn report_progress(
        &self,
        request: Request<v1::ReportProgressRequest>,
    ) -> Reply<v1::ReportProgressResponse> {
        let mut found = Violations::default();
        let actor = read_actor(&mut found, &request);
        let report = read_report(found, request.into_inner()).map_err(invalid)?;
        let id = report.batch;
        self.0.execute(Command::Report(report), actor).await?;
        Ok(Response::new(v1::ReportProgressResponse { batch: Some(self.0.batch(id).await?.as_ref().into()) }))
    }
}

impl Watcher {
    /// Waits until the batches that this client sees have changed, or a heartbeat is due.
    async fn next(&mut self) -> Result<v1::WatchDispatchResponse, Error> {
        let due = Instant::now() + self.heartbeat;
        loop {
            let is_due = tokio::select! {
                biased;
                () = self.daemon.shutdown().cancelled() => return Err(Error::ShuttingDown),
                () = tokio::time::sleep_until(due) => true,
                changed = self.lists.changed() => changed.map(|()| false).map_err(|_| Error::ShuttingDown)?,
            };
            let (revision, kind, records) = {
                let list = self.lists.borrow_and_update();
                (
                    list.revision,
                    list.kind,
                    list.batches.iter().take(self.max_batches).cloned().collect::<Vec<_>>(),
                )
            };
            let (mut room, mut batches) = (Room::for_entries(self.max_batches), Vec::new());
            for record in records {
                let batch = self.describe(&record, kind).await?;
                if !room.admits(&batch) {
                    break;
                }
                batches.push(batch);
            }
            let heartbeat = self.sent.as_ref() == Some(&batches);
            if is_due || !heartbeat {
                self.sent = Some(batches.clone());
                let (time, station_kind) = (Some(daemon::now().into()), kind.number());
                return Ok(v1::WatchDispatchResponse { revision, batches, heartbeat, time, station_kind });
            }
        }
    }

    async fn describe(&self, record: &BatchRecord, kind: StationKind) -> Result<v1::Batch, Error> {
        let orders = self.daemon.orders(&record.batch.orders).await?;
        let mut batch = v1::Batch {
            next_step: record.next_step(kind).map_or(0, Named::number),
            orders: orders.iter().map(|view| (&view.record.order).into()).collect(),
            ..record.into()
        };
        if !Room::could_hold(&batch) {
            batch.orders.clear();
        }
        Ok(batch)
    }
}

fn read_report(mut found: Violations, request: v1::ReportProgressRequest) -> Result<Report, Violations> {
    let batch = read_batch_id(&mut found, &request.batch_id);
    let step = require_enum(&mut found, "step", request.step);
    let at = read_moment(&mut found, "time", request.time);
    found.check_moment("time", at);
    match batch.zip(step) {
        Some((batch, step)) => {
            found.into_result(Report { batch, step, at, station: non_empty(request.station) })
        }
        None => Err(found),
    }
}
