//! How long a planner waits to see what a move would cost.

use batchline::wire::v1;

use crate::common::{Target, median, millis, row};
use crate::plants::{TEN_LINES, TEN_PRESSES};
use crate::process::{Daemon, timed};

const ORDERS: u32 = 2_000;
const ROUNDS: usize = 9;

/// Each move takes a batch from further down a line to near its front.
#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    for (name, plant) in [("ten lines", &TEN_LINES), ("ten presses", &TEN_PRESSES)] {
        let daemon = Daemon::start(plant);
        daemon.submit(plant.orders(0..ORDERS)).await;
        daemon.replan().await;
        daemon.settle().await;
        let mut times = Vec::new();
        for line in plant.lines().take(ROUNDS) {
            let mut batches = daemon.batches().await;
            batches.retain(|batch| batch.line == line);
            batches.sort_by_key(|batch| batch.setup_start.map(|time| time.seconds));
            let [before_batch_id, batch_id] = [2, batches.len() / 2].map(|place| batches[place].id.clone());
            let request =
                v1::MoveBatchRequest { batch_id, before_batch_id, validate_only: true, ..Default::default() };
            times.push(timed(async { daemon.plans().move_batch(request).await.unwrap() }).await);
        }
        row(
            &format!("a move's preview, 2,000 orders on {name}"),
            millis(median(times.into_iter())),
            "ms",
            Target::AtMost(300.0),
        );
    }
}
