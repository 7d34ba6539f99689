//! A daemon that is left alone, against `batchline plan` on the same orders.

use std::time::{Duration, SystemTime};

use batchline::wire::{json, v1};

use crate::common::{Target, row};
use crate::plants::TEN_LINES;
use crate::process::Daemon;

const ORDERS: u32 = 200;
const LEFT_ALONE: Duration = Duration::from_secs(40);

#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let (mut orders, mut rng) = (TEN_LINES.orders(0..ORDERS), fastrand::Rng::with_seed(1));
    // Due so soon that no plan has them all in time.
    for order in &mut orders {
        order.due_time = Some((SystemTime::now() + Duration::from_mins(rng.u64(200..900))).into());
    }
    let daemon = Daemon::with_config(&TEN_LINES.config());
    daemon.submit(orders.clone()).await;
    tokio::time::sleep(LEFT_ALONE).await;
    let live =
        daemon.plans().get_plan(v1::GetPlanRequest::default()).await.unwrap().into_inner().plan.unwrap();
    daemon.settle().await;
    let busy = daemon.cpu_time_in(Duration::from_secs(10)).await.as_secs_f64() / 10.0;

    daemon.write(
        "orders.json",
        &json::line(&v1::Problem { orders, start: live.start, ..Default::default() }).unwrap(),
    );
    let once =
        daemon.run(&["plan", "orders.json", "--config", "plant.toml", "--time-limit", "10s", "--json"]);
    let [live, once] =
        [live, json::parse(&once).unwrap()].map(|plan| plan.weighted_tardiness.unwrap().seconds as f64);
    row("tardiness after 40 s against a 10 s plan", live / once, "x", Target::AtMost(1.1));
    row("share of a core once settled", 100.0 * busy, "%", Target::None);
}
