//! The one task that changes the state: apply to a copy, commit, publish, and only then answer.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::time::{MissedTickBehavior, interval};
use tokio_util::sync::CancellationToken;

use crate::live::{Changes, Command, Context, Outcome, Positions, Refusal, State};
use crate::model::{Moment, limits};
use crate::store::{Commit, Store};

use super::call::{Call, CallOutcome};
use super::clock::PlantClock;
use super::published::Published;
use super::transition::{NewPlan, Transition, publishing};
use super::upkeep::Upkeep;
use super::{Error, Health, archive};

/// A group takes no more commands once it names this many orders, which bounds a transaction.
const GROUP_SIZE: usize = limits::ORDERS_PER_CALL;

/// How soon an idle daemon notices that its database has left its place.
const PLACE_CHECK: Duration = Duration::from_millis(500);

pub(super) struct Request {
    pub command: Command,
    pub actor: Arc<str>,
    /// Stored in the same commit, even if the command is refused.
    pub positions: Positions,
}

/// A command, and someone who waits for a state that includes it.
pub(super) type CommandCall = Call<Request, (Arc<State>, Outcome)>;

pub(super) struct Writer {
    pub store: Store,
    pub published: Arc<Published>,
    pub clock: PlantClock,
    pub health: Arc<Health>,
    /// The time of the last transaction. Nothing in the state has happened later.
    pub latest: Moment,
    /// Calls that only ask whether this task still takes its turns.
    pub pings: mpsc::Receiver<Call<()>>,
    /// Positions that come with no command.
    pub positions: mpsc::Receiver<Call<Positions, ()>>,
}

impl Writer {
    pub async fn run(
        mut self,
        mut commands: mpsc::Receiver<CommandCall>,
        mut proposals: mpsc::Receiver<Call<NewPlan>>,
        mut upkeep: Upkeep,
        shutdown: CancellationToken,
    ) {
        let _stop_everything = shutdown.drop_guard_ref();
        let mut place_checks = interval(PLACE_CHECK);
        place_checks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            // The choice is random, so no kind of work can starve another.
            tokio::select! {
                Some(ping) = self.pings.recv() => ping.caller.answer(Ok(self.published.snapshot())),
                Some(first) = commands.recv() => self.execute(gather(first, &mut commands)).await,
                Some(call) = proposals.recv() => call.caller.answer(self.publish(call.request).await),
                Some(call) = self.positions.recv() => call.caller.answer(self.store_positions(call.request).await),
                () = upkeep.due() => upkeep.step(&mut self.store, self.clock.now()).await,
                _ = place_checks.tick(), if !self.health.is_lasting() => drop(self.check_place().await),
                () = shutdown.cancelled() => break,
            }
        }
        commands.close();
        while let Ok(first) = commands.try_recv() {
            self.execute(gather(first, &mut commands)).await;
        }
        let _ = self.check_place().await;
        self.store.close().await;
    }

    /// Commits what resuming has changed, such as a plan mended for a new plant.
    pub async fn resume(&mut self) -> Result<(), Error> {
        self.transact(Positions::new(), |_, _| Ok(())).await.map(drop)
    }

    async fn check_place(&mut self) -> Result<(), Error> {
        self.store.check_place().await.map_err(|error| Error::Store(self.health.store_failed(error)))
    }

    async fn execute(&mut self, group: Vec<CommandCall>) {
        let (requests, callers): (Vec<_>, Vec<_>) =
            group.into_iter().map(|call| (call.request, call.caller)).unzip();
        match self.apply(requests).await {
            Ok((state, verdicts)) => {
                for (caller, verdict) in callers.into_iter().zip(verdicts) {
                    caller.answer(verdict.map(|outcome| (Arc::clone(&state), outcome)).map_err(Error::from));
                }
            }
            // Even a refusal may rest on an earlier command of the group, which has now not happened.
            Err(error) => {
                tracing::error!(%error, commands = callers.len(), "could not carry out commands");
                callers.into_iter().for_each(|caller| caller.answer(Err(error.clone())));
            }
        }
    }

    async fn apply(
        &mut self,
        requests: Vec<Request>,
    ) -> Result<(Arc<State>, Vec<Result<Outcome, Refusal>>), Error> {
        // Even a repeat, which writes nothing, tells its caller that the change is safe.
        self.check_place().await?;
        let commands: Vec<_> = requests.iter().map(|request| &request.command).collect();
        let archive = archive::fetch(self.store.own_reader(), &self.published.snapshot(), &commands).await?;
        let positions = requests.iter().flat_map(|request| request.positions.clone()).collect();
        self.transact(positions, move |state, now| {
            let apply = |Request { command, actor, .. }: &Request| {
                state.apply(command, &Context { now, actor, archive: &archive })
            };
            Ok(requests.iter().map(apply).collect())
        })
        .await
    }

    /// The state stays as it is, so this wakes no reader and outdates no plan that is being made.
    async fn store_positions(&mut self, positions: Positions) -> Result<(), Error> {
        let state = self.published.snapshot();
        self.write(&Changes { positions, ..Changes::default() }, &state, self.latest).await
    }

    /// Returns the published state, which is not that of a ready plan that came too late.
    async fn publish(&mut self, plan: NewPlan) -> CallOutcome {
        match plan {
            NewPlan::Proposed(proposal) => Ok(self.transact(Positions::new(), publishing(proposal)).await?.0),
            NewPlan::Ready(transition) => {
                let is_current = Arc::ptr_eq(&transition.before, &self.published.snapshot());
                if is_current && self.latest <= transition.at {
                    self.commit(*transition).await?;
                }
                Ok(self.published.snapshot())
            }
        }
    }

    /// Makes a change at the present time, to which it first takes the state back if need be.
    async fn transact<T: Send + 'static>(
        &mut self,
        positions: Positions,
        change: impl FnOnce(&mut State, Moment) -> Result<T, Error> + Send + 'static,
    ) -> Result<(Arc<State>, T), Error> {
        let was = self.latest;
        let now = self.clock.now();
        if now < was {
            self.transact_at(now, Positions::new(), move |state, now| {
                state.rewind(was, now);
                Ok(())
            })
            .await?;
            self.health.clock_setbacks.raise();
            tracing::warn!(%was, %now, "the system clock was set back; plant time follows it");
        }
        self.transact_at(now, positions, change).await
    }

    /// An error or a panic leaves the old state in force.
    async fn transact_at<T: Send + 'static>(
        &mut self,
        now: Moment,
        positions: Positions,
        change: impl FnOnce(&mut State, Moment) -> Result<T, Error> + Send + 'static,
    ) -> Result<(Arc<State>, T), Error> {
        let before = self.published.snapshot();
        let (mut transition, value) =
            tokio::task::spawn_blocking(move || Transition::new(before, now, change)).await??;
        transition.changes.positions = positions;
        Ok((self.commit(transition).await?, value))
    }

    /// Makes a change durable and then visible.
    async fn commit(&mut self, transition: Transition) -> Result<Arc<State>, Error> {
        let Transition { after, changes, at, .. } = &transition;
        for fault in &changes.faults {
            tracing::error!(%fault, "the validator refused a plan, so another was made afresh from the facts");
            self.health.planner_faults.raise();
        }
        if transition.has_writes() {
            self.write(changes, after, *at).await?;
        }
        self.latest = *at;
        self.published.replace(after, changes, *at);
        Ok(transition.after)
    }

    async fn write(&mut self, changes: &Changes, state: &State, at: Moment) -> Result<(), Error> {
        let commit = Commit { changes, header: state.header(), counters: state.counters(), at };
        self.store.commit(commit).await.map_err(|error| Error::Store(self.health.store_failed(error)))
    }
}

/// The commands that queued up during the last commit share the next one, and so its wait for the disk.
fn gather(first: CommandCall, queue: &mut mpsc::Receiver<CommandCall>) -> Vec<CommandCall> {
    let size_of = |call: &CommandCall| call.request.command.order_ids().len().max(1);
    let mut size = size_of(&first);
    let mut group = vec![first];
    while size < GROUP_SIZE
        && let Ok(call) = queue.try_recv()
    {
        size += size_of(&call);
        group.push(call);
    }
    group
}
