//! Clocks.

use std::hint::black_box;
use std::time::{Duration, Instant};

use batchline::planner::Limit;

/// A time limit.
pub struct Stopwatch {
    start: Instant,
    allowance: Duration,
}

impl Stopwatch {
    pub fn start(allowance: Duration) -> Self {
        Self { start: Instant::now(), allowance }
    }
}

impl Limit for Stopwatch {
    fn spent(&self, _steps: u64) -> f64 {
        self.start.elapsed().div_duration_f64(self.allowance).min(1.0)
    }
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed(), result)
}
