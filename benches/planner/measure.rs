//! Clocks, peaks, and the rows of the table.

use std::hint::black_box;
use std::time::{Duration, Instant};

use batchline::planner::Limit;

/// What a figure should be.
pub enum Target {
    None,
    AtMost(f64),
    AtLeast(f64),
}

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

pub fn median(times: impl Iterator<Item = Duration>) -> Duration {
    let mut times: Vec<_> = times.collect();
    times.sort_unstable();
    times[times.len() / 2]
}

pub fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// The most memory that this process has had resident, on Linux.
pub fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = peak.trim().strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

pub fn row(name: &str, value: f64, unit: &str, target: Target) {
    let verdict = |is_met| if is_met { "met" } else { "MISSED" };
    let target = match target {
        Target::None => String::new(),
        Target::AtMost(most) => format!("at most {most}: {}", verdict(value <= most)),
        Target::AtLeast(least) => format!("at least {least}: {}", verdict(value >= least)),
    };
    println!("  {name:<46}{value:>9.2} {unit:<4}{target}");
}
