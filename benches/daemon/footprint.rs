//! Memory and CPU time, at rest and with a very full order book.

use std::time::{Duration, Instant};

use batchline::wire::v1::Step;

use crate::common::{Target, millis, row};
use crate::plants::TEN_LINES;
use crate::process::Daemon;

const REST: Duration = Duration::from_secs(5);

#[tokio::main(flavor = "current_thread")]
pub async fn idle() {
    let daemon = Daemon::with_config(&TEN_LINES.config());
    daemon.submit(TEN_LINES.orders(0..100)).await;
    daemon.replan().await;
    daemon.settle().await;
    let busy = daemon.cpu_time_in(REST).await.div_duration_f64(REST);
    row("memory, 100 orders planned", daemon.resident_megabytes(), "MB", Target::AtMost(30.0));
    row("share of a core", 100.0 * busy, "%", Target::None);
}

/// The peak comes from planning, so the plan is read, reported on and made again several times.
#[tokio::main(flavor = "current_thread")]
pub async fn full() {
    const ORDERS: u32 = 100_000;
    const ROUNDS: u32 = 10;
    let daemon = Daemon::start(&TEN_LINES);
    daemon.submit(TEN_LINES.orders(0..ORDERS - ROUNDS)).await;
    daemon.replan().await;
    let (mut reporting, mut planning) = (Duration::ZERO, Duration::ZERO);
    for number in ORDERS - ROUNDS..ORDERS {
        let next = daemon.batches().await.into_iter().find(|batch| batch.progress.is_empty()).unwrap();
        let start = Instant::now();
        daemon.report(&next.id, Step::ExtrusionStarted).await;
        reporting += start.elapsed();
        let start = Instant::now();
        daemon.submit(TEN_LINES.orders(number..number + 1)).await;
        daemon.replan().await;
        planning += start.elapsed();
    }
    daemon.settle().await;
    row("100,000 open orders, at rest", daemon.resident_megabytes(), "MB", Target::AtMost(300.0));
    row("100,000 open orders, peak", daemon.peak_megabytes(), "MB", Target::AtMost(300.0));
    row("a report", millis(reporting / ROUNDS), "ms", Target::None);
    row("a submit and its re-plan", millis(planning / ROUNDS), "ms", Target::None);
}
