//! A report with a very full order book, against one with a usual book.

use std::time::Duration;

use batchline::wire::v1::{self, Step};

use crate::common::{Target, median, millis, row};
use crate::plants::TEN_LINES;
use crate::process::{Daemon, timed};

const BOOKS: [u32; 2] = [1_000, 100_000];

/// The two take turns, and each report comes while the last is still being planned for.
#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let mut sides = Vec::new();
    for orders in BOOKS {
        let daemon = Daemon::start(&TEN_LINES);
        daemon.submit(TEN_LINES.orders(0..orders)).await;
        daemon.replan().await;
        daemon.settle().await;
        let batches = daemon.batches().await;
        let first_on = |line| batches.iter().find(|batch| batch.line == line).cloned();
        let next: Vec<v1::Batch> = TEN_LINES.lines().filter_map(first_on).collect();
        sides.push((daemon, next, Vec::new()));
    }
    for step in [Step::ExtrusionStarted, Step::ExtrusionFinished, Step::Departed] {
        for (daemon, next, times) in &mut sides {
            for batch in &*next {
                times.push(timed(daemon.report(&batch.id, step)).await);
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
            daemon.settle().await;
        }
    }
    let [usual, full] = [0, 1].map(|side| median(sides[side].2.iter().copied()));
    row("1,000 open orders, median", millis(usual), "ms", Target::None);
    row("100,000 against 1,000", full.div_duration_f64(usual), "x", Target::AtMost(5.0));
    row("100,000 open orders, worst", millis(*sides[1].2.iter().max().unwrap()), "ms", Target::None);
}
