//! The running plant: one task that writes, one that re-plans, and a [`Handle`] for everyone else.
//!
//! Nothing is published or acknowledged before it is committed, and no search holds up a write.

mod archive;
mod call;
mod capacity;
mod clock;
mod deadline;
mod error;
mod events;
mod handle;
mod health;
mod history;
mod links;
mod pace;
mod plan_change;
mod positions;
mod previews;
mod published;
mod reload;
mod replanner;
#[cfg(test)]
mod tests;
mod transition;
mod upkeep;
mod view;
mod writer;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, mpsc, watch};
use tokio::task::JoinSet;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use crate::live::{Policy, State, dropped_entries};
use crate::model::Plant;
use crate::store::Store;

pub use crate::store::{AgedBatch, CONFIRMED, OrderFilter, OrderQuery, Retention};
pub use clock::{now, run_clock, speed, wait_until};
pub use deadline::Deadline;
pub use error::{Error, StartError};
pub use handle::Handle;
pub use health::{DroppedFile, Health};
pub use history::History;
pub use links::{LinkState, Trouble};
pub use plan_change::PlanChangeView;
pub use positions::BatchesWithScrap;
pub use previews::Answer;
pub use published::Dispatch;
pub use reload::{ConfigSource, NewConfig, Reloaded};
pub use view::{OrderPage, OrderView};

use clock::PlantClock;
use previews::Previews;
use published::Published;
use replanner::{Planner, Replanner};
use upkeep::Upkeep;
use writer::Writer;

/// Calls that may wait for a task. Further callers wait for room.
const QUEUE: usize = 1024;

/// What a daemon runs, and how eagerly it re-plans.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The SQLite file, which is created if it is missing.
    pub database: PathBuf,
    pub plant: Plant,
    pub policy: Policy,
    /// The longest time between two re-plans.
    pub replan_interval: Duration,
    /// How long a re-plan waits after a change, for more changes to join it.
    pub debounce: Duration,
    /// The longest that one re-plan may search.
    pub time_limit: Duration,
    /// For how much of the time the search may go on while there is no news, from 0 to 1.
    pub search_share: f64,
    pub retention: Retention,
    /// Where a reload reads, if anywhere.
    pub source: Option<Arc<dyn ConfigSource>>,
}

/// Owns the daemon's tasks. Dropping it aborts them, which loses nothing that was acknowledged.
pub struct Daemon {
    handle: Handle,
    tasks: JoinSet<()>,
}

impl Daemon {
    /// Resumes from the database and runs until `shutdown` is cancelled.
    /// If a task dies it cancels `shutdown` itself, so that nothing goes on serving a dead plant.
    pub async fn start(settings: Settings, shutdown: CancellationToken) -> Result<Self, StartError> {
        Self::with_planner(settings, Arc::new(State::replan), shutdown).await
    }

    async fn with_planner(
        settings: Settings,
        planner: Planner,
        shutdown: CancellationToken,
    ) -> Result<Self, StartError> {
        let path = &settings.database;
        let unusable = |cause| StartError::Store { path: path.clone(), cause };
        let store = Store::open(path).await.map_err(unusable)?;
        let reader = store.reader().clone();
        let (saved, written_at) = reader.load().await.map_err(unusable)?;
        if now() < clock::EARLIEST_PLAUSIBLE {
            tracing::warn!(system_time = %now(), "the system clock is not set; set it, or plans will be wrong");
        }
        tracing::info!(
            database = %path.display(),
            orders = saved.orders.len(),
            batches = saved.batches.len(),
            plan_revision = saved.header.revision,
            "opened the database"
        );
        let clock = PlantClock::resuming_from(written_at);
        let dropped = dropped_entries(&settings.plant, &saved.outages, &saved.overtime, clock.now());
        let state = State::restore(settings.plant.clone(), settings.policy, saved, clock.now())
            .map_err(|violations| StartError::PlantChanged { path: path.clone(), violations })?;

        let published = Arc::new(Published::new(state, clock.now()));
        let (commands, command_queue) = mpsc::channel(QUEUE);
        let (replans, replan_queue) = mpsc::channel(QUEUE);
        let (proposals, proposal_queue) = mpsc::channel(1);
        let (pings, ping_queue) = mpsc::channel(1);
        let (positions, position_queue) = mpsc::channel(QUEUE);
        let health = Arc::<Health>::default();
        let mut writer = Writer {
            store,
            published: Arc::clone(&published),
            clock: clock.clone(),
            health: Arc::clone(&health),
            latest: written_at,
            pings: ping_queue,
            positions: position_queue,
        };
        writer.resume().await.map_err(|cause| StartError::Resume { path: path.clone(), cause })?;
        reload::warn_of_dropped(&dropped);
        let settings = watch::Sender::new(settings);
        let replanner = Replanner {
            planner,
            settings: settings.subscribe(),
            states: published.watch(),
            clock: clock.clone(),
            health: Arc::clone(&health),
            requests: replan_queue,
            writer: proposals,
            waiting: Vec::new(),
            rested_at: Instant::now(),
            has_failed: false,
            lead: None,
            search_on_at: Instant::now(),
        };

        let mut tasks = JoinSet::new();
        let upkeep = Upkeep::new(settings.subscribe(), Arc::clone(&health));
        tasks.spawn(writer.run(command_queue, proposal_queue, upkeep, shutdown.clone()));
        tasks.spawn(replanner.run(shutdown.clone()));
        let settings = Arc::new(Mutex::new(settings));
        Ok(Self {
            handle: Handle {
                settings,
                published,
                reader,
                commands,
                replans,
                pings,
                positions,
                clock,
                health,
                shutdown,
                previews: Previews::default(),
            },
            tasks,
        })
    }

    /// A way in, for the edges.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// Cancels `shutdown`, answers the commands already queued, and closes the database.
    pub async fn stop(mut self) -> Result<(), Error> {
        self.handle.shutdown.cancel();
        let mut outcome = Ok(());
        while let Some(ended) = self.tasks.join_next().await {
            outcome = outcome.and(ended);
        }
        Ok(outcome?)
    }
}
