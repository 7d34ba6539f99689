//! `DispatchService`.

use futures_util::stream::{self, StreamExt};
use tonic::{Request, Response, Status};

use super::dispatch_lists::EncodedLists;
use super::dispatch_watcher::{DEFAULT_BATCHES, RARE_HEARTBEAT, Watcher};
use super::request::{complete, read_batch_id, read_caller, read_count, read_heartbeat, read_id};
use super::status::invalid;
use super::{Replies, Reply, report};
use crate::access::Caller;
use crate::daemon::{Error, Handle};
use crate::live::{Command, LONGEST_LIST, Scrap};
use crate::model::{BatchId, Violations};
use crate::wire::{Encoded, non_empty, require_enum, text_of, v1};

pub(super) struct Dispatcher(Handle, EncodedLists);

#[tonic::async_trait]
impl v1::dispatch_service_server::DispatchService for Dispatcher {
    type WatchDispatchStream = Replies<Encoded>;

    async fn watch_dispatch(
        &self,
        request: Request<v1::WatchDispatchRequest>,
    ) -> Reply<Self::WatchDispatchStream> {
        let request = request.into_inner();
        let mut found = Violations::default();
        let station = read_id(&mut found, "station", request.station);
        let max_batches =
            read_count(&mut found, "max_batches", request.max_batches, DEFAULT_BATCHES, LONGEST_LIST);
        let heartbeat = read_heartbeat(&mut found, request.heartbeat_interval);
        found.into_result(()).map_err(invalid)?;

        let watcher = Watcher::new(self.0.clone(), self.1.clone(), station, max_batches, heartbeat)?;
        let messages = stream::try_unfold(watcher, |mut watcher| async move {
            Ok::<_, Status>(Some((watcher.next().await?, watcher)))
        });
        Ok(Response::new(messages.boxed()))
    }

    async fn get_dispatch(&self, request: Request<v1::GetDispatchRequest>) -> Reply<Encoded> {
        let request = request.into_inner();
        let mut found = Violations::default();
        let station = read_id(&mut found, "station", request.station);
        let max_batches =
            read_count(&mut found, "max_batches", request.max_batches, DEFAULT_BATCHES, LONGEST_LIST);
        found.into_result(()).map_err(invalid)?;
        let mut watcher = Watcher::new(self.0.clone(), self.1.clone(), station, max_batches, RARE_HEARTBEAT)?;
        Ok(Response::new(watcher.next().await?))
    }

    async fn report_progress(
        &self,
        request: Request<v1::ReportProgressRequest>,
    ) -> Reply<v1::ReportProgressResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        Ok(Response::new(report::carry_out(&self.0, &caller, found, request.into_inner()).await?))
    }

    async fn undo_report(&self, request: Request<v1::UndoReportRequest>) -> Reply<v1::UndoReportResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let batch = read_batch_id(&mut found, &request.get_ref().batch_id);
        let step = require_enum(&mut found, "step", request.get_ref().step);
        let (batch, step) = complete(found, batch.zip(step))?;
        let batch = Some(self.change(batch, Command::Undo { batch, step }, caller).await?);
        Ok(Response::new(v1::UndoReportResponse { batch }))
    }

    async fn take_out_order(
        &self,
        request: Request<v1::TakeOutOrderRequest>,
    ) -> Reply<v1::TakeOutOrderResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::TakeOutOrderRequest { batch_id, order_id, reason } = request.into_inner();
        let batch = read_batch_id(&mut found, &batch_id);
        let order = read_id(&mut found, "order_id", order_id);
        let batch = complete(found, batch)?;
        let before = self.0.batch(batch).await?;
        let unchanged = before.is_aborted() || !before.batch.orders.contains(&order);
        let batch = Some(self.change(batch, Command::TakeOut { batch, order, reason }, caller).await?);
        Ok(Response::new(v1::TakeOutOrderResponse { batch, unchanged }))
    }

    async fn report_scrap(&self, request: Request<v1::ReportScrapRequest>) -> Reply<v1::ReportScrapResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::ReportScrapRequest { batch_id, order_id, good_size, reason } = request.into_inner();
        let batch = read_batch_id(&mut found, &batch_id);
        let order = non_empty(order_id).map(|id| read_id(&mut found, "order_id", id));
        if good_size.is_none() {
            found.add("good_size", "is missing; give how much is still good, or 0 if all is scrap");
        }
        let (batch, good) = complete(found, batch.zip(good_size))?;
        let batch =
            Some(self.change(batch, Command::Scrap(Scrap { batch, order, good, reason }), caller).await?);
        Ok(Response::new(v1::ReportScrapResponse { batch }))
    }

    async fn add_rack(&self, request: Request<v1::AddRackRequest>) -> Reply<v1::AddRackResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::AddRackRequest { batch_id, pieces } = request.into_inner();
        let after = read_batch_id(&mut found, &batch_id);
        let after = complete(found, after)?;
        let (_, outcome) = caller.execute(&self.0, Command::AddRack { after, pieces }).await?;
        let order_id = text_of(self.0.batch(after).await?.batch.orders.first());
        Ok(Response::new(v1::AddRackResponse { order_id, unchanged: !outcome.is_change }))
    }

    async fn abort_batch(&self, request: Request<v1::AbortBatchRequest>) -> Reply<v1::AbortBatchResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::AbortBatchRequest { batch_id, reason } = request.into_inner();
        let batch = read_batch_id(&mut found, &batch_id);
        let batch = complete(found, batch)?;
        let batch = Some(self.change(batch, Command::Abort { batch, reason }, caller).await?);
        Ok(Response::new(v1::AbortBatchResponse { batch }))
    }

    async fn interrupt_aging(
        &self,
        request: Request<v1::InterruptAgingRequest>,
    ) -> Reply<v1::InterruptAgingResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::InterruptAgingRequest { batch_id, sequel, reason } = request.into_inner();
        let batch = read_batch_id(&mut found, &batch_id);
        let sequel = require_enum(&mut found, "sequel", sequel);
        let (batch, sequel) = complete(found, batch.zip(sequel))?;
        let batch =
            Some(self.change(batch, Command::InterruptAging { batch, sequel, reason }, caller).await?);
        Ok(Response::new(v1::InterruptAgingResponse { batch }))
    }
}

impl Dispatcher {
    pub fn new(daemon: Handle) -> Self {
        Self(daemon, EncodedLists::default())
    }

    /// Carries out a command on a batch, and returns the batch as it then stands.
    async fn change(&self, id: BatchId, command: Command, caller: Caller) -> Result<v1::Batch, Error> {
        caller.execute(&self.0, command).await?;
        Ok(self.0.batch(id).await?.as_ref().into())
    }
}
