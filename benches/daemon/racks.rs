//! A press shop with a full order book: how soon a new order is in a published plan.

use std::time::{Duration, Instant};

use batchline::wire::v1;
use batchline::wire::v1::order_service_client::OrderServiceClient;

use crate::common::{Target, median, millis, row};
use crate::plants::TEN_PRESSES;
use crate::process::{Daemon, PATIENCE};

const ORDERS: u32 = 2_000;
const NEW_ORDERS: u32 = 10;

/// Each order comes while the search for the last is still running.
#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let daemon = Daemon::start(&TEN_PRESSES);
    daemon.submit(TEN_PRESSES.orders(0..ORDERS)).await;
    daemon.replan().await;
    row("racks in the plan", daemon.batches().await.len() as f64, "", Target::None);
    let mut times = Vec::new();
    for order in TEN_PRESSES.orders(ORDERS..ORDERS + NEW_ORDERS) {
        tokio::time::sleep(Duration::from_millis(700)).await;
        let (start, request) = (Instant::now(), v1::GetOrderRequest { id: order.id.clone() });
        daemon.submit(vec![order]).await;
        let mut orders = OrderServiceClient::new(daemon.channel.clone());
        while orders.get_order(request.clone()).await.unwrap().into_inner().order.unwrap().batch_id.is_empty()
        {
            assert!(start.elapsed() < PATIENCE, "{} was never planned", request.id);
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        times.push(start.elapsed());
    }
    row("a new order is planned, median", millis(median(times.iter().copied())), "ms", Target::None);
    row(
        "a new order is planned, worst",
        millis(times.into_iter().max().unwrap()),
        "ms",
        Target::AtMost(1000.0),
    );
    row("peak", daemon.peak_megabytes(), "MB", Target::AtMost(150.0));
}
