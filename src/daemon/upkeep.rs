//! What the writer does between commands: deleting old history, and trying a database that has failed.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use crate::model::{Moment, Span};
use crate::store::{self, Retention, Store, Sweep};

use super::clock::EARLIEST_PLAUSIBLE;
use super::{Health, Settings};

/// How long a database that takes no writes is left alone before it is tried again.
const PROBE_PAUSE: Duration = Duration::from_secs(1);
/// Leaves the disk to commands between the steps of a sweep.
const STEP_PAUSE: Duration = Duration::from_millis(5);
/// Sweeps come ten times in the shortest retention, within these bounds.
const SWEEP_INTERVALS: [Span; 2] = [Span::from_millis(100), Span::from_mins(10)];
/// How much faster than the daemon's running time history may age, to catch up after a stop.
const CATCH_UP: usize = 10;

pub(super) struct Upkeep {
    settings: watch::Receiver<Settings>,
    health: Arc<Health>,
    /// The sweep that is under way.
    sweep: Option<Sweep>,
    rested_since: Instant,
}

impl Upkeep {
    pub fn new(settings: watch::Receiver<Settings>, health: Arc<Health>) -> Self {
        Self { settings, health, sweep: None, rested_since: Instant::now() }
    }

    /// Returns when there is a step to take. Safe to drop.
    pub async fn due(&mut self) {
        loop {
            let pause = match self.sweep {
                _ if !self.health.is_healthy() => PROBE_PAUSE,
                Some(_) => STEP_PAUSE,
                None => Duration::from_millis(sweep_interval(self.retention()).as_millis().unsigned_abs()),
            };
            tokio::select! {
                () = sleep_until(self.rested_since + pause) => return,
                Ok(()) = self.settings.changed() => {}
            }
        }
    }

    pub async fn step(&mut self, store: &mut Store, now: Moment) {
        if self.health.is_healthy() {
            if let Err(error) = self.sweep(store, now).await {
                self.health.store_failed(error);
            }
        // Only the probe restores health, since a disk that is all but full still takes the odd small commit.
        } else if !self.health.is_lasting() && store.probe().await.is_ok() {
            self.health.store_recovered();
        }
        self.rested_since = Instant::now();
    }

    async fn sweep(&mut self, store: &mut Store, now: Moment) -> Result<(), store::Error> {
        let retention = self.retention();
        self.sweep = match self.sweep.take() {
            Some(sweep) => store.sweep(sweep).await?,
            None if now < EARLIEST_PLAUSIBLE => None,
            None => Some(store.begin_sweep(retention, now, sweep_interval(retention) * CATCH_UP).await?),
        };
        Ok(())
    }

    fn retention(&self) -> Retention {
        self.settings.borrow().retention
    }
}

fn sweep_interval(retention: Retention) -> Span {
    let [shortest, longest] = SWEEP_INTERVALS;
    (retention.shortest() / 10).clamp(shortest, longest)
}
