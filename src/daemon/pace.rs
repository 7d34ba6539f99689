//! How lately and how quickly the daemon has planned.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::Histogram;

use crate::live::Effort;

const SECONDS: [f64; 10] = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 60.0];

type ByEffort = Family<[(&'static str, &'static str); 1], Histogram>;

/// Kept by the re-planner. It goes by the monotonic clock, so setting the system's clock does not disturb it.
#[derive(Debug)]
pub struct Pace {
    /// The time that the planner took.
    pub solve_times: ByEffort,
    planned_at: Mutex<Instant>,
    interval: Mutex<Duration>,
}

impl Pace {
    /// The time since the start, or since the last re-plan that succeeded, even if it changed nothing.
    pub fn plan_age(&self) -> Duration {
        lock(&self.planned_at).elapsed()
    }

    /// How old a plan gets while there is no news.
    pub fn interval(&self) -> Duration {
        *lock(&self.interval)
    }

    pub(super) fn timing<T>(&self, effort: Effort, solve: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let solution = solve();
        let effort = match effort {
            Effort::Quick => "quick",
            Effort::Search => "search",
        };
        self.solve_times.get_or_create(&[("effort", effort)]).observe(began.elapsed().as_secs_f64());
        solution
    }

    pub(super) fn planned(&self) {
        *lock(&self.planned_at) = Instant::now();
    }

    pub(super) fn rests_for(&self, interval: Duration) {
        *lock(&self.interval) = interval;
    }
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            solve_times: ByEffort::new_with_constructor(|| Histogram::new(SECONDS)),
            planned_at: Instant::now().into(),
            interval: Mutex::default(),
        }
    }
}

fn lock<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}
