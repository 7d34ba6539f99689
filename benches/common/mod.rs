//! What the benchmarks share: which of them to run, their figures, and the rows of the table.

use std::time::Duration;

/// What a figure should be.
pub enum Target {
    None,
    AtMost(f64),
    AtLeast(f64),
}

/// Runs the benchmarks that the command line names, or else all.
pub fn run(benchmarks: &[(&str, fn())]) {
    let names: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    for (name, benchmark) in benchmarks {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            println!("\n{name}");
            benchmark();
        }
    }
}

pub fn median(times: impl Iterator<Item = Duration>) -> Duration {
    let mut times: Vec<_> = times.collect();
    times.sort_unstable();
    times[times.len() / 2]
}

pub fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// A figure of a process's memory on Linux: `VmRSS` is what is resident, and `VmHWM` the most that has been.
pub fn megabytes(process: u32, figure: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix(figure)?.strip_prefix(':'))?;
    let kibibytes: f64 = size.trim().strip_suffix(" kB")?.parse().ok()?;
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
