//! What the edges may ask of a running daemon.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use futures_util::stream::BoxStream;
use tokio::sync::{mpsc, watch};
use tokio_util::sync::CancellationToken;

use crate::live::{
    BatchRecord, Command, Context, Event, OrderRecord, OrderState, Outcome, Positions, Refusal, State,
};
use crate::model::{BatchId, Moment, OrderId, Plan, Problem, StationId, Step};
use crate::planner::{self, Options};
use crate::store::{AgedBatch, OrderQuery, Reader};

use super::call::{Call, call};
use super::clock::PlantClock;
use super::previews::Previews;
use super::published::Published;
use super::reload::InForce;
use super::writer::{CommandCall, Request};
use super::{Deadline, Dispatch, Error, Health, OrderPage, OrderView, archive, events};

/// The way in to a running daemon. Cheap to clone, and every future here is safe to drop.
#[derive(Clone)]
pub struct Handle {
    pub(super) published: Arc<Published>,
    pub(super) reader: Reader,
    pub(super) previews: Previews,
    pub(super) settings: InForce,
    pub(super) commands: mpsc::Sender<CommandCall>,
    pub(super) replans: mpsc::Sender<Call<()>>,
    pub(super) pings: mpsc::Sender<Call<()>>,
    pub(super) positions: mpsc::Sender<Call<Positions, ()>>,
    pub(super) clock: PlantClock,
    pub(super) health: Arc<Health>,
    pub(super) shutdown: CancellationToken,
}

impl Handle {
    /// The newest committed state.
    pub fn snapshot(&self) -> Arc<State> {
        self.published.snapshot()
    }

    /// The newest committed state, and word of each one after it.
    pub fn watch(&self) -> watch::Receiver<Arc<State>> {
        self.published.watch()
    }

    /// Carries out a command, and returns a state that includes it once it is durable.
    pub async fn execute(&self, command: Command, actor: Arc<str>) -> Result<Arc<State>, Error> {
        Ok(self.carry_out(command, actor).await?.0)
    }

    /// The same, with what the command found to do.
    pub async fn carry_out(&self, command: Command, actor: Arc<str>) -> Result<(Arc<State>, Outcome), Error> {
        call(&self.commands, Request { command, actor, positions: Positions::new() }).await
    }

    /// What [`Self::carry_out`] would return now. It runs the same command, on a copy of the state.
    pub async fn rehearse(&self, command: Command) -> Result<(Arc<State>, Outcome), Error> {
        let mut state = self.snapshot();
        let now = self.clock.now();
        let archive = archive::fetch(&self.reader, &state, &[&command]).await?;
        let rehearsal = tokio::task::spawn_blocking(move || {
            let outcome = Arc::make_mut(&mut state)
                .apply(&command, &Context { now, actor: &"preview".into(), archive: &archive });
            outcome.map(|outcome| (state, outcome))
        });
        Ok(rehearsal.await??)
    }

    /// Returns once a plan is published that covers every command accepted before the call.
    pub async fn replan(&self) -> Result<Arc<State>, Error> {
        call(&self.replans, ()).await
    }

    /// The newest state, once the far part of its plan has followed the last report. If re-planning fails, it is as it is.
    pub async fn whole_plan(&self) -> Arc<State> {
        let state = self.snapshot();
        if state.is_whole() { state } else { self.replan().await.unwrap_or(state) }
    }

    /// An order in any state.
    pub async fn order(&self, id: &OrderId) -> Result<OrderView, Error> {
        let found = self.orders(std::slice::from_ref(id)).await?.pop();
        found.ok_or_else(|| Refusal::UnknownOrder(id.clone()).into())
    }

    /// Those of these orders that are known, in any state, in the order given.
    pub async fn orders(&self, ids: &[OrderId]) -> Result<Vec<OrderView>, Error> {
        let state = self.snapshot();
        OrderView::of_all(self.records_in(&state, ids).await?, &state, &self.reader).await
    }

    /// The same without their places in the plan, which take far longer to explain.
    pub async fn records(&self, ids: &[OrderId]) -> Result<Vec<Arc<OrderRecord>>, Error> {
        self.records_in(&self.snapshot(), ids).await
    }

    async fn records_in(&self, state: &State, ids: &[OrderId]) -> Result<Vec<Arc<OrderRecord>>, Error> {
        let ended: Vec<_> = ids.iter().filter(|id| state.order(id).is_none()).collect();
        let ended = self.reader.orders(&ended).await?;
        let ended: HashMap<_, _> = ended.iter().map(|record| (&record.order.id, record)).collect();
        let records = ids.iter().filter_map(|id| state.order(id).or_else(|| ended.get(id).copied()));
        Ok(records.cloned().collect())
    }

    /// One page of the orders that match, oldest first.
    pub async fn list_orders(&self, query: &OrderQuery) -> Result<OrderPage, Error> {
        let (records, next) = self.reader.list_orders(query).await?;
        let orders = OrderView::of_all(records, &self.snapshot(), &self.reader).await?;
        Ok(OrderPage { orders, next })
    }

    /// Some of the orders in a state that match a text, the newest first.
    pub async fn search_orders(
        &self,
        state: OrderState,
        text: &str,
        skip: usize,
        limit: usize,
    ) -> Result<Vec<OrderId>, Error> {
        Ok(self.reader.search_orders(state, text, skip, limit).await?)
    }

    /// The aged batches that were in the plant during a period.
    pub async fn aged_batches(&self, period: Range<Moment>) -> Result<Vec<AgedBatch>, Error> {
        Ok(self.reader.aged_batches(period).await?)
    }

    /// A batch, in the plan or retired.
    pub async fn batch(&self, id: BatchId) -> Result<Arc<BatchRecord>, Error> {
        if let Some(record) = self.snapshot().batch(id) {
            return Ok(Arc::clone(record));
        }
        self.reader.batches(&[id]).await?.pop().ok_or_else(|| Refusal::UnknownBatch(id).into())
    }

    /// The batches of a station's latest report of one of these steps, retired or not, unless that is older than `since`.
    pub async fn last_reported_at(
        &self,
        station: &StationId,
        steps: &[Step],
        since: Moment,
    ) -> Result<Vec<BatchRecord>, Error> {
        Ok(self.reader.last_reported_at(station, steps, since).await?)
    }

    /// A station's dispatch list, which changes only when that list does.
    /// The channel closes if the plant loses the station. It outlives the daemon, so watch [`Self::shutdown`] too.
    pub fn watch_dispatch(&self, station: &StationId) -> Result<watch::Receiver<Arc<Dispatch>>, Error> {
        self.published.watch_dispatch(station)
    }

    /// Every event after this revision, in order and without gaps, then each new one.
    /// The stream ends only after an error, such as [`Error::ShuttingDown`].
    pub async fn events(&self, after: u64) -> Result<BoxStream<'static, Result<Event, Error>>, Error> {
        events::follow(self, after).await
    }

    /// At most so many of the events after this revision, in order and without gaps.
    pub async fn list_events(&self, after: u64, most: u64) -> Result<Vec<Event>, Error> {
        events::page(&self.reader, after, most, self.snapshot().counters().events).await
    }

    /// Plans a one-off problem off the async threads. Dropping the future stops the search.
    pub async fn solve(
        &self,
        problem: Problem,
        mut options: Options,
        deadline: Deadline,
    ) -> Result<Plan, Error> {
        if deadline.is_by_time() {
            options.threads = self.snapshot().policy().threads;
        }
        let solving = deadline.run(move |limit| planner::solve_checked(&problem, &options, limit));
        let solved = self.shutdown.run_until_cancelled(solving).await.ok_or(Error::ShuttingDown)??;
        solved.map_err(|broken| Error::Internal(broken.to_string()))
    }

    /// Returns once the writer is between two pieces of work, and so never while it is stuck in one.
    pub async fn ping(&self) -> Result<(), Error> {
        call(&self.pings, ()).await.map(drop)
    }

    /// The daemon's health, and counts of its faults.
    pub fn health(&self) -> &Health {
        &self.health
    }

    /// Cancelled when the daemon begins to stop.
    pub fn shutdown(&self) -> &CancellationToken {
        &self.shutdown
    }
}
