//! A daemon with a million finished orders against one with none.

use std::time::Duration;

use crate::common::{Target, median, millis, row};
use crate::plants::TEN_LINES;
use crate::process::{Daemon, timed};

const OPEN: u32 = 1_000;
const ROUNDS: u32 = 100;
const SUBMITS_A_ROUND: u32 = 10;

/// The two take turns, and turns to go first, so that other load hits both alike.
#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let mut daemons = [Daemon::start(&TEN_LINES), Daemon::start(&TEN_LINES)];
    daemons[1].restart_after(include_str!("history.sql")).await;
    for daemon in &daemons {
        daemon.submit(TEN_LINES.orders(0..OPEN)).await;
        daemon.replan().await;
        daemon.settle().await;
    }
    let [mut submits, mut replans]: [[Vec<Duration>; 2]; 2] = Default::default();
    for round in 0..ROUNDS {
        let first = OPEN + round * SUBMITS_A_ROUND;
        for side in [round, round + 1].map(|turn| turn as usize % 2) {
            for order in TEN_LINES.orders(first..first + SUBMITS_A_ROUND) {
                submits[side].push(timed(daemons[side].submit(vec![order])).await);
            }
            replans[side].push(timed(daemons[side].replan()).await);
        }
    }
    for (name, times) in [("submit", submits), ("re-plan", replans)] {
        let [none, million] = times.map(|times| median(times.into_iter()));
        row(&format!("{name}, no finished orders"), millis(none), "ms", Target::None);
        let ratio = million.div_duration_f64(none);
        row(&format!("{name}, a million against none"), ratio, "x", Target::AtMost(1.2));
    }
}
