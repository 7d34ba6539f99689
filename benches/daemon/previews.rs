//! How long a planner waits for the answer to "what if", and how long a write waits meanwhile.

use std::time::Duration;

use batchline::wire::v1;

use crate::common::{Target, median, millis, row};
use crate::plants::TEN_LINES;
use crate::process::{Daemon, timed};

const ORDERS: u32 = 10_000;
const ROUNDS: u32 = 5;

#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let daemon = Daemon::start(&TEN_LINES);
    daemon.submit(TEN_LINES.orders(0..ORDERS)).await;
    daemon.replan().await;
    let [mut quotes, mut expedites, mut writes]: [Vec<Duration>; 3] = Default::default();
    for number in ORDERS..ORDERS + ROUNDS {
        daemon.settle().await;
        let id = TEN_LINES.orders(number - 500..number).swap_remove(0).id;
        let request = v1::ExpediteOrderRequest { id, validate_only: true };
        expedites.push(timed(async { daemon.plans().expedite_order(request).await.unwrap() }).await);

        let request = v1::QuoteOrdersRequest { orders: TEN_LINES.orders(2 * number..2 * number + 1) };
        let write = async {
            tokio::time::sleep(Duration::from_millis(20)).await;
            timed(daemon.submit(TEN_LINES.orders(number..number + 1))).await
        };
        let (quote, write) =
            tokio::join!(timed(async { daemon.plans().quote_orders(request).await.unwrap() }), write);
        quotes.push(quote);
        writes.push(write);
    }
    for (name, times) in [("a quote", quotes), ("an expedite's preview", expedites)] {
        row(
            &format!("{name}, 10,000 open orders"),
            millis(median(times.into_iter())),
            "ms",
            Target::AtMost(1000.0),
        );
    }
    row("a submit during a quote", millis(median(writes.into_iter())), "ms", Target::None);
}
